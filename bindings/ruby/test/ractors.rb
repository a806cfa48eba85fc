# frozen_string_literal: true

# Prints whether Ractors can use every part of the binding at once, and pass documents between them.

require "wcl"

Warning[:experimental] = false
SOURCE = %(@doc("text")\nn a { v = own() }\nn b {})
BROKEN = "n b {}\nn b {}"
SHARED_BROKEN = Ractor.make_shareable(Wcl.parse(BROKEN))
SHARED_PROGRAM = Ractor.make_shareable(Wcl.compile("let n = 1\nout = n > 1 ? n : own()", functions: { own: proc {} }))

def readings(doc)
  block = doc.blocks.first
  [
    doc.values, doc.diagnostics, doc.files, doc.to_json, doc.to_yaml, doc.to_toml,
    doc.query("n#a | .v"), doc.evaluate("n.a.v"), doc.explain("n#a.v").value, block.to_h, block.decorators
  ]
end

def faults(doc) = [doc.partial_values, doc.errors.map { |error| [error.code, error.related.map(&:line)] }]

def runs
  [SHARED_PROGRAM.run(variables: { n: 2 }).values, SHARED_PROGRAM.inputs, Wcl.edit("a = 1").set("a", Time.at(0)).text,
   SHARED_PROGRAM.run.errors.first.message.include?("Ractors") || raise("a function was shared")]
end

def use_everything(shared)
  own = Wcl.parse(SOURCE, functions: { own: ->(_) { sleep(0.001) and 1 } })
  errors = [faults(Wcl.parse(BROKEN)), faults(SHARED_BROKEN), runs]
  [readings(own), readings(shared), errors, Wcl.format("a=1"), Wcl.parse("a = v", variables: { v: 1 }).values]
end

def syntax_errors
  Wcl.format("a = )")
rescue Wcl::Error => e
  e.diagnostics
end

def sendable = Wcl.parse("a = two()", functions: { two: proc { 2 } })

def result_of(ractor) = ractor.respond_to?(:value) ? ractor.value : ractor.take

shared = Ractor.make_shareable(Wcl.parse(SOURCE, functions: { own: ->(_) { 1 } }))
ractors = Array.new(4) do
  Ractor.new(shared) { |doc| [Array.new(50) { use_everything(doc) }.uniq, syntax_errors, sendable] }
end
results = ractors.map { |ractor| result_of(ractor) }.map { |*parts, sent| [*parts, sent.values, sent.evaluate("a")] }
puts results.uniq == [[[use_everything(shared)], syntax_errors, { "a" => 2 }, 2]]
