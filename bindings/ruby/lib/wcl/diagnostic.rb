# frozen_string_literal: true

require_relative "record"

module Wcl
  # Another place that takes part in a diagnostic.
  class Related < Record
    fields :message, :file, :line, :column, :end_line, :end_column, :start_byte, :end_byte
  end

  # An error or warning. Lines and columns count from 1, in characters; `to_s` gives it as the command prints it.
  class Diagnostic < Record
    fields :severity, :code, :message, :help, :rendered
    fields :related, list_of: Related
    fields :file, :line, :column, :end_line, :end_column, :start_byte, :end_byte

    def initialize(data)
      super(data.except("host_failure").freeze)
    end

    def error? = severity == "error"

    def warning? = severity == "warning"

    def to_s = rendered
  end
end
