# frozen_string_literal: true

module Wcl
  # Changes to a text that keep its comments and layout, made by Wcl.edit. Each method adds one and returns self.
  # A path is a text such as `service#api.port`, or an array of keys and indexes, in which a key may hold any text.
  class Edit
    def initialize(source, options, functions)
      @source = Native.snapshot(source, "the source")
      @options = options
      @host = Host.new(functions)
      @changes = []
    end

    def set(path, value) = change(set: path, value:)

    # Adds a block with these attributes, at the top level or in the block `parent`.
    def add(kind, id = nil, values: nil, parent: nil) = change(add: kind, id:, in: parent, values:)

    # Adds a row to a table, with its cells by column.
    def add_row(table, values) = change(add_row: table, values:)

    def remove(path) = change(remove: path)

    # The text after all changes. Raises Wcl::Error if they bring errors, and ArgumentError for a wrong path.
    def text = Native.compile(@source, @options, @host.for_call).call(:edit, [@source, @changes], @host.for_call)

    # No values, as they may be secrets.
    def inspect = "#<#{self.class} with #{@changes.size} changes>"

    private

    # The value is copied, as the caller may change it before `text` is read.
    def change(fields) = tap { @changes << Native.snapshot(fields, "the change") }
  end
end
