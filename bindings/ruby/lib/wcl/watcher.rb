# frozen_string_literal: true

module Wcl
  # The last version of a file that had no errors. Threads can share it.
  class Watcher
    # How long files must stay as they are to count as written. An editor may empty a file before it fills it.
    SETTLING_SECONDS = 0.05
    private_constant :SETTLING_SECONDS

    # The last good document. It stays as it is, whatever is loaded later.
    attr_reader :document

    # Loads the file, and raises as Wcl.load_file does. Then refreshes every `interval` seconds, unless that is nil.
    # The callbacks run on the watcher's thread. Without `on_error`, a bad version goes to `warn`.
    def initialize(path, interval: 1, on_change: nil, on_error: nil, **options)
      raise ArgumentError, "the interval must be a positive number of seconds, or nil" if interval && interval <= 0

      @path = File.absolute_path(path)
      @options = options
      # The latest attempt, good or bad, knows which files to look at. It is nil while the entry is unreadable.
      @document = @latest = Wcl.parse_file(@path, **options).check!
      @lock = Mutex.new
      @closing = Mutex.new
      @closed = ConditionVariable.new
      @thread = Thread.new { poll(on_change, on_error) while wait(interval) } if interval
    end

    def values = document.values

    # Loads again if anything has changed, and returns the new document. Each bad version raises once.
    def refresh
      @lock.synchronize do
        attempt = (read if @latest.nil? || @latest.has_changed?) or next
        sleep SETTLING_SECONDS
        next if attempt.has_changed?

        @latest = attempt
        @document = attempt.check!
      end
    end

    # Stops the thread, and waits for a callback that is running. The last good document stays.
    def close
      @closing.synchronize do
        @is_closed = true
        @closed.signal
      end
      @thread&.join unless @thread == Thread.current
      nil
    end

    # No options, as they may be secrets.
    def inspect = "#<#{self.class} #{@path}>"

    private

    def read
      # An editor may move the old file away before it writes the new one.
      sleep SETTLING_SECONDS unless File.exist?(@path)
      Wcl.parse_file(@path, **@options)
    rescue SystemCallError, IOError
      was_readable = @latest
      @latest = nil
      raise if was_readable
    end

    def wait(interval)
      @closing.synchronize do
        @closed.wait(@closing, interval) unless @is_closed
        !@is_closed
      end
    end

    def poll(on_change, on_error)
      begin
        document = refresh
      rescue StandardError => e
        on_error ? on_error.call(e) : warn("#{@path} keeps its last good version: #{e.message}")
      end
      on_change&.call(document) if document
    rescue StandardError => e
      warn("a callback for #{@path} failed: #{e.full_message}")
    end
  end
end
