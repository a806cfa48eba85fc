# frozen_string_literal: true

require_relative "record"

module Wcl
  # Where a value was made.
  class Location < Record
    fields :file, :line, :column

    # Whether the value holds a secret.
    def sensitive? = data.fetch("sensitive", false)

    def to_s = "#{file}:#{line}:#{column}"
  end
end
