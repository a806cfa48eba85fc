# frozen_string_literal: true

require_relative "block"
require_relative "diagnostic"
require_relative "explanation"
require_relative "parts"

module Wcl
  # An evaluated document, made by Wcl.parse or Wcl.parse_file. It and its values are frozen, so threads can share them.
  # With errors, every call for data but `partial_values` and `explain` raises Wcl::Error.
  class Document
    def initialize(evaluation)
      @evaluation = evaluation.freeze
      @parts = Parts.new(evaluation)
      freeze
    end

    # The output, with string keys. Raises Wcl::Error if there are errors.
    def values = has_errors? ? call(:values) : partial_values

    # Whatever did evaluate, also with errors. Any key may be missing, and any value may break its schema.
    def partial_values = @parts.partial_values

    def has_errors? = @evaluation.has_errors?

    # The errors and warnings, in phase order and then source order.
    def diagnostics = @parts.diagnostics

    def errors = diagnostics.select(&:error?)

    # The path of every file that was read, data files too, with the entry file first.
    def files = call(:files)

    # The top-level blocks, in document order.
    def blocks = call(:blocks).map { |data| Block.new(data) }

    # The top-level blocks of one kind.
    def blocks_of_type(kind) = call(:blocks_of_type, kind.to_s).map { |data| Block.new(data) }

    # Runs a pipeline such as `service | .port > 1024 | .host`. Raises ArgumentError for a bad one.
    def query(pipeline) = call(:query, pipeline)

    # The value of an expression that sees what the entry file sees. Raises ArgumentError for a bad one.
    def evaluate(expression) = call(:evaluate, expression)

    # Tells where the value at a path such as `service#api.port` came from. Raises ArgumentError if there is none.
    def explain(path) = Explanation.new(call(:explain, path))

    # The output as compact JSON. It ignores the arguments that JSON.generate passes.
    def to_json(*) = call(:to_json)

    # The output as YAML. It ignores the options that Object#to_yaml takes.
    def to_yaml(*) = call(:to_yaml)

    # The output as TOML, without its null entries. Raises Wcl::Error for a null in a list.
    def to_toml = call(:to_toml)

    # No values, as they may be secrets.
    def inspect = "#<#{self.class} #{has_errors? ? "with" : "without"} errors>"

    private

    def call(operation, *arguments) = @evaluation.call(operation, arguments)
  end
end
