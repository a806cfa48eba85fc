# frozen_string_literal: true

require_relative "test_helper"

# The samples of core/tests/operations.json, through the public methods.
class OperationsTest < WclTest
  JSON.parse(File.read(ENV.fetch("WCL_OPERATION_SAMPLES"), encoding: "UTF-8")).each do |sample|
    next if sample["only_in_c"]

    define_method("test_#{sample["operation"]}_gives_its_sample") do
      document = Wcl.parse(sample["source"], files: sample["files"])
      result = document.public_send(sample["operation"], *sample["arguments"])
      assert_includes result.to_s, sample["shows"]
      refute_includes result.to_s, sample["hides"]
    end
  end
end
