# frozen_string_literal: true

require_relative "test_helper"

# No data from a document with errors, and no secrets in print.
class SafeDefaultsTest < WclTest
  READS = [[:values], [:blocks], %i[blocks_of_type a], [:query, "a"], [:evaluate, "port"], [:to_json], [:to_yaml],
           [:to_toml]].freeze

  def test_a_document_with_errors_gives_only_its_partial_values
    doc = Ractor.make_shareable(Wcl.parse("port = 80\nrequire_auth = tru\nlet idle = 1"))
    assert_equal({ "port" => 80 }, doc.partial_values)
    READS.each { |call| assert_equal doc.errors, assert_raises(Wcl::Error) { doc.public_send(*call) }.diagnostics }
  end

  def test_printing_blocks_shows_no_value
    blocks = Wcl.parse('db main { @doc("hunter2") login { @sensitive password = "hunter2" } }').blocks
    [blocks.to_s, capture_io { pp blocks }.first].each do |printed|
      assert_includes printed, "password"
      refute_includes printed, "hunter2"
    end
  end
end
