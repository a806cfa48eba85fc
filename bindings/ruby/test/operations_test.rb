# frozen_string_literal: true

require_relative "test_helper"

# The samples of core/tests/operations.json, through the public methods.
class OperationsTest < WclTest
  # The operations whose public form is no method of their name that takes their arguments.
  PUBLIC = {
    "call" => ->(doc, _, name, arguments) { doc.call(name, *arguments) },
    "evaluate_with" => ->(doc, _, expression, variables) { doc.evaluate(expression, variables:) },
    "has_changed" => ->(doc, _) { doc.has_changed? },
    "locate" => ->(doc, _, path) { doc.locate(*path).to_h.to_json },
    "diff" => ->(doc, sample) { doc.diff(Wcl.parse(sample["new_source"])) },
    "dumps" => ->(_, _, data) { Wcl.dump(data) },
    "edit" => lambda do |_, _, source, changes|
      changes.reduce(Wcl.edit(source)) { |edit, change| edit.public_send(change.keys.first, *change.values) }.text
    end
  }.freeze

  samples("WCL_OPERATION_SAMPLES").each do |sample|
    name, arguments = sample.values_at("operation", "arguments")

    define_method("test_#{name}_gives_its_sample") do
      maker = sample["target"] == "program" ? :compile : :parse
      target = Wcl.public_send(maker, sample["source"], files: sample["files"])
      result = PUBLIC[name] ? PUBLIC[name].call(target, sample, *arguments) : target.public_send(name, *arguments)
      assert_includes result.to_s, sample["shows"]
      refute_includes result.to_s, sample["hides"]
    end
  end
end
