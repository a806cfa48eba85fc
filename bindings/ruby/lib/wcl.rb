# frozen_string_literal: true

# A precompiled gem has an extension for each version of Ruby. RubyGems keeps one that it compiled in another folder.
precompiled = File.join(__dir__, "wcl", RUBY_VERSION[/\d+\.\d+/])
require File.directory?(precompiled) ? File.join(precompiled, "native") : "wcl/native"
require_relative "wcl/document"
require_relative "wcl/error"
require_relative "wcl/functions"

# WCL, a typed, block-structured configuration language.
#
#   doc = Wcl.parse("let port = 80  server web { port = port }", variables: { port: 8080 })
#   doc.values # => {"server"=>{"web"=>{"port"=>8080}}}
module Wcl
  VERSION = Native::VERSION.freeze

  class << self
    # Evaluates a text. Its faults are the document's diagnostics; only a bad option or variable raises.
    def parse(source, functions: nil, **options)
      Document.new(Native.parse(source, options, Functions.guard(functions)))
    end

    # Reads and evaluates a file, as `parse` does a text. Raises a SystemCallError or IOError if it cannot be read.
    def parse_file(path, functions: nil, **options)
      Document.new(Native.parse_file(File.path(path), options, Functions.guard(functions)))
    end

    # A text in canonical form. Raises Wcl::Error if it has syntax errors.
    def format(source)
      Native.format(source)
    end
  end

  private_constant :Functions, :Native, :Parts, :Record
end
