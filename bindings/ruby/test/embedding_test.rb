# frozen_string_literal: true

require "timeout"
require_relative "test_helper"

# Threads, small stacks, the collector and long-running programs.
class EmbeddingTest < WclTest
  TOO_DEEP = [
    "a = #{"[" * 100_000}", "n {" * 100_000, "let w = f => f(f)\na = w(w)",
    "a = reduce(range(0, 999), 0, (a, x) => [a])"
  ].freeze

  def test_eight_threads_parse_and_share_a_document
    shared = Wcl.parse("for i in range(0, 8) { n n-${i} { v = i } }")
    threads = Array.new(8) { |number| Thread.new { Array.new(200) { readings(shared, number) }.flatten.uniq } }
    assert_equal Array.new(8) { |number| [number] }, threads.map(&:value)
  end

  def test_an_evaluation_leaves_the_lock_and_can_be_interrupted
    thread = Thread.new { loop { Wcl.parse("a = sum(range(0, 1000000))") } }
    thread.report_on_exception = false
    # Ruby calls a thread that works without the lock asleep. The time only ends a test that has failed.
    Timeout.timeout(120) { Thread.pass until thread.status == "sleep" }
    thread.raise(IOError, "enough")
    assert_refused(IOError, /enough/) { thread.join }
  end

  def test_the_deepest_document_fits_a_small_stack
    on_a_small_stack do
      doc = Wcl.parse("#{"n a {\n" * 195}v = deep#{"}" * 195}", variables: { deep: [[[1]]] })
      assert_equal [[[1]]], doc.values.dig(*%w[n a] * 195, "v")
      assert_equal [[[1]]], 194.times.reduce(doc.blocks.first) { |block, _| block.children.first }["v"]
      assert_equal 391, doc.to_json.count("{")
    end
  end

  def test_too_deep_a_document_is_refused_on_a_small_stack
    on_a_small_stack { TOO_DEEP.each { |source| assert_equal "E110", codes_of(source).first } }
  end

  def test_long_documents_fit_a_small_stack
    chain = "#{Array.new(100_000) { |i| "v#{i} = v#{i + 1} + 1\n" }.join}v100000 = 0"
    on_a_small_stack do
      doc = Wcl.parse(chain)
      assert_equal [100_000, 100_000], [doc.values["v0"], doc.explain("v0").value]
      assert_equal 100_000, values_of("a = 0#{" + 1" * 100_000}")["a"]
    end
  end

  def test_a_function_that_parses_without_end_is_stopped_on_a_small_stack
    source = "a = again()\n#{"n {" * 195}#{"}" * 195}"
    on_a_small_stack do
      failures = []
      again = ->(_) { failures.concat(Wcl.parse(source, functions: { again: }).errors).size }
      again.call([])
      assert_equal([true], failures.map { |failure| failure.message.include?("limit of 8") })
    end
  end

  def test_no_size_of_stack_crashes
    [16, 32, 48, 64, 96, 128, 192, 256].each do |kib|
      sizes = %w[THREAD FIBER].to_h { |kind| ["RUBY_#{kind}_MACHINE_STACK_SIZE", (kib * 1024).to_s] }
      assert_match(kib == 256 ? /\A0 refused$/ : /\A\d+ refused$/, output_of("small_stacks.rb", sizes), "#{kib} KiB")
    end
  end

  # In a process of its own, as Ruby changes its ways once it has a second Ractor.
  def test_ractors_parse_and_share_documents
    assert_equal "true\n", output_of("ractors.rb")
  end

  # In a process of its own, as the extension of RBS 2.1 does not survive compaction.
  def test_objects_survive_collections_at_every_step
    assert_equal "true\n", output_of("collections.rb")
  end

  # In a process of its own, where no memory that other tests freed can hide a leak.
  def test_memory_does_not_grow
    small, large = output_of("memory_growth.rb").split.map { |bytes| Integer(bytes) }
    assert_operator small, :<, 2_000_000
    assert_operator large, :<, 200_000_000
  end

  private

  def output_of(script, env = {}) = IO.popen(env, [RbConfig.ruby, File.join(__dir__, script)], &:read)

  def readings(shared, number)
    [
      Wcl.parse("a = v", variables: { v: number }).values["a"],
      Wcl.parse("a = own()", functions: { own: ->(_) { Thread.pass or number } }).values["a"],
      shared.query("n | .v == #{number} | .v"), shared.values.dig("n", "n-#{number}", "v"), shared.blocks[number]["v"]
    ]
  end

  # Ruby reads RUBY_THREAD_MACHINE_STACK_SIZE only as it starts. A fiber's stack is small already.
  def on_a_small_stack(&)
    assert_equal 512 * 1024, RubyVM::DEFAULT_PARAMS[:thread_machine_stack_size]
    Thread.new(&).join
    Fiber.new(&).resume
  end
end
