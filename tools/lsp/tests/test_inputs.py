"""Lets with types, required ones, and data files."""

import pytest
from editor import Editor
from lsprotocol import types

SCHEMAS = (
    'schema "pool" { size: u8 @default(4) }\nschema "db" {\n  /// Where.\n  host: string\n  pool: ref("pool")\n}\n'
)

NEEDS_INPUTS = """\
let regions: list(string) @each(pattern = "^[a-z]+$")
let port: u16
let scheme = "https"
let suffix = ".example.com"
schema "app" { url: string  port: int @validate(min = 1) }
for region in regions {
  app ${region} { url = "${scheme}://${region}${suffix}", port = port }
}
app fixed { url = "u", port = port }
first = eu.url
ports = [for each in query(app) { each.port }]
validation "some" { check = len(regions) > 0, message = "none" }
"""


def severities(editor: Editor) -> list[types.DiagnosticSeverity | None]:
    return [found.severity for found in editor.client.diagnostics[editor.uri("main.wcl")]]


async def test_a_missing_input_is_one_hint_and_other_faults_are_still_found(editor: Editor) -> None:
    editor.open(NEEDS_INPUTS + "typo = nope(1)\n")
    assert [code for _, code, _ in await editor.diagnostics()] == ["E052", "E070", "E070"]
    assert severities(editor) == [types.DiagnosticSeverity.Error] + [types.DiagnosticSeverity.Hint] * 2


async def test_the_settings_give_inputs_and_are_checked(unstarted: Editor) -> None:
    await unstarted.start({"variables": {"regions": ["eu"], "port": 70000}})
    unstarted.open(NEEDS_INPUTS.replace("in regions", "in ‸regions"))
    assert await unstarted.diagnostics() == [("main.wcl", "E071", "port")]
    assert severities(unstarted) == [types.DiagnosticSeverity.Error]
    assert await unstarted.hover() == 'let regions: list(string) = ["eu"]'


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("let port: u16 = 80\nx = ‸port", "let port: u16 = 80"),
        ("/// The key.\nlet token: string @sensitive\nx = ‸token", "let token: string\n\nThe key."),
        ('let db: ref("db")\nx = db.‸host', "host: string\n\nWhere."),
        ('let pool: ref("pool") = {}\nx = pool.‸size', "size: u8 = 4"),
    ],
)
async def test_hover(editor: Editor, text: str, shown: str) -> None:
    editor.open(SCHEMAS + text)
    assert await editor.hover() == shown


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ("let a: ‸", "string u16 f64", "upper"),
        ("export let a: map(string, list(‸", "int", "upper"),
        ("k { let a: st‸ = 1 }", "string", "upper"),
        ("let a: int = map(‸", "upper", "int"),
        ("let a: int\nb: ‸", "upper", "int"),
        ("let a: list(int)\n‸", "let", "int"),
        ("let a: list(int) @‸", "each validate", ""),
        ("let a: list(int) @each(‸", "min max", "int"),
        ('let db: ref("db")\nx = db.‸', "host pool", "size upper"),
        ('let db: ref("db")\nx = db.pool.‸', "size", "host"),
        ('x = import_data("values.yaml").image.‸', "tag", "upper"),
    ],
)
async def test_completion(editor: Editor, text: str, wanted: str, unwanted: str) -> None:
    editor.save({"values.yaml": "image: {tag: v1}\n"})
    editor.open(SCHEMAS + text)
    found = set(await editor.completions())
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


async def test_a_schema_is_renamed_in_the_type_of_a_let(editor: Editor) -> None:
    editor.open('schema "old" {}\nlet a: list(ref("‸old")) = []\nx = a')
    assert await editor.renamed("new") == {"main.wcl": editor.texts["main.wcl"].replace("old", "new")}


async def test_a_data_file_is_watched_and_its_faults_are_shown(editor: Editor) -> None:
    editor.save({"values.yaml": "port: 80\n"})
    editor.open('let values = import_data("values.yaml")\n‸port = values.port')
    assert (await editor.diagnostics(), await editor.hover()) == ([], "port: int = 80")
    assert "**/*.yaml" in editor.watched
    changed = types.DidChangeWatchedFilesParams(
        [types.FileEvent(editor.uri("values.yaml"), types.FileChangeType.Changed)]
    )
    editor.save({"values.yaml": "port: 81\n"})
    editor.client.workspace_did_change_watched_files(changed)
    assert await editor.hover() == "port: int = 81"
    editor.save({"values.yaml": "port: 81\nport: 82\n"})
    editor.client.workspace_did_change_watched_files(changed)
    assert [name for name, _, _ in await editor.diagnostics()] == ["values.yaml"]
    assert editor.client.diagnostics[editor.uri("values.yaml")][0].range.start.line == 1
