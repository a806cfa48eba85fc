# frozen_string_literal: true

require_relative "document"

module Wcl
  # A name that a variable can set. Its `default` is nil if it has none, is sensitive or needs another input.
  class Input < Record
    fields :name, :type, :default, :expression, :rules, :doc, :file, :line

    def required? = data["required"]

    def sensitive? = data["sensitive"]
  end

  # A compiled document, made by Wcl.compile or Wcl.compile_file. Any number of threads can run it.
  class Program
    def initialize(compilation, host)
      @compilation = compilation.freeze
      @host = host
      @inputs = []
      freeze
    end

    # Evaluates it. The variables win over those it was compiled with, and faults are the document's diagnostics.
    def run(variables: nil)
      host = Host.new(@host.functions)
      Document.new(@compilation.run(variables, host.for_evaluation), host)
    end

    # What variables can set, those of the entry file first.
    def inputs
      return @inputs.first unless @inputs.empty?

      listed = @compilation.call(:inputs, [], @host.for_call).map { |data| Input.new(data) }.freeze
      # Ractor.make_shareable freezes the place where they are kept.
      @inputs << listed unless @inputs.frozen?
      listed
    end

    # Whether a file that was read or sought has changed, appeared or gone since.
    def has_changed? = @compilation.call(:has_changed, [], @host.for_reading)

    def inspect = "#<#{self.class}>"
  end
end
