# frozen_string_literal: true

require "fileutils"
require "json"
require "minitest/autorun"
require "pathname"
require "tmpdir"
require "wcl"

# What the tests share.
class WclTest < Minitest::Test
  # Those of the file that an environment variable names, and of its like-named neighbours.
  def self.samples(variable)
    JSON.parse(File.read(ENV.fetch(variable), encoding: "UTF-8"))
  end

  OPTION_SAMPLES = samples("WCL_OPTION_SAMPLES")

  def teardown
    FileUtils.remove_entry(@folder) if @folder
  end

  private

  def folder = @folder ||= Pathname(Dir.mktmpdir)

  def write(name, bytes) = (folder / name).tap { |path| path.binwrite(bytes) }

  def values_of(...) = Wcl.parse(...).tap { |doc| assert_empty doc.errors }.values

  def codes_of(...) = Wcl.parse(...).errors.map(&:code)

  def assert_refused(exception, message, &) = assert_match(message, assert_raises(exception, &).message)

  # Unlike `==`, this sees the order of keys, and 1 against 1.0.
  def assert_identical(expected, actual) = assert_equal(expected.inspect, actual.inspect)
end
