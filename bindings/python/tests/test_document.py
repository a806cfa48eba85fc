"""What a document tells, and the calls beside `parse`."""

import copy
import doctest
import gc
import pickle
import pprint
from importlib import metadata
from pathlib import Path

import pytest

import wcl

SOURCE = """\
let base = 8000
@doc("The front door")
service api {
  port = base + 1
  tls { on = true }
}
service db { port = 5432 }
limits { open = 5 }
"""


@pytest.fixture
def doc():
    return wcl.parse(SOURCE)


def test_blocks(doc):
    api, db, limits = doc.blocks()
    assert (api.kind, api.id, api.attributes) == ("service", "api", {"port": 8001})
    assert api.children == [wcl.Block("tls", None, {"on": True}, [], [])]
    assert (limits.id, limits.get("open"), limits.get("shut"), limits.get("shut", 0)) == (None, 5, None, 0)
    assert doc.blocks_of_type("service") == [api, db]
    assert doc.blocks_of_type("none") == []


def test_decorators():
    (block,) = wcl.parse('@deprecated("Use v2", since = "1.4")\napi v1 {}').blocks()
    assert block.decorators == [wcl.Decorator("deprecated", {"message": "Use v2", "since": "1.4"})]
    assert block.has_decorator("deprecated")
    assert not block.has_decorator("doc")


def test_queries(doc):
    assert doc.query("service | .port > 6000 | .port") == [8001]
    assert doc.query("service#db") == [{"port": 5432}]
    with pytest.raises(ValueError, match="expected"):
        doc.query("service | |")


def test_expressions(doc):
    assert doc.evaluate("{ ports = [base, service.db.port] }") == {"ports": [8000, 5432]}
    with pytest.raises(ValueError, match="E040"):
        doc.evaluate("bass")


def test_yaml_and_toml():
    doc = wcl.parse('name = "é"\nnone = null\nk a { v = 1 }')
    assert doc.to_yaml() == "name: é\nnone: null\nk:\n  a:\n    v: 1\n"
    assert doc.to_toml() == 'name = "é"\n\n[k.a]\nv = 1\n'
    for doc in (wcl.parse("\na = [null]"), wcl.parse("\na = null", strict=True)):
        with pytest.raises(wcl.WclError) as raised:
            doc.to_toml()
        assert [found.line for found in raised.value.diagnostics] == [2]


def test_explanations(doc):
    port = doc.explain("service#api.port")
    assert (port.value, port.expression, port.line, port.sensitive) == (8001, "base + 1", 4, False)
    assert ("let", "base", 8000) in [(step.kind, step.label, step.value) for step in port.children]
    assert "let base = 8000" in str(port)
    with pytest.raises(ValueError, match="prot"):
        doc.explain("service#api.prot")


def test_diagnostics_are_data():
    doc = wcl.parse('let port = 1\nok = port\na = "😀" + prot\nlet idle = 2', file_name="app.wcl")
    (error,) = doc.errors
    assert (error.severity, error.code, error.file) == ("error", "E040", "app.wcl")
    assert (error.line, error.column, error.end_line, error.end_column) == (3, 11, 3, 15)
    assert (error.start_byte, error.end_byte) == (36, 40)
    assert "`port`" in error.help
    assert str(error).startswith(f"error[E040]: {error.message}")
    assert [found.code for found in doc.diagnostics if found.severity == "warning"] == ["W002"]
    assert doc.has_errors


@pytest.mark.parametrize(
    "read",
    [
        lambda doc: doc.values,
        lambda doc: doc.blocks(),
        lambda doc: doc.blocks_of_type("server"),
        lambda doc: doc.query("server"),
        lambda doc: doc.evaluate("port"),
        lambda doc: doc.to_json(),
        lambda doc: doc.to_yaml(),
        lambda doc: doc.to_toml(),
        lambda doc: copy.deepcopy(doc).values,
        lambda doc: pickle.loads(pickle.dumps(doc)).values,
    ],
)
def test_a_document_with_errors_gives_only_its_partial_values(read):
    doc = wcl.parse("port = 80\nrequire_auth = tru\nlet idle = 1")
    assert doc.partial_values == {"port": 80}
    with pytest.raises(wcl.WclError, match=r"error\[E040\]") as raised:
        read(doc)
    assert raised.value.diagnostics == doc.errors


def test_printing_blocks_shows_no_value():
    blocks = wcl.parse('db main { @doc("hunter2") login { @sensitive password = "hunter2" } }').blocks()
    for printed in (repr(blocks), str(blocks[0]), pprint.pformat(blocks, width=10)):
        assert ("password" in printed, "hunter2" in printed) == (True, False)


def test_related_places():
    (error,) = wcl.parse("n a {}\nn a {}").errors
    assert (error.line, [place.line for place in error.related]) == (2, [1])


def test_loads_raises_errors_but_not_warnings():
    with pytest.warns(wcl.WclWarning):
        assert wcl.loads("let idle = 1") == {}
    with pytest.raises(wcl.WclError, match=r"error\[E040\]") as raised:
        wcl.loads("a = b\nlet idle = 1")
    assert [found.code for found in raised.value.diagnostics] == ["E040"]


def test_an_error_can_leave_a_worker_process():
    with pytest.raises(wcl.WclError) as raised:
        wcl.loads("n a {}\nn a {}")
    twin = pickle.loads(pickle.dumps(raised.value))
    assert (str(twin), twin.diagnostics) == (str(raised.value), raised.value.diagnostics)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickled_document_has_its_values_diagnostics_and_files(tmp_path, protocol):
    (tmp_path / "main.wcl").write_text("let idle = 1\nok = [1]\nn a {}\nn a {}")
    doc = twin = wcl.parse_file(tmp_path / "main.wcl")
    for _ in range(2):
        twin = pickle.loads(pickle.dumps(twin, protocol))
        for part in ("partial_values", "diagnostics", "errors", "has_errors", "files"):
            assert getattr(doc, part)
            assert getattr(twin, part) == pickle.loads(pickle.dumps(getattr(doc, part), protocol)) == getattr(doc, part)
    with pytest.raises(ValueError, match="pickled"):
        twin.query("n")


def test_a_copy_can_still_be_queried(doc):
    values = doc.values
    shallow, deep = copy.copy(doc), copy.deepcopy(doc)
    assert (shallow.values is values, deep.values is values, deep.values) == (True, False, values)
    assert shallow.evaluate("base") == deep.evaluate("base") == 8000


def test_format():
    assert wcl.format("n a{\nv=1 // one\n}") == "n a {\n  v = 1 // one\n}\n"
    with pytest.raises(wcl.WclError) as raised:
        wcl.format("a = 1\nb = )")
    assert raised.value.diagnostics[0].line == 2


def test_a_document_cannot_be_changed(doc):
    with pytest.raises(AttributeError):
        doc.values = {}
    assert doc.values is doc.values
    doc.values["limits"]["open"] = 0
    assert doc.query("limits | .open") == [5]
    assert '"open":5' in doc.to_json()


def test_parts_outlive_their_document():
    doc = wcl.parse(SOURCE)
    values, blocks = doc.values, doc.blocks()
    del doc
    gc.collect()
    assert values["service"]["db"] == blocks[1].attributes == {"port": 5432}


def test_the_version_is_the_packages():
    assert wcl.__version__ == metadata.version("wcl-lang")


def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = Path(__file__).parents[3] / "docs/python.md"
    examples = doctest.DocTestParser().get_doctest(manual.read_text("utf-8").replace("```", ""), {}, "manual", None, 0)
    for failed, attempted in (doctest.DocTestRunner().run(examples), doctest.testmod(wcl)):
        assert (failed, attempted > 0) == (0, True)
