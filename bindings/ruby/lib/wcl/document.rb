# frozen_string_literal: true

require_relative "block"
require_relative "diagnostic"
require_relative "explanation"
require_relative "parts"

module Wcl
  # An evaluated document, made by Wcl.parse or Wcl.parse_file. It and its values are frozen, so threads can share them.
  class Document
    def initialize(evaluation)
      @evaluation = evaluation.freeze
      @parts = Parts.new(evaluation)
      freeze
    end

    # The output, with string keys; with errors, whatever did evaluate.
    def values = @parts.values

    def has_errors? = @evaluation.has_errors?

    # The errors and warnings, in phase order and then source order.
    def diagnostics = @parts.diagnostics

    def errors = diagnostics.select(&:error?)

    # The path of every file that was read, data files too, with the entry file first.
    def files = @evaluation.files

    # The top-level blocks, in document order.
    def blocks = @evaluation.blocks.map { |data| Block.new(data) }

    # The top-level blocks of one kind.
    def blocks_of_type(kind) = @evaluation.blocks_of_type(kind.to_s).map { |data| Block.new(data) }

    # Runs a pipeline such as `service | .port > 1024 | .host`. Raises ArgumentError for a bad one.
    def query(pipeline) = @evaluation.query(pipeline)

    # The value of an expression that sees what the entry file sees. Raises ArgumentError for a bad one.
    def evaluate(expression) = @evaluation.evaluate(expression)

    # Tells where the value at a path such as `service#api.port` came from. Raises ArgumentError if there is none.
    def explain(path) = Explanation.new(@evaluation.explain(path))

    # The output as compact JSON. It ignores the arguments that JSON.generate passes.
    def to_json(*) = @evaluation.json

    # The output as YAML. It ignores the options that Object#to_yaml takes.
    def to_yaml(*) = @evaluation.yaml

    # The output as TOML, without its null entries. Raises Wcl::Error for a null in a list.
    def to_toml = @evaluation.toml

    # No values, as they may be secrets.
    def inspect = "#<#{self.class} #{has_errors? ? "with" : "without"} errors>"
  end
end
