# frozen_string_literal: true

require_relative "functions"

module Wcl
  # What a document or program keeps of Ruby's: its functions, and the exceptions that they raised.
  # Neither can go to another Ractor, so a host that is shared or copied lets go of them.
  class Host
    # Stands in for each function that was let go of.
    module Gone
      def self.call(_arguments) = raise(Ractor::IsolationError, "functions do not go with what Ractors share or copy")
    end

    attr_reader :functions, :failures

    def initialize(functions)
      @functions = functions
      @failures = []
    end

    # For an evaluation, whose failures it keeps.
    def for_evaluation = [functions, failures]

    # For a later call, which may call the functions. A document with errors answers with its own failures.
    def for_call = [functions, failures.dup]

    # For a call that has no use for the functions, and so lets other threads run.
    def for_reading = [Functions::NONE, failures]

    def freeze
      let_go unless frozen?
      super
    end

    private

    def initialize_copy(_original) = let_go

    def let_go
      @functions = functions.transform_values { Gone }
      @failures = []
    end
  end
end
