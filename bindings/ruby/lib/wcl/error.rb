# frozen_string_literal: true

module Wcl
  # A text has errors, and the call needs one without.
  class Error < StandardError
    # The errors, as Wcl::Diagnostic.
    attr_reader :diagnostics

    def initialize(message = nil, diagnostics = [])
      super(message)
      @diagnostics = diagnostics
    end
  end
end
