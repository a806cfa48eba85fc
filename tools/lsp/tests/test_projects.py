"""What a `wcl.toml` changes."""

from editor import Editor
from lsprotocol import types


async def test_it_sets_the_root_and_gives_packages(editor: Editor) -> None:
    editor.save({"app/wcl.toml": 'dependencies.lib.path = "../lib"', "app/base.wcl": "", "lib/a.wcl": "a = 1\n"})
    editor.open('import "base.wcl"\nimport <lib/a.wcl>\nb = a\n', "app/envs/prod.wcl")
    assert await editor.diagnostics() == []
    assert "**/wcl.toml" in editor.watched
    editor.save({"app/wcl.toml": '[dependencies]\nlib = { paht = "../lib" }\n'})
    event = types.FileEvent(editor.uri("app/wcl.toml"), types.FileChangeType.Changed)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    assert ("app/wcl.toml", "E017", "paht") in await editor.diagnostics()


async def test_a_file_is_checked_through_the_entries(editor: Editor) -> None:
    editor.save(
        {
            "wcl.toml": 'project.entries = ["envs/*.wcl"]',
            "envs/prod.wcl": 'import "part.wcl"\nenv = "prod"\n',
            "draft.wcl": 'import "part.wcl"\n',
        }
    )
    editor.open("a = env\n", "part.wcl")
    assert await editor.diagnostics() == []


async def test_a_file_in_the_packages_is_no_entry(editor: Editor) -> None:
    editor.save({"wcl_packages/p/main.wcl": 'import "part.wcl"\nenv = "prod"\n'})
    editor.open("a = env\n", "part.wcl")
    assert await editor.diagnostics() == [("part.wcl", "E040", "env")]


async def test_documents_that_are_not_held_still_count(editor: Editor) -> None:
    """Each takes megabytes, so the server has no room for the last."""
    names = [f"env{letter}.wcl" for letter in "abcdefghijkl"]
    large = 'import "base.wcl"\nlet key = "port"\nall = range(0, 400000)\nat = old\n'
    editor.save(dict.fromkeys(names, large) | {names[-1]: large.replace("key", "keys") + "other = keys\n"})
    editor.open("export let ‸old = 1\nname = key\n", "base.wcl")
    assert await editor.diagnostics() == [("base.wcl", "E040", "key")]
    fault = editor.client.diagnostics[editor.uri("base.wcl")][0]
    asked = types.CodeActionParams(editor.at["text_document"], fault.range, types.CodeActionContext([fault]))
    assert [fix.title for fix in await editor.client.text_document_code_action_async(asked) or []] == [
        "Change to `keys`"
    ]
    assert set(await editor.renamed("fresh")) == {"base.wcl", *names}
