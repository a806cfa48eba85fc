"""Lists and maps that are built with `for`, `if` and `...`; `??`; and quoted kinds."""

import pytest
from editor import Editor

APPS = 'app a { port = 1 }\napp b { port = 2 }\nlet team = { lead = "x" }\n'


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("x = [for ‸p in [1, 2] { p }]", "for p: int\n  = 1\n  = 2"),
        ("x = [for p, i in [7] { ‸i }]", "for i: int = 0"),
        ("x = [for p in [1, 2] { if p > 1 { let q = p * 2, ‸q } }]", "let q: int = 4"),
        ("x = [for p in [0, 2] { if p == 0 { 0 } else { let q = 4 / p, ‸q } }]", "let q: int = 2"),
        ("x = [for s in query(app) { s.‸port }]", "port: int\n  = 1\n  = 2"),
        ('x = { for e in entries(team) { "t/${e.‸key}" = 1 } }', 'key: string = "lead"'),
        ("for n in [1, 2] { k { x = [for ‸p in [n] { p }] } }", "for p: int\n  = 1\n  = 2"),
        ("x = map([1], n => [for p in [n] { ‸p }])", "for p"),
        ("x = { ...‸team }", 'let team: map = { lead = "x" }'),
        ("x = team.none ?? ‸a.port", "app a"),
        ('let raw = ["hunter2"] @sensitive\nx = [for ‸p in raw { len(p) }]', "for p: string = <sensitive>"),
        ('let raw = "hunter2" @sensitive\nx = [for ‸p in split(raw, "t") { 1 }]', "for p: string = <sensitive>"),
    ],
)
async def test_hover(editor: Editor, text: str, shown: str) -> None:
    editor.open(APPS + text)
    assert await editor.hover() == shown


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ("x = [‸", "for if team", ""),
        ("x = [for p in ‸", "team", "p"),
        ("x = [for p in ‸ { p }]", "team", "p"),
        ("x = [for p, i in [] { ‸", "p i team", ""),
        ("x = [for p in [] { p }, ‸]", "team", "p"),
        ("x = [for s in query(app) { s.‸", "port id", "team"),
        ("x = { for e in entries(team) { k = e.‸", "key value", "team"),
        ("x = { ...‸", "team", "let"),
        ("x = [...team.‸]", "lead", "team"),
        ("x = { if ‸", "team", ""),
        ("x = null ?? ‸", "team", ""),
    ],
)
async def test_completion(editor: Editor, text: str, wanted: str, unwanted: str) -> None:
    editor.open(APPS + text)
    found = set(await editor.completions())
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


async def test_a_field_of_a_loop_variable_leads_to_each_attribute(editor: Editor) -> None:
    editor.open(APPS + "x = [for s in query(app) { s.‸port }]")
    assert await editor.definitions() == [("main.wcl", 1, "port"), ("main.wcl", 2, "port")]


async def test_a_quoted_kind_leads_to_its_schema_and_is_renamed_with_it(editor: Editor) -> None:
    text = 'schema "a-b" { n: int }\n"a-b" x { n = 1 }\nk { "a-b" {  n = 2 } }\ny = k["a-b"].n'
    editor.open(text.replace('"a-b" x', '"a‸-b" x'))
    assert await editor.definitions() == [("main.wcl", 1, "a-b")]
    assert await editor.renamed("c") == {"main.wcl": text.replace("a-b", "c")}
