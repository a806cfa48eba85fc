# frozen_string_literal: true

require_relative "test_helper"

# Every conformance case gives what the command gives. WCL_CASES is the cases.json that ci/cases.py writes.
class ConformanceTest < WclTest
  CASES = JSON.parse(File.read(ENV.fetch("WCL_CASES"), encoding: "UTF-8"))
  FIELDS = %w[severity code message file line column end_line end_column].freeze
  raise "there are no cases" if CASES.empty?

  CASES.each_with_index do |example, number|
    define_method("test_#{number}_#{example["name"]}") do
      doc = Wcl.parse_file(example["entry"], variables: read_json(example["variables_json"]), file_name: "main.wcl")
      diagnostics = doc.diagnostics.map { |found| FIELDS.to_h { |name| [name, found.public_send(name)] } }

      assert_equal example["diagnostics"], diagnostics
      assert_equal example["values_json"].nil?, doc.has_errors?
      next if doc.has_errors?

      assert_equal example["values_json"], doc.to_json
      assert_identical read_json(example["values_json"]), doc.values
    end
  end

  private

  def read_json(text) = JSON.parse(text, max_nesting: false)
end
