# frozen_string_literal: true

require "io/wait"
require "timeout"
require_relative "test_helper"

# Stopping a runaway. No test here ends unless that works.
class CancellingTest < WclTest
  NO_LIMIT = { max_steps: 2**62 }.freeze
  RANGE = "let r = range(0, 3000)\nn a {}\n"
  FINITE = "count(r, a => count(r, b => a > b) > 0)"
  ENDLESS = "count(r, z => count(r, a => count(r, b => count(r, c => a + b > c) > 0) > 0) > 0)"
  RUNAWAYS = {
    parse: -> { Wcl.parse("#{RANGE}x = #{ENDLESS}", **NO_LIMIT) },
    parse_with_functions: -> { Wcl.parse("#{RANGE}x = f() + #{ENDLESS}", functions: { f: proc { 1 } }, **NO_LIMIT) },
    run: -> { Wcl.compile("#{RANGE}x = #{ENDLESS}", **NO_LIMIT).run },
    call: -> { Wcl.parse("#{RANGE}export let f = () => #{ENDLESS}", **NO_LIMIT).call(:f) },
    query: -> { Wcl.parse(RANGE, **NO_LIMIT).query("n | .v == #{ENDLESS}") },
    evaluate: -> { Wcl.parse(RANGE, functions: { f: proc {} }, **NO_LIMIT).evaluate(ENDLESS) }
  }.freeze
  # Ruby delivers a signal in a different way in each of these.
  OTHER_THREADS = {
    no_other_thread: "",
    a_thread_that_waits: "Thread.new { Queue.new.pop }; Thread.pass",
    a_thread_that_began_during_a_sleep: "Thread.new { Queue.new.pop }; sleep 0.05",
    a_thread_that_ends_meanwhile: "Thread.new { sleep 0.1 }; Thread.pass"
  }.freeze

  RUNAWAYS.each do |name, runaway|
    define_method("test_timeout_stops_#{name}") do
      assert_raises(Timeout::Error) { Timeout.timeout(0.1) { runaway.call } }
      assert_raises(Timeout::Error) { Fiber.new { Timeout.timeout(0.1) { runaway.call } }.resume }
      assert_equal({ "a" => 0 }, values_of("a = f()", functions: { f: :size.to_proc }))
    end

    define_method("test_raise_and_kill_stop_#{name}") do
      assert_refused(IOError, /enough/) { started(&runaway).tap { |thread| thread.raise(IOError, "enough") }.join }
      assert_nil started(&runaway).kill.value
    end

    define_method("test_a_signal_stops_#{name}_after_harmless_ones") do
      count = 0
      assert_raises(Interrupt) { signalled(-> { raise Interrupt if (count += 1) == 10 }, &runaway) }
    end
  end

  OTHER_THREADS.each do |name, code|
    # In a process of its own, which lacks Minitest's threads.
    define_method("test_a_signal_stops_a_runaway_with_#{name}") do
      program = %(trap("WINCH") { exit 7 }; #{code}; puts; $stdout.flush; Wcl.parse(ARGV[0], **#{NO_LIMIT}))
      assert_equal 7, status_after_a_signal("-rwcl", "-e", program, "#{RANGE}x = #{ENDLESS}")
    end
  end

  def test_timeout_stops_a_document_that_keeps_calling_a_function
    source = "#{RANGE}x = #{ENDLESS.sub("a + b", "f()")}\ny = #{ENDLESS}"
    assert_raises(Timeout::Error) do
      Timeout.timeout(0.1) { Wcl.parse(source, functions: { f: proc { 1000.times.sum } }, **NO_LIMIT) }
    end
  end

  def test_a_trap_that_does_not_raise_spoils_nothing
    handled = []
    signalled(-> { handled << Wcl.parse("a = 1").values }) do
      [nil, { f: proc {} }].each do |functions|
        doc = Wcl.parse("#{RANGE}x = #{FINITE}", functions:, **NO_LIMIT)
        assert_equal [[], 2999, 2999], [doc.errors, doc.values["x"], doc.evaluate(FINITE)]
      end
    end
    assert_equal [{ "a" => 1 }], handled.uniq
  end

  def test_a_deferred_interrupt_waits_for_the_result
    result = nil
    assert_raises(IOError) do
      Thread.handle_interrupt(IOError => :never) do
        raiser = Thread.new(Thread.current) { |thread| sleep(0.02) and thread.raise(IOError) }
        result = values_of("#{RANGE}x = #{FINITE}")["x"]
        raiser.join
      end
    end
    assert_equal 2999, result
  end

  def test_timeout_ms_is_a_diagnostic
    assert_equal ["E112"], codes_of("#{RANGE}x = #{ENDLESS}", timeout_ms: 20, **NO_LIMIT)
    assert_refused(ArgumentError, /E112/) { Wcl.parse(RANGE, timeout_ms: 500, **NO_LIMIT).evaluate(ENDLESS) }
  end

  private

  def started(&)
    thread = Thread.new(&)
    thread.report_on_exception = false
    sleep 0.05
    thread
  end

  # Signals a Ruby program soon after its first line. The minute only ends a test that has failed.
  def status_after_a_signal(*arguments)
    IO.popen([RbConfig.ruby, *arguments]) do |program|
      program.gets
      sleep 0.3
      Process.kill("WINCH", program.pid)
      Process.kill("KILL", program.pid) unless program.wait_readable(60)
    end
    Process.last_status.exitstatus
  end

  # The signals come from another process, since a second thread here would change how Ruby delivers them.
  def signalled(handler)
    previous = trap("WINCH") { handler.call }
    sender = spawn("while kill -WINCH #{Process.pid}; do sleep 0.01; done")
    yield
  ensure
    Process.kill("KILL", sender)
    Process.wait(sender)
    trap("WINCH", previous)
  end
end
