# frozen_string_literal: true

require_relative "test_helper"

# Programs, and calls on a document with the caller's data.
class RulesTest < WclTest
  RULES = <<~WCL
    let _key = "hidden"
    export let greet = user => "Hello, ${user.name}"
    export let share = n => 100 / n
    export let total = n => sum(map(range(0, n), i => i * 2))
  WCL
  FAILING = { functions: { fail: ->(arguments) { raise KeyError, "no #{arguments.first}" } } }.freeze
  FAILURES = {
    load: -> { Wcl.load("a = 1 / 0\nb = fail(7)", **FAILING) },
    run: -> { Wcl.compile("b = fail(7)", **FAILING).run.to_json },
    call: -> { Wcl.parse("export let f = n => fail(n)", **FAILING).call(:f, 7) },
    evaluate: -> { Wcl.parse("", **FAILING).evaluate("fail(7)") },
    diff: -> { Wcl.parse("").diff(Wcl.parse("b = fail(7)", **FAILING)) },
    edit: -> { Wcl.edit("a = 1\nb = a > 1 ? fail(a) : 0", **FAILING).set("a", 7).text }
  }.freeze

  FAILURES.each do |name, attempt|
    define_method("test_a_functions_exception_is_the_cause_in_#{name}") do
      error = assert_raises(name == :evaluate ? Wcl::ExpressionError : Wcl::Error, &attempt)
      assert_equal [KeyError, "no 7", "E056"], [error.cause.class, error.cause.message, error.diagnostics.last.code]
      refute_empty error.backtrace
      refute_includes error.diagnostics.last.to_h, :host_failure
    end
  end

  def test_a_program_runs_with_each_set_of_variables
    program = Wcl.compile("let a: int\nlet b: int\nsum = a + b", variables: { a: 1, b: 2 })
    assert_identical([3, 11, 7], [nil, { b: 10 }, { a: 5.0 }].map { |variables| program.run(variables:).values["sum"] })
    assert_equal ["E071"], program.run(variables: { a: "one" }).errors.map(&:code)
    assert_refused(TypeError, /must be a hash/) { program.run(variables: [1]) }
    assert_refused(ArgumentError, /`a` .*NaN/) { program.run(variables: { a: Float::NAN }) }
  end

  def test_a_program_reads_its_files_once
    program = Wcl.compile_file(write("main.wcl", "a = 1"))
    refute_predicate program, :has_changed?
    path = write("main.wcl", "a = )(")
    assert_equal [{ "a" => 1 }, true], [program.run.values, program.has_changed?]
    assert_raises(Wcl::Error) { Wcl.compile_file(path) }
  end

  def test_a_callers_text_stays_text
    doc = Wcl.parse(RULES)
    user = { name: "${_key}" }
    assert_equal ["Hello, ${_key}"] * 2, [doc.call(:greet, user), doc.evaluate("greet(u)", variables: { u: user })]
  end

  def test_a_failed_call_has_its_place_and_spoils_nothing
    doc = Wcl.parse(RULES)
    assert_equal [3], assert_raises(Wcl::Error) { doc.call(:share, 0) }.diagnostics.map(&:line)
    assert_refused(ArgumentError, /greet/) { doc.call(:gret, {}) }
    assert_equal 25, Fiber.new { doc.call(:share, 4) }.resume
  end

  def test_each_call_has_the_limits_afresh
    doc = Wcl.parse(RULES, max_steps: 20_000)
    assert_equal [249_500], Array.new(100) { doc.call(:total, 500) }.uniq
    assert_refused(Wcl::Error, /E110/) { doc.call(:total, 100_000) }
  end

  def test_threads_are_inside_one_program_and_one_document_at_once
    gate = Queue.new
    functions = { meet: ->(arguments) { gate.pop && arguments.first } }
    program = Wcl.compile("let n: int\nout = meet(n)", functions:)
    doc = Wcl.parse("export let f = n => meet(n) * 2", functions:)
    threads = [1, 2].map { |n| Thread.new { program.run(variables: { n: }).values } }
    threads += [1, 2].map { |n| Thread.new { doc.call(:f, n) } }
    open_when_all_wait(gate, threads)
    assert_equal [{ "out" => 1 }, { "out" => 2 }, 2, 4], threads.map(&:value)
  end

  def test_a_function_outlives_a_collection_and_may_call_its_own_document
    source = "export let factorial = n => n == 0 ? 1 : n * again(n - 1)"
    doc = Wcl.compile(source, functions: { again: ->(arguments) { doc.call(:factorial, *arguments) } }).run
    GC.start
    assert_equal [120, 6], [doc.call(:factorial, 5), doc.evaluate("again(3)")]
  end

  private

  def open_when_all_wait(gate, threads)
    Thread.pass while gate.num_waiting < threads.size && threads.all?(&:alive?)
    threads.each { gate << true }
  end
end
