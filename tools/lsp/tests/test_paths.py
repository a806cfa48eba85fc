"""The URIs that clients send: through links, with raw characters, and with a host."""

from pathlib import Path
from typing import Any

import pytest
from editor import Editor
from lsprotocol import types

FILES = {"lib.wcl": "export let n = 1\nbad = nope\n", "main.wcl": 'import "lib.wcl"\na = n\n'}


async def check_answers_use_the_clients_names(editor: Editor, folder: str = "") -> None:
    editor.open(FILES["main.wcl"].replace("= n", "= ‸n"), f"{folder}main.wcl")
    assert await editor.diagnostics() == [(f"{folder}lib.wcl", "E040", "nope")]
    assert await editor.definitions() == [(f"{folder}lib.wcl", 1, "n")]
    assert sorted(await editor.renamed("m")) == [f"{folder}lib.wcl", f"{folder}main.wcl"]


async def test_two_uris_of_a_file_have_a_text_each(editor: Editor) -> None:
    editor.save({"lib.wcl": "", "main.wcl": ""})
    (editor.folder / "link.wcl").symlink_to("lib.wcl")
    editor.open('import "lib.wcl"\nb = n')
    editor.open("export let n = 1 + 1\nx = one", "lib.wcl")
    editor.open("\nexport let n = 2 + 2\nx = two", "link.wcl")
    assert await editor.diagnostics() == [("lib.wcl", "E040", "one"), ("link.wcl", "E040", "two")]
    editor.replace("1 + 1", "3 + 3", "lib.wcl")
    assert await editor.hinted("link.wcl") == "\nexport let n = 2 + 2«= 4»\nx = two"
    assert await editor.hinted() == 'import "lib.wcl"\nb = n«= 6»'
    editor.close("lib.wcl")
    assert await editor.diagnostics() == [("link.wcl", "E040", "two")]
    assert await editor.hinted() == 'import "lib.wcl"\nb = n«= 4»'


@pytest.mark.parametrize("read", ['import "link.wcl"\nb = n', 'b = len(import_raw("link.wcl")) - 15'])
async def test_an_unsaved_text_is_read_through_a_link(editor: Editor, read: str) -> None:
    editor.save({"lib.wcl": ""})
    (editor.folder / "link.wcl").symlink_to("lib.wcl")
    editor.open(read)
    editor.open("export let n = 1", "lib.wcl")
    assert await editor.hinted() == f"{read}«= 1»"
    editor.replace("1", "02", "lib.wcl")
    assert await editor.hinted() == f"{read}«= 2»"


async def test_a_workspace_through_a_link(unstarted: Editor, tmp_path: Path) -> None:
    unstarted.save(FILES)
    (tmp_path / "link").symlink_to(unstarted.folder)
    unstarted.folder = tmp_path / "link"
    await unstarted.start()
    await check_answers_use_the_clients_names(unstarted)


async def test_a_link_that_leads_out_of_the_workspace(editor: Editor, tmp_path: Path) -> None:
    (tmp_path / "elsewhere").mkdir()
    (editor.folder / "link").symlink_to(tmp_path / "elsewhere")
    editor.save({f"link/{name}": text for name, text in FILES.items()})
    await check_answers_use_the_clients_names(editor, "link/")


@pytest.mark.parametrize("name", ["[id]", "a^b|c", "{é} `100%`"])
async def test_raw_characters_are_taken_and_given_back(unstarted: Editor, tmp_path: Path, name: str) -> None:
    unstarted.folder = tmp_path / name
    unstarted.spell = lambda path: f"file://{path}"
    unstarted.save(FILES)
    await unstarted.start({"variables": {"uri": "[raw]"}})
    await check_answers_use_the_clients_names(unstarted)
    unstarted.open("x = uri", "other.wcl")
    assert await unstarted.hinted("other.wcl") == 'x = uri«= "[raw]"»'
    unstarted.open(FILES["lib.wcl"].replace("let n", "let ‸n"), "lib.wcl")
    assert await unstarted.diagnostics() == [("lib.wcl", "E040", "nope")]
    assert unstarted.client.diagnostics[unstarted.uri("lib.wcl")]
    edit: Any = await unstarted.client.text_document_rename_async(types.RenameParams(new_name="m", **unstarted.at))
    assert sorted(edit.changes) == [unstarted.uri("lib.wcl"), unstarted.uri("main.wcl")]


async def test_a_uri_with_a_host_is_a_file(unstarted: Editor) -> None:
    # `file://tmp/a` is the network path `//tmp/a`, which on Linux is `/tmp/a`.
    unstarted.spell = lambda path: path.as_uri().replace("///", "//")
    unstarted.save(FILES)
    await unstarted.start()
    await check_answers_use_the_clients_names(unstarted)


async def test_files_outside_the_workspace_and_behind_links_are_watched(unstarted: Editor, tmp_path: Path) -> None:
    watching = types.DidChangeWatchedFilesClientCapabilities(dynamic_registration=True, relative_pattern_support=True)
    workspace = types.WorkspaceClientCapabilities(did_change_watched_files=watching)
    await unstarted.start({"rootDir": ".."}, types.ClientCapabilities(workspace=workspace))
    unstarted.save({"../key.pem": "", "target.txt": ""})
    (unstarted.folder / "link.sh").symlink_to("target.txt")
    unstarted.open('a = [import_raw("../key.pem"), import_raw("link.sh")]')
    assert await unstarted.diagnostics() == []
    outside = [{"baseUri": tmp_path.resolve().as_uri(), "pattern": name} for name in ("*.pem", "wcl.toml")]
    assert sorted(unstarted.watched, key=str) == ["**/*.sh", "**/*.txt", "**/*.wcl", "**/wcl.toml", *outside]


async def test_a_change_to_a_file_that_import_raw_reads_is_seen(editor: Editor) -> None:
    editor.save({"motd": "old"})
    editor.open('a = import_raw("motd")')
    await editor.diagnostics()
    assert "**/motd" in editor.watched
    editor.save({"motd": "new"})
    event = types.FileEvent(editor.uri("motd"), types.FileChangeType.Changed)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    assert await editor.hinted() == 'a = import_raw("motd")«= "new"»'
