"""`@override`, `remove`, `@hidden`, `@list`, and spreads and computed names in blocks."""

import pytest
from editor import Editor, apply
from lsprotocol import types
from pygls.exceptions import JsonRpcException

BASE = """\
/// The stage.
export let env: string = "dev"
schema "job" { tries: int @default(3) }
app web {
  /// How many.
  replicas = 2
  host = "web.${env}"
  debug = true
  resources { cpu = 1 }
  route main { path = "/" }
}
for id in ["db"] { store ${id} { size = 10 } }
job nightly {}
zone = "eu"
"""
STAGING = 'import "base.wcl"\n@override\napp web {\n  replicas = replicas + 1\n}\n'


def open_overlay(editor: Editor, text: str, over: str = "base.wcl") -> None:
    editor.save({"base.wcl": BASE, "staging.wcl": STAGING if over == "staging.wcl" else ""})
    editor.open(f'import "{over}"\n{text}')


@pytest.mark.parametrize("is_evaluated", [True, False])
@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        ("@override\napp ‸web {}", 4, "web"),
        ("@override\napp web { ‸replicas = 1 }", 6, "replicas"),
        ("@override\napp web { replicas = ‸replicas * 3 }", 6, "replicas"),
        ("@override\napp web { url = ‸host }", 7, "host"),
        ("@override\napp web { resources { cpu = ‸cpu * 2 } }", 9, "cpu"),
        ("@override\napp web { route ‸main {} }", 10, "main"),
        ("@override\napp web { remove [‸debug] }", 8, "debug"),
        ("@override\napp web { remove [‸resources] }", 9, "resources"),
        ("@override\napp web { remove [route#‸main] }", 10, "main"),
        ("@override\nstore db { size = ‸size * 2 }", 12, "size"),
        ("@override\njob nightly { tries = ‸tries + 1 }", 3, "tries"),
        ('@override\nlet ‸env = "prod"', 2, "env"),
        ('@override\nlet env = ‸env + "2"', 2, "env"),
        ('@override\n‸zone = "us"', 14, "zone"),
        ("remove [app#‸web]", 4, "web"),
    ],
)
async def test_an_override_leads_to_its_base(
    editor: Editor, text: str, line: int, word: str, is_evaluated: bool
) -> None:
    open_overlay(editor, f"if {str(is_evaluated).lower()} {{\n{text}\n}}")
    assert await editor.definitions() == [("base.wcl", line, word)]
    assert [code for _, code, _ in await editor.diagnostics() if str(code).startswith("E")] == []


async def test_a_use_in_the_base_leads_to_the_override_that_counts(editor: Editor) -> None:
    open_overlay(editor, '@override\nlet env = "prod"')
    editor.open(BASE.replace("${env}", "${‸env}"), "base.wcl")
    assert await editor.definitions() == [("main.wcl", 3, "env")]
    stack = 'env = "dev"  // base.wcl:2\nenv = "prod" // main.wcl:3 wins'
    assert await editor.hover() == f'let env: string = "prod"\n\nThe stage.\n\n{stack}'
    editor.open(BASE.replace("let env", "let ‸env"), "base.wcl")
    assert await editor.hover() == f'let env: string = "dev"\n\nThe stage.\n\n{stack}'


@pytest.mark.parametrize(
    ("text", "place", "shown"),
    [
        ("@override\napp web { replicas = ‸replicas * 10 }", ("staging.wcl", 4), 3),
        ("@override\napp web { ‸replicas = replicas * 10 }", ("staging.wcl", 4), 30),
        ("@override\napp web { replicas = replicas * 10 }\nx = web.‸replicas", ("main.wcl", 3), 30),
    ],
)
async def test_overrides_stack(editor: Editor, text: str, place: tuple[str, int], shown: int) -> None:
    open_overlay(editor, text, "staging.wcl")
    assert await editor.definitions() == [(*place, "replicas")]
    stack = "replicas = 2  // base.wcl:6\nreplicas = 3  // staging.wcl:4\nreplicas = 30 // main.wcl:3 wins"
    assert await editor.hover() == f"replicas: int = {shown}\n\nHow many.\n\n{stack}"


async def test_hover_in_a_base_shows_the_winner_in_each_document(editor: Editor) -> None:
    editor.save({"staging.wcl": STAGING, "prod.wcl": STAGING.replace("+ 1", "* 4"), "dev.wcl": 'import "base.wcl"'})
    editor.open(BASE.replace("replicas", "‸replicas"), "base.wcl")
    assert (await editor.hover() or "").split("\n\n")[2:] == [
        "replicas = 2 // base.wcl:6\nreplicas = 8 // prod.wcl:4 wins",
        "replicas = 2 // base.wcl:6\nreplicas = 3 // staging.wcl:4 wins",
    ]
    assert "replicas = 2«= 2 | 8 | 3»" in await editor.hinted("base.wcl")


@pytest.mark.parametrize(
    ("text", "stack"),
    [
        ("@override\njob nightly { ‸tries = 5 }", "tries = 3 // base.wcl:3\ntries = 5 // main.wcl:3 wins"),
        ('@override\n‸zone = "us"', 'zone = "eu" // base.wcl:14\nzone = "us" // main.wcl:3 wins'),
        (
            '@override\n‸zone = "hunter2" @sensitive',
            "zone = <sensitive> // base.wcl:14\nzone = <sensitive> // main.wcl:3 wins",
        ),
        ('@override\n‸zone = "hunter2"\n@sensitive )', "zone = … // base.wcl:14\nzone = … // main.wcl:3 wins"),
    ],
)
async def test_hover_shows_what_an_override_replaces(editor: Editor, text: str, stack: str) -> None:
    open_overlay(editor, text)
    assert (await editor.hover() or "").split("\n\n")[1:] == [stack]


async def test_an_external_variable_wins_over_an_override(unstarted: Editor) -> None:
    await unstarted.start({"variables": {"env": "test"}})
    open_overlay(unstarted, '@override\nlet ‸env = "prod"')
    assert (await unstarted.hover() or "").endswith(
        'env = …      // main.wcl:3\nenv = "test" // the external variable wins'
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("replicas", "@override\napp web { ‸replicas = replicas * 3 }"),
        ("replicas", "if false {\n@override\napp web { ‸replicas = 0 }\n}"),
        ("debug", "@override\napp web { remove [‸debug] }"),
        ("cpu", "@override\napp web { resources { ‸cpu = 4 } }"),
        ("main", "@override\napp web { route ‸main { port = 1 } }"),
        ("size", "@override\nstore db { ‸size = 1 }"),
        ("size", "if false {\n@override\nstore db { ‸size = 1 }\n}"),
        ("size", "@override\nstore db { remove [‸size] }"),
        ("env", '@override\nlet ‸env = "prod"'),
        ("nightly", "remove [job#‸nightly]"),
        ("nightly", "@override\njob ‸nightly {}"),
    ],
)
async def test_a_rename_reaches_the_base_and_every_other_overlay(editor: Editor, name: str, text: str) -> None:
    editor.save({"other.wcl": STAGING})
    open_overlay(editor, text)
    wanted = {file: text.replace(name, "fresh") for file, text in editor.texts.items() if name in text}
    assert await editor.renamed("fresh") == wanted


async def test_a_base_that_reads_a_let_of_its_own_name_keeps_it_apart(editor: Editor) -> None:
    text = "let § = 1\napp a { old = § }\n@override\napp a { old = old + 1 }"
    editor.open(text.replace("§", "‸old", 1).replace("§", "old"))
    assert await editor.renamed("fresh") == {"main.wcl": text.replace("§", "fresh")}


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ("@‸", "override hidden list", ""),
        ("@list(‸", "id", ""),
        ("@override\napp ‸ {}", "web", "db nightly"),
        ("@override\nstore ‸", "db", "web"),
        ("@override\nlet ‸", "env", "zone"),
        ("@override\n‸", "zone app", ""),
        ("@override\napp web {\n  ‸\n}", "replicas debug resources remove", "size"),
        ("@override\nstore db {\n  ‸\n}", "size", "replicas"),
        ("@override\napp web { resources { ‸ } }", "cpu", "replicas"),
        ("@override\napp web { url = ‸ }", "host replicas", "size"),
        ("@override\napp web { remove [‸] }", "debug resources", "size upper"),
        ("remove [‸", "zone app", "upper"),
        ("k { ‸ }", "let", "remove"),
        ("k { ...‸ }", "env", "let"),
        ('k { "${‸}" = 1 }', "env", "let"),
        ('k a { ...{ made = 1 }, "${env}_x" = 2 }\nx = a.‸', "made dev_x", ""),
        ("@list\nk a { ...{ made = 1 }, b = ‸ }", "env", "made"),
        ("@hidden\nk a { @hidden\nb = 1 }\nx = a.‸", "b", ""),
    ],
)
async def test_completion(editor: Editor, text: str, wanted: str, unwanted: str) -> None:
    open_overlay(editor, text)
    found = set(await editor.completions())
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


async def test_a_field_that_a_spread_made_leads_to_it(editor: Editor) -> None:
    editor.open("let extra = { extra = 1 }\nk a { ...extra }\nx = a.‸extra")
    assert await editor.definitions() == [("main.wcl", 2, "...extra")]
    assert await editor.hover() == "extra: int = 1"
    editor.open("let extra = { extra = 1 }\nk a { ...‸extra }\nx = a.extra")
    assert await editor.references() == [("main.wcl", 1, "extra"), ("main.wcl", 2, "extra")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("k a { ...{ p = 1 } }\nx = a.‸p", "main.wcl:1 computes it"),
        ('for id in ["a"] { k ${id} {} }\n@override\nk ‸a {}', "main.wcl:1 computes it"),
        ('schema "k" { ‸p: int }\nif false { k { ...{ p = 1 } } }', "main.wcl:2 may or may not"),
        ('@list(id = "p")\nschema "k" { ‸p: string }', "main.wcl:1 may or may not"),
    ],
)
async def test_a_name_that_is_made_is_not_renamed(editor: Editor, text: str, reason: str) -> None:
    editor.open(text)
    with pytest.raises(JsonRpcException, match=reason):
        await editor.renamed("q")


async def test_an_override_of_nothing_is_reported(editor: Editor) -> None:
    open_overlay(editor, "@override\napp wbe {}")
    assert [(name, text) for name, _, text in await editor.diagnostics()] == [("main.wcl", "app wbe")]


async def test_outline_and_formatting(editor: Editor) -> None:
    editor.open('@override\n"a-b" x{...m\n"${n}"=[for i in r{i},...r]??1\nremove[c]}\nlet t:u8')
    document = editor.at["text_document"]
    symbols = await editor.client.text_document_document_symbol_async(types.DocumentSymbolParams(document))
    assert symbols and isinstance(symbols[0], types.DocumentSymbol)
    assert [symbol.name for symbol in [*symbols, *(symbols[0].children or [])]] == ['"a-b" x', "t", '"${n}"']
    options = types.FormattingOptions(2, True)
    edits = await editor.client.text_document_formatting_async(types.DocumentFormattingParams(document, options))
    assert apply(editor.texts["main.wcl"], edits or []) == (
        '@override\n"a-b" x {\n  ...m\n  "${n}" = [for i in r { i }, ...r] ?? 1\n  remove [c]\n}\nlet t: u8\n'
    )
