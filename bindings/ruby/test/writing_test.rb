# frozen_string_literal: true

require_relative "test_helper"

# Writing and changing texts.
class WritingTest < WclTest
  def test_text_stays_text
    ["Save ${1+1}", "a\"b\\c", "one\r\ntwo\n", "\0", "é😀", "// no comment"].each do |text|
      data = { "value" => text, "map" => { text => [text, 1.0, nil] } }
      assert_identical data, Wcl.load(Wcl.dump(data))
      edit = Wcl.edit("value = 1\nmap = {}").set("value", text).set([:map, text], [text, 1.0, nil])
      assert_identical data, Wcl.load(edit.text)
    end
  end

  def test_edits_chain_and_keep_comments_and_line_ends
    source = "\uFEFF// Top.\r\ns api {\r\n  port = 80 // Ours.\r\n  old = 1\r\n}\r\ntable t {\r\n  n: int\r\n}\r\n"
    edit = Wcl.edit(source.b).set("s#api.port", 81).remove("s#api.old").add(:s, :db).add_row("t", { n: 1 })
    text = edit.add(:probe, values: { path: "/" }, parent: "s#api").text
    assert text.start_with?("\uFEFF// Top.\r\ns api {\r\n  port = 81 // Ours.\r\n"), text
    services = { "api" => { "port" => 81, "probe" => { "path" => "/" } }, "db" => {} }
    assert_equal({ "s" => services, "t" => [{ "n" => 1 }] }, Wcl.load(text))
  end

  def test_edits_are_checked_once_at_the_end
    edit = Wcl.edit(%(schema "s" { port: int }\ns a { port = 1 })).set("s#a.port", "high")
    assert_refused(Wcl::Error, /E071/) { edit.text }
    assert_includes edit.set("s#a.port", 2).text, "port = 2"
    assert_refused(ArgumentError, /missing/) { edit.remove("missing").text }
  end

  def test_an_edit_takes_a_value_as_it_is_then
    hosts = ["a"]
    edit = Wcl.edit("hosts = []").set("hosts", hosts)
    hosts << "b"
    assert_equal({ "hosts" => ["a"] }, Wcl.load(edit.text))
  end
end
