"""Diagnostics as you type, across files."""

import pytest
from editor import Editor
from lsprotocol import types


async def test_they_follow_each_edit(editor: Editor) -> None:
    editor.open("let port = 80\nserver web { p = prot }\n")
    assert await editor.diagnostics() == [("main.wcl", "W002", "port"), ("main.wcl", "E040", "prot")]
    warning, error = editor.client.diagnostics[editor.uri("main.wcl")]
    assert error.message == "undefined name `prot`\nhelp: did you mean `port`?"
    assert (error.severity, warning.severity) == (types.DiagnosticSeverity.Error, types.DiagnosticSeverity.Warning)
    editor.replace("prot", "port +")
    assert await editor.diagnostics() == [("main.wcl", "E002", "}")]
    editor.replace("+", "+ 1")
    assert await editor.diagnostics() == []


async def test_an_unsaved_import_counts_until_it_is_closed(editor: Editor) -> None:
    editor.save({"lib.wcl": "export let base = 1\n"})
    editor.open('import "lib.wcl"\nport = base\n')
    editor.open("export let other = 1\n", "lib.wcl")
    assert await editor.diagnostics() == [("main.wcl", "E040", "base")]
    editor.close("lib.wcl")
    assert await editor.diagnostics() == []


async def test_a_fragment_is_checked_through_its_entry(editor: Editor) -> None:
    main = 'import "parts/*.wcl"\nlet env = "dev"\nschema "service" { port: int }\n'
    editor.save({"main.wcl": main, "parts/api.wcl": ""})
    editor.open("service api { port = env }\n", "parts/api.wcl")
    assert await editor.diagnostics() == [("parts/api.wcl", "E071", "env")]
    [related] = editor.client.diagnostics[editor.uri("parts/api.wcl")][0].related_information or []
    assert editor.places([related.location])[0][:2] == ("main.wcl", 3)


async def test_a_fragment_stands_alone_once_its_import_is_gone(editor: Editor) -> None:
    editor.open('import "part.wcl"\nenv = "dev"\n')
    editor.open("a = env\n", "part.wcl")
    assert await editor.diagnostics() == []
    editor.replace('import "part.wcl"', "")
    assert await editor.diagnostics() == [("part.wcl", "E040", "env")]


async def test_two_entries_report_a_shared_fault_once(editor: Editor) -> None:
    editor.save({"a.wcl": 'import "part.wcl"\nn = 1\n', "b.wcl": 'import "part.wcl"\nn = "1"\n', "part.wcl": ""})
    editor.open("x = nope\ny = n * 2\n", "part.wcl")
    assert await editor.diagnostics() == [("part.wcl", "E040", "nope"), ("part.wcl", "E050", "n * 2")]


async def test_files_that_import_each_other(editor: Editor) -> None:
    editor.save({"other.wcl": 'import "main.wcl"\n'})
    editor.open('import "other.wcl"\n')
    assert await editor.diagnostics() == [("other.wcl", "E012", '"main.wcl"')]


async def test_a_change_on_disk_is_seen_and_closing_clears_all(editor: Editor) -> None:
    editor.open('import "lib.wcl"\n')
    assert await editor.diagnostics() == [("main.wcl", "E010", '"lib.wcl"')]
    editor.save({"lib.wcl": "a = b\n"})
    event = types.FileEvent(editor.uri("lib.wcl"), types.FileChangeType.Created)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    assert await editor.diagnostics() == [("lib.wcl", "E040", "b")]
    editor.close("main.wcl")
    assert await editor.diagnostics() == []


async def test_each_kind_of_file_that_is_read_or_missed_is_watched(editor: Editor) -> None:
    editor.save({"a.pem": "", "b.pem": "", "KEY[1]": ""})
    editor.open('x = [import_raw("a.pem"), import_raw("b.pem"), import_raw("KEY[1]")]\ny = import_raw("missing.sh")')
    await editor.diagnostics()
    assert sorted(editor.watched) == ["**/*.pem", "**/*.sh", "**/*.wcl", "**/KEY?1?", "**/wcl.toml"]


@pytest.mark.parametrize("start", ["", "\ufeff", "x = 1\r\n", "x = 1\r", "// 😀\r\n\r\n"])
async def test_positions_survive_marks_line_ends_and_astral_text(editor: Editor, start: str) -> None:
    editor.open(start + 'a = "😀é" + old')
    editor.replace("old", "nope")
    assert await editor.diagnostics() == [("main.wcl", "E040", "nope")]


@pytest.mark.parametrize(
    ("offered", "chosen", "column"),
    [(None, "utf-16", 12), (["utf-8", "utf-16"], "utf-8", 15), (["utf-7", "utf-32"], "utf-32", 11)],
)
async def test_the_encoding_is_agreed(unstarted: Editor, offered: list[str] | None, chosen: str, column: int) -> None:
    general = types.GeneralClientCapabilities(position_encodings=offered)
    result = await unstarted.start(capabilities=types.ClientCapabilities(general=general))
    unstarted.open('a = "😀é" + nope')
    await unstarted.diagnostics()
    [found] = unstarted.client.diagnostics[unstarted.uri("main.wcl")]
    assert (result.capabilities.position_encoding, found.range.start.character) == (chosen, column)


async def test_settings_are_the_options_of_the_evaluation(unstarted: Editor) -> None:
    editor = unstarted
    await editor.start({"rootDir": ".", "variables": {"env": "prod", "spare": 1}})
    editor.save({"lib.wcl": "export let n = 1\n"})
    editor.open('import "../lib.wcl"\na = "${env}${n}"\n', "envs/prod.wcl")
    assert await editor.diagnostics() == []
    for settings in [{"rootDir": "."}, {"rootdir": "."}]:
        editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"wcl": settings}))
        assert await editor.diagnostics() == [("envs/prod.wcl", "E040", "env")]
    [warning] = editor.client.messages
    assert "did you mean `rootDir`" in warning.message


async def test_a_denied_warning_is_an_error(unstarted: Editor) -> None:
    await unstarted.start({"deny": ["W002"]})
    unstarted.open("let spare = 1\n")
    assert await unstarted.diagnostics() == [("main.wcl", "W002", "spare")]
    [found] = unstarted.client.diagnostics[unstarted.uri("main.wcl")]
    assert found.severity == types.DiagnosticSeverity.Error


async def test_the_root_is_the_workspace_folder_unless_it_is_set(editor: Editor) -> None:
    editor.save({"lib.wcl": "export let n = 1\n"})
    editor.open('import "../lib.wcl"\na = n\n', "envs/prod.wcl")
    assert await editor.diagnostics() == []
    editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"wcl": {"rootDir": "envs"}}))
    assert await editor.diagnostics() == [("envs/prod.wcl", "E011", '"../lib.wcl"')]


async def test_a_buffer_that_is_no_file_and_a_function_of_the_host(editor: Editor) -> None:
    editor.open("declare secret(name: string) -> string\na = secret(1)\nb = other(1)\n", "untitled:Untitled-1")
    assert [code for _, code, _ in await editor.diagnostics()] == ["E052", "E052"]
    severities = [found.severity for found in editor.client.diagnostics["untitled:Untitled-1"]]
    assert severities == [types.DiagnosticSeverity.Hint, types.DiagnosticSeverity.Error]


@pytest.mark.parametrize(
    ("runaway", "code"),
    [
        ("for i in range(0, 100) { for j in range(0, 100) {} }", "E028"),
        ("a = map(range(0, 99999), i => sum(map(range(0, 99999), j => i + j)))", "E110"),
        ("a = " + "[" * 100_000, "E110"),
    ],
    ids=["loops", "steps", "nesting"],
)
async def test_a_runaway_document_does_not_stop_the_server(unstarted: Editor, runaway: str, code: str) -> None:
    await unstarted.start({"maxSteps": 5_000_000, "maxIterations": 5000})
    unstarted.open(f"let n = 1\nb = ‸n\n{runaway}")
    assert code in [found for _, found, _ in await unstarted.diagnostics()]
    assert await unstarted.definitions() == [("main.wcl", 1, "n")]
    unstarted.replace(runaway, "")
    assert await unstarted.diagnostics() == []


async def test_a_policy_marks_the_values_and_follows_its_own_edits(unstarted: Editor) -> None:
    policy = """let output: any
for found in walk(output).filter(n => n.key == "port") {
  validation "high" { check = found.value > 1024, message = "raise it", at = found.path }
}
"""
    unstarted.save({"rules.wcl": policy})
    await unstarted.start({"policies": ["rules.wcl"]})
    unstarted.open("let low = 80\na { port = low }\nb { port = low }\n")
    assert await unstarted.diagnostics() == [("main.wcl", "E080", "80")] * 2
    notes = unstarted.client.diagnostics[unstarted.uri("main.wcl")][1].related_information or []
    places = unstarted.places([note.location for note in notes])
    assert places == [("main.wcl", 3, "port"), ("rules.wcl", 3, "found.value > 1024")]
    unstarted.open(policy, "rules.wcl")
    unstarted.replace("1024", "10", "rules.wcl")
    assert [found for found in await unstarted.diagnostics() if found[0] == "main.wcl"] == []
