# frozen_string_literal: true

require_relative "record"

module Wcl
  # What differs between two documents. `changes` are as `wcl diff --format json` lists them, and `to_s` renders them.
  class Diff < Record
    fields :changes, :rendered

    def empty? = changes.empty?

    def to_s = rendered
  end
end
