# frozen_string_literal: true

require "rbs"
require_relative "test_helper"

# The installed RBS signatures say what the code does.
class SignaturesTest < WclTest
  def test_every_public_class_and_method_is_declared
    classes = Wcl.constants.map { |name| Wcl.const_get(name) }.grep(Class)
    assert_equal 14, classes.size
    classes.each do |type|
      declared = builder.build_instance(type_name(type)).methods.keys
      defined = type.public_instance_methods - Exception.instance_methods
      assert_equal defined.sort, (declared - common_methods).sort, type
    end
  end

  def test_the_declared_options_are_the_cores
    listed = OPTION_SAMPLES.map { |sample| sample["option"] }
    %i[parse parse_file].each do |name|
      signature = builder.build_singleton(type_name(Wcl)).methods[name].method_types.first
      assert_equal listed.sort, signature.type.optional_keywords.keys.map(&:to_s).sort
    end
  end

  private

  def type_name(type) = RBS::Namespace.parse("::#{type}::").to_type_name

  # Exception has all of Object's methods, and `message`, which a diagnostic has too.
  def common_methods = builder.build_instance(type_name(Exception)).methods.keys + Exception.instance_methods

  def builder
    @builder ||= begin
      loader = RBS::EnvironmentLoader.new
      loader.add(library: "wcl", version: Wcl::VERSION)
      RBS::DefinitionBuilder.new(env: RBS::Environment.from_loader(loader).resolve_type_names)
    end
  end
end
