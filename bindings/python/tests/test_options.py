"""Options, and the files that they give access to."""

import errno
from pathlib import Path

import mypy.api
import pytest
from samples import samples

import wcl
from wcl._options import Options

SAMPLES = samples("WCL_OPTION_SAMPLES")
TEXT = 'name = "é😀"\ntext = <<EOF\none\nEOF\n'


def codes(doc):
    return [found.code for found in doc.errors]


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="did you mean `variables`"):
        wcl.parse("", variable={"a": object()})


@pytest.mark.parametrize(
    ("name", "value"), [("strict", "yes"), ("max_steps", -1), ("merge_conflict_mode", "any"), ("lib_paths", "lib")]
)
def test_a_wrong_option_is_a_value_error(name, value):
    with pytest.raises(ValueError, match=f"the option `{name}` must be"):
        wcl.parse("", **{name: value})


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample["option"])
def test_an_option_takes_effect(sample):
    functions = {name: lambda arguments: arguments for name in sample["options"].get("functions", [])}
    try:
        outcome = wcl.parse(sample["source"], **(sample["options"] | {"functions": functions})).to_json()
    except ValueError as error:
        outcome = str(error)
    assert sample["shows"] in outcome


def test_the_typed_options_are_the_cores_and_take_none():
    assert set(Options.__annotations__) == {sample["option"] for sample in SAMPLES}
    assert wcl.loads("a = 1", **dict.fromkeys(Options.__annotations__)) == {"a": 1}


def test_the_samples_fit_the_typed_options(tmp_path):
    keywords = {sample["option"]: repr(sample["options"][sample["option"]]) for sample in SAMPLES}
    keywords["functions"] = '{"echo": lambda arguments: arguments}'
    calls = [f'wcl.parse("", {name}={value})' for name, value in keywords.items()]
    report, _, status = mypy.api.run(["--cache-dir", str(tmp_path), "-c", "\n".join(["import wcl", *calls])])
    assert status == 0, report


def test_deny_takes_the_word_all_and_refuses_an_unknown_code():
    assert codes(wcl.parse("let unused = 1", deny="all")) == ["W002"]
    with pytest.raises(ValueError, match="did you mean `W002`"):
        wcl.parse("", deny=["w002"])


def test_imports_come_from_memory_before_the_disk(tmp_path):
    (tmp_path / "a.wcl").write_text('a = "disk"')
    (tmp_path / "b.wcl").write_text('b = "disk"')
    source = 'import "a.wcl"\nimport "b.wcl"'
    assert wcl.loads(source, root_dir=tmp_path, files={"a.wcl": 'a = "memory"'}) == {"a": "memory", "b": "disk"}
    assert codes(wcl.parse(source, root_dir=tmp_path, allow_imports=False)) == ["E011", "E011"]


def test_a_file_has_its_folder_as_root_and_a_text_has_none(tmp_path, monkeypatch):
    (tmp_path / "main.wcl").write_text('import "a.wcl"')
    (tmp_path / "a.wcl").write_text("a = 1")
    assert wcl.load(tmp_path / "main.wcl") == {"a": 1}
    monkeypatch.chdir(tmp_path)
    assert wcl.loads('import "a.wcl"', root_dir=".") == {"a": 1}
    for files in (None, {"b.wcl": ""}):
        with pytest.raises(wcl.WclError, match="root_dir"):
            wcl.loads('x = import_raw("a.wcl")', files=files)


def test_files_are_those_that_were_read_even_with_errors(tmp_path):
    folder = tmp_path.resolve()
    (folder / "main.wcl").write_text('import "café.wcl"\nimport "given.wcl"\na = import_raw("data.txt")\nb = c')
    (folder / "café.wcl").touch()
    (folder / "data.txt").touch()
    doc = wcl.parse_file(folder / "main.wcl", files={"given.wcl": ""})
    assert codes(doc) == ["E040"]
    assert doc.files == [folder / "main.wcl", folder / "café.wcl", Path("given.wcl"), folder / "data.txt"]
    assert wcl.parse("a = 1").files == []


def test_libraries_are_found_under_path_likes(tmp_path):
    (tmp_path / "net.wcl").write_text("export let port = 80")
    assert wcl.loads("import <net.wcl>\np = port", lib_paths=[tmp_path], no_default_lib_paths=True) == {"p": 80}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("encoding", "mark"), [("utf-8", ""), ("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff")]
)
def test_a_file_is_read_as_editors_save_it(tmp_path, encoding, mark, line_end):
    path = tmp_path / "café.wcl"
    path.write_bytes((mark + TEXT.replace("\n", line_end)).encode(encoding))
    assert wcl.parse_file(path).values == {"name": "é😀", "text": "one\n"}


def test_another_encoding_is_a_diagnostic(tmp_path):
    (tmp_path / "old.wcl").write_bytes('a = 1\nb = "é"'.encode("latin-1"))
    assert [(found.code, found.line) for found in wcl.parse_file(tmp_path / "old.wcl").errors] == [("E004", 2)]


def test_an_unreadable_entry_is_an_os_error(tmp_path):
    with pytest.raises(FileNotFoundError) as missing:
        wcl.parse_file(tmp_path / "none.wcl")
    assert (missing.value.errno, missing.value.filename) == (errno.ENOENT, str(tmp_path / "none.wcl"))
    with pytest.raises(OSError, match=tmp_path.name):
        wcl.load(tmp_path)
