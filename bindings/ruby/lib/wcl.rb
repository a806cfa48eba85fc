# frozen_string_literal: true

# A precompiled gem has an extension for each version of Ruby. RubyGems keeps one that it compiled in another folder.
precompiled = File.join(__dir__, "wcl", RUBY_VERSION[/\d+\.\d+/])
require File.directory?(precompiled) ? File.join(precompiled, "native") : "wcl/native"
require_relative "wcl/document"
require_relative "wcl/edit"
require_relative "wcl/error"
require_relative "wcl/host"
require_relative "wcl/program"
require_relative "wcl/values"
require_relative "wcl/watcher"

# WCL, a typed, block-structured configuration language.
#
#   doc = Wcl.parse("let port = 80  server web { port = port }", variables: { port: 8080 })
#   doc.values # => {"server"=>{"web"=>{"port"=>8080}}}
module Wcl
  VERSION = Native::VERSION.freeze

  class << self
    # Evaluates a text. Its faults are the document's diagnostics; only a bad option or variable raises.
    def parse(source, functions: nil, **options)
      make(Document, functions) { |host| Native.parse(source, options, host) }
    end

    # Reads and evaluates a file, as `parse` does a text. Raises a SystemCallError or IOError if it cannot be read.
    def parse_file(path, functions: nil, **options)
      make(Document, functions) { |host| Native.parse_file(File.path(path), options, host) }
    end

    # The values of a text. Raises Wcl::Error if it has errors, and gives its warnings to `warn`.
    def load(...) = parse(...).check!.values

    # The values of a file, as `load` gives those of a text.
    def load_file(...) = parse_file(...).check!.values

    # Reads, parses and compiles a text and its imports. Raises Wcl::Error for a fault in those steps.
    def compile(source, functions: nil, **options)
      make(Program, functions) { |host| Native.compile(source, options, host) }
    end

    # Compiles a file, as `compile` does a text.
    def compile_file(path, functions: nil, **options)
      make(Program, functions) { |host| Native.compile_file(File.path(path), options, host) }
    end

    # A WCL text whose values are `data`.
    def dump(data) = Native.call("dumps", [data])

    # Starts to change a text. The options are those with which the result is checked.
    def edit(source, functions: nil, **options) = Edit.new(source, options, Functions.guard(functions))

    # A text in canonical form. Raises Wcl::Error if it has syntax errors.
    def format(source)
      Native.format(source)
    end

    private

    def make(type, functions)
      host = Host.new(Functions.guard(functions))
      type.new(yield(host.for_evaluation), host)
    end
  end

  private_constant :Functions, :Host, :Native, :Parts, :Record, :Values
end
