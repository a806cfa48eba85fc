"""Writing and changing texts, and comparing documents."""

import pickle
from dataclasses import dataclass

import pytest

import wcl

AWKWARD = ["Save ${1+1}", 'a"b\\c', "one\r\ntwo\n", "\0", "é😀", "// no comment", "EOF"]


@dataclass
class Service:
    port: int


@pytest.mark.parametrize("text", AWKWARD, ids=ascii)
def test_text_stays_text(text):
    data = {"value": text, "map": {text: [text, 1.0, None]}}
    assert repr(wcl.loads(wcl.dumps(data))) == repr(data)
    edited = wcl.edit("value = 1\nmap = {}").set("value", text).set(["map", text], [text, 1.0, None])
    assert wcl.loads(edited.text) == data


def test_dumps_takes_a_record_and_nothing_else():
    assert wcl.dumps(Service(80)) == "port = 80\n"
    with pytest.raises(ValueError, match="must be a map"):
        wcl.dumps([1])


def test_edits_chain_and_keep_comments_and_line_ends():
    source = (
        "\ufeff// Top.\r\nservice api {\r\n  port = 80 // Ours.\r\n  old = 1\r\n}\r\ntable t {\r\n  n: int\r\n}\r\n"
    )
    edit = wcl.edit(source).set("service#api.port", 81).remove("service#api.old").add("service", "db", Service(5432))
    text = edit.add("probe", values={"path": "/"}, parent="service#api").add_row("t", {"n": 1}).text
    assert text.startswith("\ufeff// Top.\r\nservice api {\r\n  port = 81 // Ours.\r\n")
    assert text.count("\n") == text.count("\r\n")
    services = {"api": {"port": 81, "probe": {"path": "/"}}, "db": {"port": 5432}}
    assert wcl.loads(text) == {"service": services, "t": [{"n": 1}]}


def test_edits_are_checked_once_at_the_end():
    edit = wcl.edit('schema "s" { port: int }\ns a { port = 1 }').set("s#a.port", "high")
    with pytest.raises(wcl.WclError, match="E071"):
        _ = edit.text
    assert "port = 2" in edit.set("s#a.port", 2).text
    with pytest.raises(ValueError, match="missing"):
        _ = edit.remove("missing").text


def test_an_edit_takes_a_value_as_it_is_then():
    hosts = ["a"]
    edit = wcl.edit("hosts = []").set("hosts", hosts)
    hosts.append("b")
    assert wcl.loads(edit.text) == {"hosts": ["a"]}


def test_a_diff_is_true_if_anything_differs():
    old, new = wcl.parse("port = 80"), wcl.parse("port = 81")
    (change,) = wcl.diff(old, new).changes
    assert (change["path"], change["old"], change["new"]) == ("port", 80, 81)
    assert wcl.diff(old, new) and not wcl.diff(old, old)
    with pytest.raises(ValueError, match="pickled"):
        wcl.diff(old, pickle.loads(pickle.dumps(new)))
    with pytest.raises(TypeError, match="two documents"):
        wcl.diff(old, new.values)


def test_a_value_is_located():
    doc = wcl.parse('@sensitive\nlet key = "k"\nn a {\n  keys = [key]\n}\nopen = 1', file_name="a.wcl")
    assert (doc.locate("n", "a", "keys", 0).line, doc.locate("n", "a", "keys", 0).sensitive) == (2, True)
    assert (str(doc.locate("open")).startswith("a.wcl:6:"), doc.locate("open").sensitive) == (True, False)


def test_the_typed_formats_are_the_cores():
    with pytest.raises(ValueError, match="the formats are") as error:
        wcl.parse("a = 1").to_format("none")
    assert tuple(str(error.value).split("the formats are ")[1].split(", ")) == wcl._document.Format.__args__
