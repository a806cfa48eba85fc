# frozen_string_literal: true

module Wcl
  # A frozen set of named fields that compares by value and can be matched with `in`.
  class Record
    def self.fields(*names)
      names.each { |name| define_method(name) { @fields[name] } }
    end
    private_class_method :fields

    # `nested` names the fields that hold lists of other records, with their classes.
    def initialize(data, **nested)
      @fields = data.transform_keys(&:to_sym)
      nested.each { |name, type| @fields[name] = @fields[name].map { |element| type.new(element) }.freeze }
      @fields.freeze
      freeze
    end

    def to_h = @fields.dup

    def deconstruct_keys(_keys) = @fields

    def ==(other) = other.instance_of?(self.class) && to_h == other.to_h

    def eql?(other) = other.instance_of?(self.class) && to_h.eql?(other.to_h)

    def hash = @fields.hash

    def inspect
      "#<#{self.class} #{@fields.except(:rendered).map { |name, value| "#{name}=#{value.inspect}" }.join(", ")}>"
    end
  end
end
