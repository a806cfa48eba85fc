# frozen_string_literal: true

require "timeout"
require_relative "test_helper"

# Loaders: their warnings, the environment, and watching.
class LoadingTest < WclTest
  def test_a_loader_warns
    assert_output("", /W002/) { assert_empty Wcl.load("let idle = 1") }
    assert_output("", /W002/) { Wcl.load_file(write("main.wcl", "let idle = 1")) }
    assert_silent { Wcl.parse("let idle = 1").values }
  end

  def test_the_environment_and_secrets_are_read_by_type
    write("token", "007\n")
    source = "let port: int\n@sensitive\nlet token: string\nout = [port, token]"
    program = Wcl.compile(source, env_prefix: "WCL_TEST_", secrets_dir: folder)
    ENV["WCL_TEST_PORT"] = "9000"
    assert_equal({ "out" => [9000, "007"] }, program.run.values)
    refute_includes program.run.masked_values.to_s, "007"
  ensure
    ENV.delete("WCL_TEST_PORT")
  end

  def test_a_watcher_sees_an_import_appear_and_keeps_the_last_good_version
    watcher = Wcl::Watcher.new(write("main.wcl", %(import? "local.wcl"\nport = 80)), interval: nil)
    assert_nil watcher.refresh
    write("local.wcl", 'import "more.wcl"')
    assert_refused(Wcl::Error, /more\.wcl/) { watcher.refresh }
    assert_equal [nil, { "port" => 80 }], [watcher.refresh, watcher.values]
    write("more.wcl", "debug = true")
    assert_equal [{ "debug" => true, "port" => 80 }] * 2, [watcher.refresh.values, watcher.values]
  end

  def test_a_watcher_waits_for_a_missing_or_half_written_file
    path = write("main.wcl", "a = 1")
    watcher = Wcl::Watcher.new(path, interval: nil, functions: { finish: proc { path.write("a = 1\nb = 222") } })
    path.delete
    assert_raises(Errno::ENOENT) { watcher.refresh }
    assert_nil watcher.refresh
    path.write("a = finish()")
    assert_equal [nil, { "a" => 1, "b" => 222 }], [watcher.refresh, watcher.refresh.values]
  end

  def test_a_watchers_thread_reports_and_outlives_a_failing_callback
    events = Queue.new
    callbacks = { on_change: events.method(:push), on_error: ->(error) { events.push(error) && raise("slip") } }
    watcher = Wcl::Watcher.new(write("main.wcl", "port = 80"), interval: 0.01, **callbacks)
    assert_output("", /slip/) do
      assert_kind_of Wcl::Error, event_after("port = 80 / 0", events)
      assert_equal({ "port" => 8080 }, event_after("port = 8080", events).values)
    end
  ensure
    watcher&.close
  end

  private

  def event_after(text, events) = write("main.wcl", text) && Timeout.timeout(60) { events.pop }
end
