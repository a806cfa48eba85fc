# frozen_string_literal: true

require_relative "record"

module Wcl
  # One step in the story of a value, and the steps that it rests on. `to_s` of the root draws the tree.
  class Explanation < Record
    fields :kind, :label, :expression, :file, :line, :column, :value, :children, :rendered

    def initialize(data)
      super(data, children: Explanation)
    end

    # Whether its value is withheld.
    def sensitive? = @fields[:sensitive]

    def to_s = rendered || inspect
  end
end
