# frozen_string_literal: true

# Prints by how many bytes the process grows over 50,000 parses that use every part of the binding, and then over
# 500 of a megabyte each, which make too few objects to start the collector by their number.

require "wcl"

SOURCE = %(@doc("text")\nn a { v = echo(given) })
FUNCTIONS = { echo: ->(args) { args }, fail: ->(_) { raise "no" } }.freeze
PROGRAM = Wcl.compile("let n = 1\nout = echo(n)\nexport let f = v => v.ok ? echo(v) : fail()", functions: FUNCTIONS)
RULES = PROGRAM.run

def resident_bytes = Integer(File.read("/proc/self/status")[/VmRSS:\s*(\d+)/, 1]) * 1024

def growth
  before = resident_bytes
  yield
  resident_bytes - before
end

def use_rules(number)
  PROGRAM.run(variables: { n: number }).values
  RULES.call(:f, { ok: true, "key #{number}" => "text #{number}" })
  RULES.evaluate("f(v)", variables: { v: { ok: false } })
rescue Wcl::ExpressionError
  nil
end

def use_everything(number)
  use_rules(number)
  doc = Wcl.parse(SOURCE, variables: { given: { key: [number, "text"] } }, functions: FUNCTIONS)
  failed = Wcl.parse("good = 1\nbad = fail()", functions: FUNCTIONS)
  parts = [doc.values, doc.blocks, doc.query("n | .v"), doc.to_json, failed.errors, failed.partial_values]
  raise "a part is missing" if parts.any?(&:empty?)

  doc.query("|")
rescue ArgumentError
  nil
end

20_000.times { |number| use_everything(number) }
puts(growth { 50_000.times { |number| use_everything(number) } })
large = %(a = "#{"x" * 1_000_000}")
parse_large = proc { 500.times { Wcl.parse(large) } }
parse_large.call # Ruby raises its thresholds at first.
puts growth(&parse_large)
