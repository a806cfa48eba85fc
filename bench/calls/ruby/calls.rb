# frozen_string_literal: true

# Prints the microseconds that it takes to parse a file's text and read its values: calls.rb FILE

require "benchmark"
require "wcl"

source = File.read(ARGV.fetch(0), encoding: "UTF-8")
errors = Wcl.parse(source).errors
abort errors.join("\n\n") unless errors.empty?

seconds = ->(calls) { Benchmark.realtime { calls.times { Wcl.parse(source).values } } }
calls = 1
calls *= 2 while seconds.call(calls) < 0.2
puts format("%.1f", Array.new(5) { seconds.call(calls) }.min / calls * 1e6)
