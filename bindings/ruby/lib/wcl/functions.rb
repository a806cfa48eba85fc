# frozen_string_literal: true

module Wcl
  # The functions that a program gives to a document.
  module Functions
    # A function may evaluate another document, and Ruby cannot safely rescue an overflow of the native stack.
    # This many evaluations fit the 512 KiB of a fiber.
    MAX_DEPTH = 8
    NONE = {}.freeze

    class << self
      # Checks the option `functions`, and limits how deep their calls nest.
      def guard(functions)
        return NONE if functions.nil?

        hash = Hash.try_convert(functions) or raise TypeError, "the option `functions` must be a hash"
        hash.each_with_object({}) do |(name, function), guarded|
          check(name, function)
          raise ArgumentError, "the option `functions` has the key #{name.to_s.inspect} twice" if guarded[name.to_s]

          guarded[name.to_s] = ->(arguments) { call(function, arguments) }
        end
      end

      private

      def check(name, function)
        return if (name in String | Symbol) && function.respond_to?(:call)

        raise TypeError, "the option `functions` must map names to callables, which its entry #{name.inspect} does not"
      end

      # The count is local to the fiber, as its stack is.
      def call(function, arguments)
        depth = Thread.current[:wcl_function_depth] || 0
        raise SystemStackError, "host functions nest deeper than the limit of #{MAX_DEPTH} calls" if depth == MAX_DEPTH

        Thread.current[:wcl_function_depth] = depth + 1
        function.call(arguments)
      ensure
        Thread.current[:wcl_function_depth] = depth
      end
    end
  end
end
