# frozen_string_literal: true

require_relative "test_helper"

# Ruby callables that a document calls.
class FunctionsTest < WclTest
  def test_a_function_takes_one_array
    values = values_of('a = echo(1, 2.0, "\0", [null], { k = :s })', functions: { echo: ->(args) { args << :own } })
    assert_identical({ "a" => [1, 2.0, "\0", [nil], { "k" => "s" }, "own"] }, values)
  end

  def test_an_exception_is_a_diagnostic
    assert_includes(only_error { raise KeyError, "gone" }, "KeyError: gone")
    assert_includes(only_error { raise NotImplementedError, "later" }, "NotImplementedError: later")
  end

  def test_a_result_without_a_value_is_a_diagnostic
    assert_includes(only_error { Object.new }, "class Object")
    assert_includes(only_error { 2**64 }, "64 bits")
    assert_includes(only_error { Float::NAN }, "NaN")
  end

  def test_an_interruption_reaches_the_caller_and_ends_the_calls
    [Interrupt, SystemExit].each do |interruption|
      calls = []
      stop = ->(args) { calls << args and raise interruption }
      assert_raises(interruption) { Wcl.parse("a = stop(1)\nb = stop(2)", functions: { stop: }) }
      assert_equal 1, calls.size
    end
  end

  def test_a_throw_passes_through
    assert_equal 7, catch(:out) { Wcl.parse("a = f()\nb = f()", functions: { f: ->(_) { throw :out, 7 } }) }
  end

  def test_a_thread_can_be_killed_in_a_function
    entered = Queue.new
    thread = Thread.new { Wcl.parse("a = f()", functions: { f: ->(_) { entered << true and sleep } }) }
    entered.pop
    assert_nil thread.kill.value
  end

  def test_a_function_may_parse_again
    assert_equal 40_320, factorial([8])
  end

  def test_what_is_no_function_is_refused
    [[proc {}], { f: 1 }, { 1 => proc {} }].each do |functions|
      assert_refused(TypeError, /the option `functions`/) { Wcl.parse("", functions:) }
    end
    assert_refused(ArgumentError, /"f" twice/) { Wcl.parse("", functions: { f: proc {}, "f" => proc {} }) }
  end

  private

  def factorial(args)
    source = "out = n == 0 ? 1 : n * factorial(n - 1)"
    values_of(source, variables: { n: args.first }, functions: { "factorial" => method(:factorial) })["out"]
  end

  def only_error(&function)
    errors = Wcl.parse("a = f()", functions: { f: function }).errors
    assert_equal([["E056", 1, 5]], errors.map { |error| [error.code, error.line, error.column] })
    errors.first.message
  end
end
