# frozen_string_literal: true

require "bigdecimal"
require "date"
require "ipaddr"
require "set"
require_relative "test_helper"

# Ruby objects on their way into a document and back.
class VariablesTest < WclTest
  VALUES = [
    nil, true, false,
    0, (2**53) + 1, 2**62, (2**63) - 1, -(2**63),
    1.0, -0.0, 5e-324, Float::INFINITY, -Float::INFINITY,
    "", "a\0b", "é😀\u{10ffff}", "${v}",
    [], {}, [1, [2.0, { "a" => nil }]], { "z" => 1, "a" => 2, "" => 3, "\0😀" => 4 }
  ].freeze

  REFUSALS = [
    [Object.new, TypeError, "class Object"],
    [[1..2], TypeError, "class Range"],
    [1r, TypeError, "class Rational"],
    [BasicObject.new, TypeError, "class BasicObject"],
    [BigDecimal("0.12345678901234567890"), TypeError, "class BigDecimal"],
    [{ 1 => 2 }, TypeError, "key of class Integer"],
    [{ a: 1, "a" => 2 }, ArgumentError, '"a" twice'],
    [2**63, RangeError, "64 bits"],
    [-(2**63) - 1, RangeError, "64 bits"],
    [[Float::NAN], ArgumentError, "NaN"],
    ["\xFF", EncodingError, "not UTF-8"]
  ].freeze

  User = Struct.new(:plan, :friend)
  STAND_INS = {
    User.new(:pro, User.new) => { "plan" => "pro", "friend" => { "plan" => nil, "friend" => nil } },
    [Date.new(2030, 1, 2), Time.utc(2030, 1, 2, 3, 4, 10)] => %w[2030-01-02 2030-01-02T03:04:10+00:00],
    Time.new(2030, 1, 2, 3, 4, 0.25r, "+02:00") => "2030-01-02T03:04:00.25+02:00",
    [Set["b", "a"], BigDecimal("19.99")] => [%w[b a], 19.99],
    [Pathname("a"), IPAddr.new("::1"), IPAddr.new("10.0.0.0/8")] => %w[a ::1 10.0.0.0/8]
  }.freeze

  def test_ordinary_objects_are_taken_everywhere
    STAND_INS.each do |value, plain|
      doc = Wcl.parse("export let same = v => v\nout = f()", functions: { f: proc { value } })
      assert_identical [plain] * 3, [round_trip(value), doc.call(:same, value), doc.values["out"]]
    end
  end

  def test_a_struct_can_be_all_the_variables
    program = Wcl.compile("let plan: string\nlet friend: any\nout = [plan, friend]")
    assert_equal({ "out" => ["pro", nil] }, program.run(variables: User.new(:pro)).values)
  end

  def test_variables_replace_lets
    source = "let PORT = 80\nlet DEBUG = false\nserver { port = PORT, debug = DEBUG }"
    doc = Wcl.parse(source, variables: { "PORT" => 8080, "DEBUG" => true })
    assert_equal({ "server" => { "port" => 8080, "debug" => true } }, doc.values)
  end

  def test_a_value_comes_back_as_it_went
    [*VALUES, nested(200)].each { |value| assert_identical value, round_trip(value) }
  end

  def test_symbols_are_strings
    assert_equal({ "tier" => "gold" }, round_trip({ tier: :gold }))
  end

  def test_what_converts_to_a_hash_is_one
    assert_equal ENV.fetch("PATH"), values_of("path = env.PATH", variables: { env: ENV.slice("PATH") })["path"]
    assert_equal({ "a" => 1 }, round_trip(Struct.new(:to_hash).new({ a: 1 })))
  end

  def test_strings_of_other_encodings_arrive_as_utf8
    ["é".encode("ISO-8859-1"), "é".encode("UTF-16LE"), "é".b, "é".b.force_encoding("US-ASCII")].each do |text|
      assert_equal "é", round_trip(text)
    end
  end

  def test_what_has_no_value_is_refused_by_name
    REFUSALS.each do |value, exception, says|
      assert_refused(exception, /the variable `v` .*#{says}/) { round_trip(value) }
    end
  end

  def test_a_variable_that_contains_itself_or_is_too_deep_is_refused
    ring = [].tap { |list| list << list << list }
    knot = {}.tap { |hash| hash[:self] = hash }
    [ring, knot, User.new.tap { |user| user.friend = user }, nested(201), nested(100_000)].each do |value|
      assert_refused(ArgumentError, /contains itself, or nests deeper/) { round_trip(value) }
    end
  end

  def test_a_variable_that_doubles_sixty_times_is_refused
    value = 60.times.reduce("x" * (2**20)) { |half, _| [half, half] }
    assert_refused(ArgumentError, /1 GiB/) { round_trip(value) }
  end

  private

  def round_trip(value) = values_of("out = v", variables: { v: value }).fetch("out")

  def nested(depth) = depth.times.reduce(1) { |inner, _| [inner] }
end
