# frozen_string_literal: true

require_relative "block"
require_relative "diagnostic"
require_relative "explanation"

module Wcl
  # An evaluated document, made by Wcl.parse or Wcl.parse_file. It and its values are frozen, so threads can share them.
  class Document
    def initialize(evaluation)
      @evaluation = evaluation
      @parts = {} # Each is built on first use.
      freeze
    end

    # The output, with string keys; with errors, whatever did evaluate.
    def values = @parts[:values] ||= @evaluation.values

    def has_errors? = @evaluation.has_errors?

    # The errors and warnings, in phase order and then source order.
    def diagnostics = @parts[:diagnostics] ||= @evaluation.diagnostics

    def errors = diagnostics.select(&:error?)

    # The top-level blocks, in document order.
    def blocks = @evaluation.blocks.map { |data| Block.new(data) }

    # The top-level blocks of one kind.
    def blocks_of_type(kind) = @evaluation.blocks_of_type(kind.to_s).map { |data| Block.new(data) }

    # Runs a pipeline such as `service | .port > 1024 | .host`. Raises ArgumentError for a bad one.
    def query(pipeline) = @evaluation.query(pipeline)

    # Tells where the value at a path such as `service#api.port` came from. Raises ArgumentError if there is none.
    def explain(path) = Explanation.new(@evaluation.explain(path))

    # The output as compact JSON. It ignores the arguments that JSON.generate passes.
    def to_json(*) = @evaluation.json

    # No values, as they may be secrets.
    def inspect = "#<#{self.class} #{has_errors? ? "with" : "without"} errors>"
  end
end
