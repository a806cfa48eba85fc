# frozen_string_literal: true

# Prints whether a value survives its way through the binding while every allocation collects and objects move.

require "wcl"

given = { "key" => ["text", 2**62, { "key" => 1e300 }] }
functions = { echo: ->(args) { GC.compact and args.first } }
GC.stress = true
values = Wcl.parse("a = echo(given)\nb = echo(a)", variables: { given: }, functions:).values
GC.stress = false
GC.compact
puts values == { "a" => given, "b" => given }
