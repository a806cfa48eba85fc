# frozen_string_literal: true

module Wcl
  # A frozen set of named fields that compares by value and can be matched with `in`.
  class Record
    # Defines a reader for each name. With `list_of` the field is a list of other records, which are made as it is
    # read, so that a deep tree needs no deep recursion.
    def self.fields(*names, list_of: nil)
      names.each do |name|
        reader = lambda do
          value = @data[name.name]
          list_of ? value.map { |data| list_of.new(data) } : value
        end
        # Other Ractors can call a method made of a block only if the block is shareable.
        define_method(name, Ractor.make_shareable(reader))
      end
    end
    private_class_method :fields

    def initialize(data)
      @data = data
      freeze
    end

    def to_h = data.to_h { |name, value| [name.to_sym, respond_to?(name) ? public_send(name) : value] }

    def deconstruct_keys(_keys) = to_h

    def ==(other) = other.instance_of?(self.class) && data == other.data

    def eql?(other) = other.instance_of?(self.class) && data.eql?(other.data)

    def hash = data.hash

    def inspect
      "#<#{self.class} #{printed_fields.map { |name, value| "#{name}=#{value.inspect}" }.join(", ")}>"
    end

    protected

    attr_reader :data

    private

    def printed_fields = to_h.except(:rendered)
  end
end
