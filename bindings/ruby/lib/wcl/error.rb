# frozen_string_literal: true

module Wcl
  # A text has errors, and the call needs one without.
  class Error < StandardError
    # The errors, as Wcl::Diagnostic.
    attr_reader :diagnostics

    # For the extension. Only raising gives an exception its cause.
    def self.caused_by(message, diagnostics, cause)
      error = new(message, diagnostics)
      cause ? raise(error, cause:) : error
    rescue self => e
      e.tap { e.set_backtrace(nil) }
    end
    private_class_method :caused_by

    def initialize(message = nil, diagnostics = [])
      super(message)
      @diagnostics = diagnostics
    end
  end

  # An expression that was given to `evaluate` has errors.
  class ExpressionError < ArgumentError
    # The errors, as Wcl::Diagnostic.
    attr_reader :diagnostics

    def initialize(message = nil, diagnostics = [])
      super(message)
      @diagnostics = diagnostics
    end
  end
end
