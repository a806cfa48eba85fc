"""Hover, completion, signature help, symbols and formatting."""

import pytest
from editor import Editor, apply
from lsprotocol import types
from pytest_lsp import client_capabilities


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("/// The port.\n/// Or `a_b`.\nlet p = 40 * 2\nx = ‸p", "let p: int = 80\n\nThe port.\nOr `a_b`."),
        ('k { ‸url = "h:${1 + 1}" }', 'url: string = "h:2"'),
        ('for n in [1, "a", 1] { k { x = ‸n } }', 'for n: int | string\n  = 1\n  = "a"'),
        ("macro m(a: int) { x = ‸a }\nm(3)", "a: int = 3"),
        ("/// Makes one.\nmacro m(a: int, b = 2) {}\n‸m(3)", "macro m(a: int, b?)\n\nMakes one."),
        ("let m = { a = { b = [1] } }\nx = m.‸a.b", "a: map = { b = [1] }"),
        ("/// Main.\n@deprecated\ndb main { p = 1 }\nx = ‸main.p", "db main\n\nMain."),
        ('schema "k" {\n  /// Doc.\n  p: float @doc("More.")\n}\nk { ‸p = 1 }', "p: float = 1.0\n\nDoc.\n\nMore."),
        ('x = ‸upper("a")', "upper(s)\n\n`s` in upper case."),
        ("let f = (a, b) => a\nx = ‸f(1, 2)", "let f(a, b)"),
        ("let a = 2\nif false { x = ‸a }", "let a: int = 2"),
        ("let a = 1 + 1\nk {\n  broken = (\n}\nx = ‸a", "let a: int = 2"),
        ("/// ![x](y) <b>\n‸a = 1", "a: int = 1\n\n!\\[x\\](y) \\<b>"),
        ('let upper = lower\nx = ‸upper("Ab")', "let upper: function"),
        ('let upper = lower\nif false { x = ‸upper("Ab") }', "let upper: function"),
        ('let upper = upper("a")\nx = ‸upper(upper)', "upper(s)\n\n`s` in upper case."),
        ("let m = { upper = s => s }\nx = m.‸upper(1)", None),
        (
            "let self = 1\nmacro @m() { set { a = ‸self.id } }",
            "self\n\nThe decorated block, as it was before this macro.",
        ),
        ('macro @m() { when self.‸has("a") {} }', "has(name)\n\nWhether the block has this field."),
        (
            'decorator_schema "text" {}\nschema "s" { content: string @‸text }',
            "@text\n\nThe `content` field that a text block fills.",
        ),
        ('let name = "s"\nschema "s" { p: float }\n@schema(name)\nk { ‸p = 1 }', "p: float = 1.0"),
        ("x = ‸nope", None),
        ("x = 1 // ‸x", None),
    ],
)
async def test_hover(editor: Editor, text: str, shown: str | None) -> None:
    editor.open(text)
    assert await editor.hover() == shown


async def test_a_value_cannot_end_its_code_block(editor: Editor) -> None:
    editor.open('‸a = "```"')
    assert (await editor.hover() or "").startswith("````wcl\n")


@pytest.mark.parametrize(
    "use",
    [
        "x = ‸raw",
        "x = db.‸pass",
        "‸x = base64_encode(db.pass)",
        "‸x = [db.pass]",
        "x = ‸raw +\n",
        "x = ‸raw\n@sensitive y =",
    ],
)
async def test_hover_withholds_secrets(editor: Editor, use: str) -> None:
    editor.open(f'let raw = "hunter2"\nk db {{ pass = raw @sensitive }}\n{use}')
    shown = await editor.hover() or ""
    assert "hunter2" not in shown and "aHVudGVy" not in shown
    assert shown.endswith("= <sensitive>") or " = " not in shown


PRELUDE = """\
let base = 1
let limits = { cpu = 1, memory = 2 }
schema "server" { host: string  port: int @optional }
decorator_schema "owner" { target = [block]  team: string }
macro probe(path, every = 5) {}
macro @traced() {}
server web-1 { host = "h"  let hidden = 1 }
db main { user = "u" }
"""


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ("x = ‸", "base limits web-1 server upper query", "hidden x let probe"),
        ("x = ba‸\ny = 1", "base y", ""),
        ("k {\n  near = 1\n  x = [1, upper(‸\n}\nother { far = 1 }", "near base", "far"),
        ('x = "a ${‸', "base", ""),
        ('x = "a ${ba‸} b"', "base", ""),
        ("x = <<E\n${‸\nE\n", "base", ""),
        ("for item, at in [] {\n  k { x = ‸", "item at", ""),
        ("for item in ‸\n", "base", "item"),
        ("if ‸", "base", ""),
        ("x = map([1], each => ‸", "each", ""),
        ("macro m(given) { x = ‸ }", "given base", ""),
        ("x = limits.‸", "cpu memory", "base"),
        ("x = main.‸\ny = 1", "user id", "host"),
        ("x = db.‸", "main", "user"),
        ("for it in [limits] { k { x = it.c‸ } }", "cpu", ""),
        ("x = query(server | .‸", "host port", "user"),
        ("x = query(‸", "server db", "base"),
        ("x = ref(‸)", "web-1 main", "base"),
        ('x = "a".‸', "upper", "base"),
        ('server b {\n  host = "h"\n  ‸\n}', "port probe let", "host import base"),
        ("server b {\n  po‸\n  other = 1", "host port", "upper"),
        ("broken = = 1\nserver b { ‸ }", "host", ""),
        ("‸", "probe server import", "traced"),
        ("@‸\nk {}", "owner traced deprecated", "probe"),
        ("@‸", "owner", ""),
        ('schema "s" {\n  a: int @‸\n}', "optional", ""),
        ('schema "s" {\n  a: ‸\n}', "int list", "base"),
        ("macro @m() { when self.‸", "id args has", "upper base"),
        ("macro @m() { when ‸", "self", ""),
        ("macro m() { x = ‸", "base", "self"),
        ("probe(‸", "path every base", ""),
        ("@owner(‸)\nk {}", "team", ""),
    ],
)
async def test_completion(editor: Editor, text: str, wanted: str, unwanted: str) -> None:
    editor.open(PRELUDE + text)
    found = set(await editor.completions())
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


@pytest.mark.parametrize("text", ["// ba‸", "/* ba‸ */", 'x = "ba‸"', "x = <<E\nba‸\nE\n", "let ‸", "x = 1‸"])
async def test_nothing_is_offered_where_no_known_name_belongs(editor: Editor, text: str) -> None:
    editor.open(PRELUDE + text)
    assert await editor.completions() == []


async def test_completion_replaces_what_was_typed_and_sees_imports(editor: Editor) -> None:
    editor.save({"lib.wcl": "/// Doc.\nexport let shared = 1\nlet own = shared\ns web-1 {}\n"})
    editor.open('import "lib.wcl"\nx = web-‸')
    items = await editor.client.text_document_completion_async(types.CompletionParams(**editor.at))
    assert isinstance(items, list | tuple)
    by_label = {item.label: item for item in items}
    assert "own" not in by_label and by_label["shared"].documentation == "Doc."
    edit = by_label["web-1"].text_edit
    assert isinstance(edit, types.TextEdit) and apply(editor.texts["main.wcl"], [edit]).endswith("x = web-1")


@pytest.mark.parametrize(
    ("text", "label", "active"),
    [
        ("x = substr(‸", "substr(s, start, end?)", "s"),
        ('x = substr("a,(", [1, 2][0], ‸)', "substr(s, start, end?)", "end?"),
        ('x = substr(upper("a"), 1‸', "substr(s, start, end?)", "start"),
        ('x = "a".replace(‸', "replace(s, from, to)", "from"),
        ('x = "${min(1, 2, 3, ‸', "min(a, b, …)", "…"),
        ("macro @m() { when self.has(‸", "has(name)", "name"),
        ("probe(every = ‸", "macro probe(path, every?)", "every?"),
        ("@owner(‸", "@owner(team: string)", "team: string"),
        ("a = 1 @validate(max = ‸", "@validate(min, max, pattern, one_of, custom_msg)", "max"),
        ("k {\n  let f = (a, b) => a\n  x = f(1, ‸\n}", "let f(a, b)", "b"),
        ("declare get(key: string) -> int\nx = get(‸", "get(key: string) -> int", "key: string"),
    ],
)
async def test_signature_help(editor: Editor, text: str, label: str, active: str) -> None:
    editor.open(PRELUDE + text)
    found = await editor.client.text_document_signature_help_async(types.SignatureHelpParams(**editor.at))
    assert found and found.active_parameter is not None
    [signature] = found.signatures
    bounds = (signature.parameters or [])[found.active_parameter].label
    assert not isinstance(bounds, str)
    assert (signature.label, signature.label[bounds[0] : bounds[1]]) == (label, active)


OUTLINED = 'let a = 1\nbroken = =\nif a { server web {\n  port = 1\n} }\nschema "s" { f: int }\n'


async def test_symbols_nest(editor: Editor) -> None:
    editor.open(OUTLINED)
    params = types.DocumentSymbolParams(editor.at["text_document"])
    symbols = await editor.client.text_document_document_symbol_async(params) or []
    nested = [symbol for symbol in symbols if isinstance(symbol, types.DocumentSymbol)]
    outline = [(symbol.name, [child.name for child in symbol.children or []]) for symbol in nested]
    assert outline == [("a", []), ("server web", ["port"]), ('"s"', ["f"])]
    assert editor.covered(editor.uri("main.wcl"), nested[1].range) == "server web {\n  port = 1\n}"


async def test_a_client_without_abilities_gets_plain_answers(unstarted: Editor) -> None:
    await unstarted.start(capabilities=types.ClientCapabilities())
    unstarted.open("/// *Doc*\nk { ‸a = 1 }")
    params = types.DocumentSymbolParams(unstarted.at["text_document"])
    symbols = await unstarted.client.text_document_document_symbol_async(params) or []
    assert [(symbol.name, getattr(symbol, "container_name", "?")) for symbol in symbols] == [("k", None), ("a", "k")]
    hover = await unstarted.client.text_document_hover_async(types.HoverParams(**unstarted.at))
    assert hover and hover.contents == types.MarkupContent(types.MarkupKind.PlainText, "a: int = 1")


@pytest.mark.parametrize("name", ["neovim", "emacs"])
async def test_other_editors_are_served(unstarted: Editor, name: str) -> None:
    await unstarted.start(capabilities=client_capabilities(name))
    unstarted.open("let a = 1\nx = ‸a")
    assert await unstarted.hover() == "let a: int = 1"
    assert "a" in await unstarted.completions()


@pytest.mark.parametrize(
    ("text", "formatted"),
    [
        ('a = 1\nk{b="😀"}\nc = 1\n', 'a = 1\nk {\n  b = "😀"\n}\nc = 1\n'),
        ("\ufeffa=1\r\nb=2", "\ufeffa = 1\r\nb = 2\r\n"),
        ("a = 1\n\n\n\nb = 1\n", "a = 1\n\nb = 1\n"),
        ("a = 1\n", "a = 1\n"),
        ("a=1\nb = = 2\n", "a=1\nb = = 2\n"),
    ],
)
async def test_formatting(editor: Editor, text: str, formatted: str) -> None:
    editor.open(text)
    params = types.DocumentFormattingParams(editor.at["text_document"], types.FormattingOptions(2, True))
    edits = await editor.client.text_document_formatting_async(params) or []
    assert (apply(text, edits), bool(edits)) == (formatted, text != formatted)
