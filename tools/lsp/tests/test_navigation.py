"""Definitions, references and rename."""

import pytest
from editor import Editor
from lsprotocol import types
from pygls.exceptions import JsonRpcException

# Each `§` is the name `old`, and is one thing; any `old` that is written out is another. Renaming from any `§` must
# change all of them and nothing else.
SAME_THING = {
    "shadowed let": "let § = 1\na { let old = 2  x = old }\nb { y = § }",
    "not itself": "let § = 1\na { old = §  x = old }",
    "interpolation": 'let § = 1\na = "old ${§}" // old\nb = <<E\n${§} old\nE\nn n-${§} {}',
    "discarded branch": "let § = 1\nif false { a { x = § } } else if § > 1 { y = § }",
    "let in a discarded branch": "let old = 0\nif false { a { let § = 1  x = § } }\ny = old",
    "either branch": "if true { let § = 1 } else { let § = 2 }\nx = §",
    "may be hidden": "let § = 1\na { if false { let § = 2 }  x = § }",
    "empty loop": "let old = []\nfor §, i in old { a { old = 1  x = § } }",
    "let in a loop": "for i in [1] { let § = i  a { x = § } }\nold = 1\ny = old",
    "uncalled macro": "let § = 1\nmacro m(a = §) { x = § }\nmacro k(old) { x = old }",
    "parameter": 'macro m(§) { s § { old = § }  t #old {} }\nm(§ = "a")',
    "attribute macro": "macro @m(§) { when § > 0 { inject { old = § } } }\n@m(§ = 1)\na {}",
    "lambda": "let § = 1\nlet _f = old => old + 1\nlet _g = x => x + §",
    "lambda parameter": "let old = 1\nx = map([old], § => map([§], y => y + §))",
    "local let": "let old = 1\nx = map([1], y => { let § = old + y  § * 2 })",
    "function": "let § = x => x\na { old = §(1)  y = (2).§()  z = map([1], v => §(v)) }",
    "key that is called": "let § = x => x\nlet m = { old = x => x }\na = [m.old(1), §(1), (1).§()]",
    "fragment of a macro": (
        "macro m(id) { partial a ${id} { c = 1 } }\n"
        'm("x")\nm("y")\npartial a x { § = 1  d = § }\npartial a y { old = 2 }'
    ),
    "fragment of a loop": 'for i in ["x"] { partial a ${i} { § = 1 } }\npartial a x { if false { b = § } }\npartial a { old = 2 }',
    "variable in a list": "let old = [1]\nx = [for § in old { §, if § > 1 { ...[§] } }, ...old]",
    "variable in a map": 'let old = [1]\nx = { for v, § in old { "k${§}" = §, old = v } }',
    "let in a list": "let old = 1\nx = [if true { let § = old, § } else { old }, old]",
    "spread and fallback": "let § = null\nx = [...§, § ?? 1, { ...§, old = § }]",
    "field of a variable in a list": "a x { § = 1 }\nb y { old = 2 }\nc = [for it in query(a) { it.§ }]",
    "partial let": "partial let § = [1]\npartial let § = [2]\nx = §",
    "macro": "macro §() { a = 1 }\nb { §() }\nif false { §() }\nold = 1",
    "decorator": 'decorator_schema "§" { target = [block] }\n@§\na {}\nx = query(a | has(@§))',
    "field": 'a x { § = 1 }\na y { old = 2 }\nb = [x.§, a.x.§, ref(x).§, x["§"], y.old]\nm = { old = 1 }.old',
    "field in a discarded branch": "a x { § = 1 }\nif false { b = a.x.§ }",
    "field through a let": "a x { § = 1 }\nlet it = ref(x)\nb = it.§",
    "quoted attribute": 'a x { "§" = 1  b = § }\nc = x.§',
    "children of fragments": "partial a x { c k { § = 1 } }\npartial a x { c k { b = § } }",
    "header": "§ = true\nb { if § { old = false } }",
    "column": "table t {\n  §: int\n  | 1 |\n}\nfor row in t { a { x = row.§ } }\ny = query(table#t | .§)",
    "fragments": "partial a x { § = 1 }\npartial a x { b = § }",
    "attribute of a macro": "macro m() { § = 1 }\na { m()  b = § }\nif false { c { m()  d = § } }",
    "schema field": 'schema "a" { §: int @default(1) }\na x { § = 2 }\na y {}\nb = y.§\nc = query(a | .§)\nold = 1',
    "ID": 'a § { p = 1 }\nb = [§, #§, §.p, a.§.p, ref("§").p, ref(a#§).p]\nc = "old"',
    "kind": 'schema "§" { p: int }\n§ x { p = 1 }\nb = [§.x.p, query(§ | .p)]\n@schema("§")\nc { p = 1 }',
    "table": "table § {\n  n: int\n  | 1 |\n}\na = [§, query(table#§ | .n)]",
    "column or parameter": (
        "macro @m(§) {\n  update table#t { remove_rows where n > § }\n  update table#u { remove_rows where old > 1 }\n}\n"
        "@m(1)\na {\n  table t {\n n: int\n | 1 |\n }\n  table u {\n old: int\n | 1 |\n }\n}"
    ),
    "validation": 'validation "v" { let § = 1  check = § > 0  message = "${§}" }\nold = 1',
    "table cell and decorator": "let § = 1\ntable t {\n  n: int @validate(min = §)\n  | § |\n}",
}


@pytest.mark.parametrize("text", SAME_THING.values(), ids=SAME_THING)
async def test_rename_changes_one_thing_everywhere(editor: Editor, text: str) -> None:
    parts = text.split("§")
    for at in range(1, len(parts)):
        editor.open("old".join(parts[:at]) + "o‸ld" + "old".join(parts[at:]))
        assert await editor.renamed("fresh") == {"main.wcl": text.replace("§", "fresh")}
    assert [code for _, code, _ in await editor.diagnostics() if str(code).startswith("E")] == []


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("let ‸a = 1\nlet b = 2\nx = a + b", "b", "defined twice"),
        ("let ‸a = 1\nk { b = 1  x = a }", "b", "capture or clash with the name at main.wcl:2"),
        ("let b = 1\nif false { k { let ‸a = 1  x = a + b } }", "b", "capture"),
        ("let ‸a = 1\nlet _f = b => a + b", "b", "capture"),
        ("macro m(‸a) { b = 1  x = a + b }", "b", "capture"),
        ("if false { let ‸a = 1  let b = 2 }", "b", "clash"),
        ('let ‸f = s => s\nx = f("a")\nif false { y = upper("a") }', "upper", "capture"),
        ("let ‸a = 1\nx = a", "a-b", "not a valid name"),
        ("let ‸a = 1\nx = a", "null", "not a valid name"),
        ("let ‸a = 1\nx = a +", "b", "syntax errors"),
        ('x = ‸upper("a")', "b", "not defined"),
        ("x = ‸1", "b", "no name here"),
        ("for i in [1] { n n-${i} {} }\nx = ‸n-1", "b", "main.wcl:1 computes it"),
        ("k x { ‸p = 1 }\nlet _f = s => s.p", "q", "main.wcl:2 may or may not"),
        ('k x { ‸p = 1 }\nif false { y = has(x, "p") }', "q", "main.wcl:2 may or may not"),
        ('schema "s" { ‸p: int }\nif false { table t : s = [{ p = 1 }] }', "q", "main.wcl:2 may or may not"),
        ("k ‸x {}\nn = len(x.id)", "longer", "change the document's values"),
    ],
)
async def test_an_unsafe_rename_is_refused(editor: Editor, text: str, name: str, reason: str) -> None:
    editor.open(text)
    with pytest.raises(JsonRpcException, match=reason):
        await editor.renamed(name)


async def test_a_name_is_followed_through_every_entry(editor: Editor) -> None:
    files = {
        "lib.wcl": "export let base = 1\n",
        "relay.wcl": 'import "lib.wcl"\r\nexport base\r\n',
        "b.wcl": 'import "relay.wcl"\ny = "😀${base}"\n',
        "unrelated.wcl": "let base = 2\nz = base\n",
    }
    editor.save(files)
    editor.open('import "lib.wcl"\nx = ba‸se\n', "a.wcl")
    assert await editor.definitions() == [("lib.wcl", 1, "base")]
    uses = [("a.wcl", 2, "base"), ("b.wcl", 2, "base"), ("relay.wcl", 2, "base")]
    assert await editor.references(with_definitions=False) == uses
    assert await editor.references() == sorted([*uses, ("lib.wcl", 1, "base")])
    changed = {name: text.replace("base", "first") for name, text in editor.texts.items() if name != "unrelated.wcl"}
    assert await editor.renamed("first") == changed
    prepared = await editor.client.text_document_prepare_rename_async(types.PrepareRenameParams(**editor.at))
    assert prepared == types.Range(types.Position(1, 4), types.Position(1, 8))


async def test_a_capture_in_another_entry_is_refused(editor: Editor) -> None:
    editor.save({"lib.wcl": "", "b.wcl": 'import "lib.wcl"\nk { first = 1  y = base }\n'})
    editor.open("export let ‸base = 1\n", "lib.wcl")
    with pytest.raises(JsonRpcException, match="b.wcl:2"):
        await editor.renamed("first")


async def test_a_library_is_not_edited(unstarted: Editor) -> None:
    await unstarted.start({"libPaths": ["libs"]})
    unstarted.save({"libs/net.wcl": "export let base = 1\n"})
    unstarted.open("import <net.wcl>\nx = ‸base\n", "app/main.wcl")
    assert await unstarted.definitions() == [("libs/net.wcl", 1, "base")]
    with pytest.raises(JsonRpcException, match="library"):
        await unstarted.renamed("first")


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        ("if false {\n let a = 1\n} else {\n let a = 2\n}\nx = ‸a", 4, "a"),
        ("let a = 1\nfor a in [1] {\n k { a = 2\n x = ‸a } }", 2, "a"),
        ('schema "k" {\n p: int\n}\nk { ‸p = 1 }', 2, "p"),
        ('schema "k" {}\n‸k {}', 1, "k"),
        ("for i in [1] {\n n n-${i} {}\n}\nx = ‸n-1", 2, "n-${i}"),
        ("macro @m() { inject {\n p = 1 } }\n@m\nk { x = ‸p }", 2, "p"),
        ('y = 1\nlet upper = lower\nx = ‸upper("Ab")', 2, "upper"),
        ("let f = x => x\nk {\n let f = [1][0]\n x = ‸f(f) }", 1, "f"),
        ("a x {}\nmacro m() { r = ref(‸x).kind }\nk {\n b x {}\n m() }", 4, "x"),
        ('a x {}\nmacro m() { r = ref("‸x").kind }\nk {\n b x {}\n m() }', 4, "x"),
        ("let a = 1\nbroken = = \nx = ‸a", 1, "a"),
    ],
)
async def test_definition(editor: Editor, text: str, line: int, word: str) -> None:
    editor.open(text)
    assert await editor.definitions() == [("main.wcl", line, word)]


async def test_an_import_leads_to_its_files_and_a_fragment_to_its_entry(editor: Editor) -> None:
    editor.save({"parts/a.wcl": "", "parts/b.wcl": ""})
    editor.open('import "par‸ts/*.wcl"\nlet env = 1\n')
    assert await editor.definitions() == [("parts/a.wcl", 1, ""), ("parts/b.wcl", 1, "")]
    editor.open("x = ‸env\n", "parts/a.wcl")
    assert await editor.definitions() == [("main.wcl", 2, "env")]
