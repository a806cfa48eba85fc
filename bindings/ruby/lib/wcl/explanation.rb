# frozen_string_literal: true

require_relative "record"

module Wcl
  # One step in the story of a value, and the steps that it rests on. `to_s` of the root draws the tree.
  class Explanation < Record
    fields :kind, :label, :expression, :file, :line, :column, :value, :rendered
    fields :children, list_of: Explanation

    # Whether its value is withheld.
    def sensitive? = data["sensitive"]

    def to_s = rendered || inspect
  end
end
