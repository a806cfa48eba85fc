# frozen_string_literal: true

require_relative "test_helper"

# What a document tells, and the calls beside `parse`.
class DocumentTest < WclTest
  SOURCE = <<~WCL
    let base = 8000
    service api {
      port = base + 1
      tls { names = ["a"] }
    }
    service db { port = 5432 }
    limits { open = 5 }
  WCL

  def test_blocks
    api, db, limits = doc.blocks
    assert_equal ["service", "api", { "port" => 8001 }], [api.kind, api.id, api.attributes]
    assert_equal([["tls", ["a"]]], api.children.map { |child| [child.kind, child["names"]] })
    assert_equal [nil, 5, 5, nil], [limits.id, limits[:open], limits.get("open"), limits["shut"]]
    assert_equal [api, db], doc.blocks_of_type(:service)
    assert_equal 3, (doc.blocks + doc.blocks).uniq.size
  end

  def test_decorators
    block, = Wcl.parse('@deprecated("Use v2", since = "1.4") api v1 {}').blocks
    args = { "message" => "Use v2", "since" => "1.4" }
    assert_equal([["deprecated", args]], block.decorators.map { |found| [found.name, found.args] })
    assert block.has_decorator?(:deprecated)
    refute block.has_decorator?("doc")
  end

  def test_queries
    assert_equal [8001], doc.query("service | .port > 6000 | .port")
    assert_equal [{ "port" => 5432 }], doc.query("service#db")
    assert_refused(ArgumentError, /expected/) { doc.query("service | |") }
  end

  def test_expressions
    assert_equal({ "ports" => [8000, 5432] }, doc.evaluate("{ ports = [base, service.db.port] }"))
    assert_refused(ArgumentError, /E040/) { doc.evaluate("bass") }
  end

  def test_yaml_and_toml
    small = Wcl.parse("name = \"é\"\nnone = null\nk a { v = 1 }")
    assert_equal "name: é\nnone: null\nk:\n  a:\n    v: 1\n", small.to_yaml
    assert_equal "name = \"é\"\n\n[k.a]\nv = 1\n", small.to_toml
    [Wcl.parse("\na = [null]"), Wcl.parse("\na = null", strict: true)].each do |refused|
      assert_equal [2], assert_raises(Wcl::Error) { refused.to_toml }.diagnostics.map(&:line)
    end
  end

  def test_explanations
    port = doc.explain("service#api.port")
    assert_equal [8001, "base + 1", 3, false], [port.value, port.expression, port.line, port.sensitive?]
    assert_includes port.children.map { |step| [step.kind, step.label, step.value] }, ["let", "base", 8000]
    assert_includes port.to_s, "let base = 8000"
    assert_refused(ArgumentError, /prot/) { doc.explain("service#api.prot") }
  end

  def test_diagnostics_are_data
    faulty = Wcl.parse("let port = 1\nok = port\na = \"😀\" + prot\nlet idle = 2", file_name: "app.wcl")
    error, = faulty.errors
    assert((error in { severity: "error", code: "E040", file: "app.wcl", line: 3, column: 11, end_column: 15 }))
    assert_equal [36, 40], [error.start_byte, error.end_byte]
    assert_includes error.help, "`port`"
    assert error.to_s.start_with?("error[E040]: #{error.message}")
    assert_equal ["W002"], faulty.diagnostics.select(&:warning?).map(&:code)
    assert_predicate faulty, :has_errors?
    assert_equal 1, faulty.partial_values["ok"]
  end

  def test_related_places
    error, = Wcl.parse("n a {}\nn a {}").errors
    assert_equal [2, [1]], [error.line, error.related.map(&:line)]
  end

  def test_format
    assert_equal "n a {\n  v = 1 // one\n}\n", Wcl.format("n a{\nv=1 // one\n}")
    assert_equal 2, assert_raises(Wcl::Error) { Wcl.format("a = 1\nb = )") }.diagnostics.first.line
  end

  def test_a_document_is_frozen_throughout
    names = doc.values.dig("service", "api", "tls", "names")
    [doc, doc.values, names, names.first, doc.diagnostics, doc.blocks.first].each { assert_predicate _1, :frozen? }
    assert_same doc.values, doc.values
  end

  def test_a_document_can_be_part_of_other_json
    assert_equal '{"config":{"a":1.0}}', JSON.generate(config: Wcl.parse("a = 1.0"))
  end

  def test_the_manuals_examples
    manual = File.read(File.expand_path("../../../docs/ruby.md", __dir__), encoding: "UTF-8")
    code = manual.scan(/^```ruby\n(.*?)^```/m).join
    assert_includes code, " # => "
    Dir.chdir(folder) { instance_eval(code.gsub(/^(.+?) +# => (.+)$/, 'assert_equal((\2), (\1))')) }
  end

  private

  def doc = @doc ||= Wcl.parse(SOURCE)
end
