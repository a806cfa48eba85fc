# frozen_string_literal: true

require_relative "record"

module Wcl
  # An evaluated decorator. Its `args` are by parameter name, whether they were given by name or by position.
  class Decorator < Record
    fields :name, :args

    private

    # No values, as they may be secrets.
    def printed_fields = super.merge(args: args.keys)
  end

  # An evaluated block. In `server web { … }` the kind is "server" and the ID "web".
  class Block < Record
    fields :kind, :id, :attributes
    fields :children, list_of: Block
    fields :decorators, list_of: Decorator

    # The attribute of this name, or nil.
    def get(name) = attributes[name.to_s]
    alias [] get

    # Whether it has a decorator of this name, given without the `@`.
    def has_decorator?(name) = decorators.any? { |decorator| decorator.name == name.to_s }

    private

    # No values, as they may be secrets.
    def printed_fields = super.merge(attributes: attributes.keys)
  end
end
