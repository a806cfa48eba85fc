# frozen_string_literal: true

require_relative "block"
require_relative "diagnostic"
require_relative "diff"
require_relative "explanation"
require_relative "location"
require_relative "parts"

module Wcl
  # An evaluated document, made by Wcl.parse or Program#run. It and its values are frozen, so threads can share them.
  # With errors, every call for data but `partial_values` and `explain` raises Wcl::Error.
  class Document
    def initialize(evaluation, host)
      @host = host
      @evaluation = evaluation.freeze
      @parts = Parts.new(evaluation)
      freeze
    end

    # The output, with string keys. Raises Wcl::Error if there are errors.
    def values = has_errors? ? read(:values) : partial_values

    # Whatever did evaluate, also with errors. Any key may be missing, and any value may break its schema.
    def partial_values = @parts.partial_values

    def has_errors? = @evaluation.has_errors?

    # Raises Wcl::Error if there are errors, gives each warning to `warn`, and returns the document.
    def check!
      read(:values) if has_errors?
      diagnostics.each { |warning| warn(warning.to_s) }
      self
    end

    # The output with "<sensitive>" for each secret, as for a log.
    def masked_values = read(:masked_values)

    # Whether a file that was read or sought has changed, appeared or gone since.
    def has_changed? = read(:has_changed)

    # The errors and warnings, in phase order and then source order.
    def diagnostics = @parts.diagnostics

    def errors = diagnostics.select(&:error?)

    # The path of every file that was read, data files too, with the entry file first.
    def files = read(:files)

    # The top-level blocks, in document order.
    def blocks = read(:blocks).map { |data| Block.new(data) }

    # The top-level blocks of one kind.
    def blocks_of_type(kind) = read(:blocks_of_type, kind.to_s).map { |data| Block.new(data) }

    # Runs a pipeline such as `service | .port > 1024 | .host`. Raises ArgumentError for a bad one.
    def query(pipeline) = read(:query, pipeline)

    # What a function that the document exports gives. Raises Wcl::Error if it fails.
    def call(name, *arguments) = @evaluation.call(:call, [name.to_s, arguments], @host.for_call)

    # The value of an expression that sees the variables, and what the entry file sees. Raises Wcl::ExpressionError
    # for a bad one. Users' data belongs in the variables, and never in the text.
    def evaluate(expression, variables: nil)
      @evaluation.call(:evaluate_with, [expression, variables || {}], @host.for_call)
    rescue Error => e
      raise if has_errors?

      raise ExpressionError.new(e.message, e.diagnostics), cause: e.cause
    end

    # Where the value at these keys and indexes was made, or nil if nothing was evaluated.
    def locate(*path) = read(:locate, path)&.then { |data| Location.new(data) }

    # What differs in a newer document, with the cause of each change. Secrets are masked.
    def diff(newer)
      raise TypeError, "`diff` takes a document, as Wcl.parse gives it" unless newer in Document

      Diff.new(@evaluation.diff(newer.evaluation, (has_errors? ? self : newer).host.for_reading))
    end

    # Tells where the value at a path such as `service#api.port` came from. Raises ArgumentError if there is none.
    def explain(path) = Explanation.new(read(:explain, path))

    # The output as compact JSON. It ignores the arguments that JSON.generate passes.
    def to_json(*) = read(:to_json)

    # The output as YAML. It ignores the options that Object#to_yaml takes.
    def to_yaml(*) = read(:to_yaml)

    # The output as TOML, without its null entries. Raises Wcl::Error for a null in a list.
    def to_toml = read(:to_toml)

    # The output, or the part at a path of keys and indexes, in any format of the command.
    def to_format(format, path = []) = read(:to_format, format.to_s.tr("_", "-"), path)

    # No values, as they may be secrets.
    def inspect = "#<#{self.class} #{has_errors? ? "with" : "without"} errors>"

    protected

    attr_reader :evaluation, :host

    private

    def read(operation, *arguments) = @evaluation.call(operation, arguments, @host.for_reading)
  end
end
