# frozen_string_literal: true

module Wcl
  # The parts of a document that are built on first use, and then kept.
  class Parts
    def initialize(evaluation)
      @evaluation = evaluation
    end

    def partial_values = @partial_values ||= call(:partial_values)

    def diagnostics = @diagnostics ||= call(:diagnostics).map { |data| Diagnostic.new(data) }.freeze

    # Ractor.make_shareable calls this, after which nothing can be kept.
    def freeze
      partial_values
      diagnostics
      super
    end

    private

    def call(operation) = @evaluation.call(operation, [], [Functions::NONE, []])
  end
end
