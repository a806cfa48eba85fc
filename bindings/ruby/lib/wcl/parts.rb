# frozen_string_literal: true

module Wcl
  # The parts of a document that are built on first use, and then kept.
  class Parts
    def initialize(evaluation)
      @evaluation = evaluation
    end

    def values = @values ||= @evaluation.values

    def diagnostics = @diagnostics ||= @evaluation.diagnostics

    # Ractor.make_shareable calls this, after which nothing can be kept.
    def freeze
      values
      diagnostics
      super
    end
  end
end
