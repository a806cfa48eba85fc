"""Inlay hints, folds, semantic tokens, highlights and workspace symbols."""

import re
from pathlib import Path
from typing import Any

import pytest
from editor import Editor, apply
from lsprotocol import types

MANUAL = (Path(__file__).parents[3] / "docs" / "language-server.md").read_text()


def without_hints(text: str) -> str:
    return re.sub("«.*?»", "", text)


@pytest.mark.parametrize(
    "text",
    [
        'let base = 80\nport = base + 1«= 81»\nurl = "😀:${port}"«= "😀:81"» // note',
        'a = -1\nb = "x"\nc = [1, { d = :e }]\nlet f = x => x\ng = [f(a)]«= [-1]»',
        "a = 1\nb = [\n  a,\n]\nc = <<END\n${a}\nEND\nd = max(\n  a, 2\n)«= 2»",
        "for i in [1, 2, 1] { k { n = i * 2«= 2 | 4» } }",
        "for i in range(0, 9) { k { n = i«= 0 | 1 | 2 | …» } }",
        "macro m(x) { n = x«= true» }\nm(true)\nif false { never = 1 + 1 }",
        "a = nope + 1\nb = 1 + 1«= 2»\nk x {}\nc = ref(x)",
        "a = 1 + 1«= 2»\r\nb = )\r\nc = a«= 2»",
        "k x { n = 1«overridden: 3» }\n@override\nk x { n = n * 3«= 3» }",
        'let s = "hunter2" @sensitive\na = upper(s)«= <sensitive>»\nb = len(s)«= <sensitive>»\nc = 1 + 1«= 2»',
        'let part = "hun" + "ter"«= <sensitive>»\n@sensitive\ns = part + "2"«= <sensitive>»',
        'schema "k" { p: string @sensitive }\nk { p = upper("x")«= <sensitive>» }',
        'schema "k" { p: string @sensitive) }\nk { p = upper("x") }',
        'k x { p = "a"«overridden: <sensitive>» }\n@override\nk x { p = "hunter2" @sensitive }',
    ],
)
async def test_hints(editor: Editor, text: str) -> None:
    editor.open(without_hints(text))
    assert await editor.hinted() == text


async def test_the_manuals_hints_and_hover(editor: Editor) -> None:
    [hinted] = re.findall(r"```text\n([^`]*«[^`]*)```", MANUAL)
    editor.open(without_hints(hinted))
    assert await editor.hinted() == hinted
    files = dict(re.findall(r"```wcl file=(\S+)\n(.*?)```", MANUAL, re.DOTALL))
    editor.save(files)
    editor.open(files["prod.wcl"].replace("replicas", "‸replicas", 1), "prod.wcl")
    assert f"```text\n{await editor.hover()}\n```" in MANUAL


async def test_hints_are_for_the_range_and_follow_a_variable(unstarted: Editor) -> None:
    await unstarted.start({"variables": {"n": 5}})
    unstarted.open("let n = 1\na = n\nb = n")
    assert await unstarted.hinted() == "let n = 1«overridden: 5»\na = n«= 5»\nb = n«= 5»"
    second = types.Range(types.Position(1, 0), types.Position(2, 0))
    params = types.InlayHintParams(unstarted.at["text_document"], second)
    assert [hint.position.line for hint in await unstarted.client.text_document_inlay_hint_async(params) or []] == [1]


async def test_a_secret_of_one_document_is_withheld_for_all(editor: Editor) -> None:
    editor.save({"a.wcl": 'import "part.wcl"', "b.wcl": 'import "part.wcl"\nschema "k" { p: string @sensitive }'})
    editor.open('k { p = upper("x") }', "part.wcl")
    assert await editor.hinted("part.wcl") == 'k { p = upper("x")«= <sensitive>» }'


async def test_an_edit_refreshes_only_other_files_that_it_bears_on(editor: Editor) -> None:
    editor.open('import "lib.wcl"\na = n')
    editor.open("export let n = 1", "lib.wcl")
    editor.open("x = 1", "apart.wcl")
    await editor.diagnostics()
    before = editor.refreshes
    editor.replace("1", "2", "apart.wcl")
    await editor.diagnostics()
    assert editor.refreshes == before
    editor.replace("1", "2", "lib.wcl")
    await editor.diagnostics()
    assert editor.refreshes > before
    assert await editor.hinted() == 'import "lib.wcl"\na = n«= 2»'


FOLDED = """\
import? "a.wcl"
import? "b.wcl"
// One.
// Two.
k x {
  list = [{
    a = 1 // Not a run
  }, { // of comments.
    a = 2
  }]
  if true {
    text = <<END
{
END
  } else {
    n = max(1,
      2)
  }
}
/* Three.
*/
empty {
}
broken = )
schema "s" {
  a: int
}
"""


async def test_folds(editor: Editor) -> None:
    editor.open(FOLDED)
    folds = await editor.client.text_document_folding_range_async(types.FoldingRangeParams(editor.at["text_document"]))
    assert [(fold.start_line + 1, fold.end_line + 1, fold.kind) for fold in folds or []] == [
        (1, 2, "imports"),
        (3, 4, "comment"),
        *((start, end, None) for start, end in [(5, 18), (6, 9), (8, 9), (11, 14), (12, 14), (15, 17), (16, 17)]),
        (20, 21, "comment"),
        (25, 26, None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        'let n«variable declaration» = 1\na«property declaration» = "😀${n«variable»}" + nope',
        (
            "k«type» x«namespace declaration» {}\n@hidden«decorator defaultLibrary»\n"
            "a«property declaration» = x«namespace».id«property»"
        ),
        (
            "let len«function declaration» = s«parameter declaration» => upper«function defaultLibrary»(s«parameter»)\n"
            "a«property declaration» = len«function»(1)"
        ),
        (
            "macro m«macro declaration»(p«parameter declaration») { a«property declaration» = p«parameter» }\n"
            "if false { m«macro»(p«parameter» = 1) }"
        ),
        'schema "k" { f«property declaration»: int }\nb = )\nsymbol_set s«enum declaration» { :a }',
    ],
)
async def test_semantic_tokens(unstarted: Editor, text: str) -> None:
    legend = (await unstarted.start()).capabilities.semantic_tokens_provider.legend
    unstarted.open(without_hints(text))
    document = unstarted.at["text_document"]
    tokens = await unstarted.client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(document))
    assert tokens
    line, column, edits = 0, 0, []
    for at in range(0, len(tokens.data), 5):
        down, right, length, kind, bits = tokens.data[at : at + 5]
        line, column = line + down, right + (0 if down else column)
        modifiers = [name for bit, name in enumerate(legend.token_modifiers) if bits >> bit & 1]
        end = types.Position(line, column + length)
        edits.append(types.TextEdit(types.Range(end, end), f"«{' '.join([legend.token_types[kind], *modifiers])}»"))
    assert apply(without_hints(text), edits) == text


async def test_semantic_tokens_of_a_range(editor: Editor) -> None:
    editor.open("a = 1\nbb = 2\nc = 3")
    second = types.Range(types.Position(1, 0), types.Position(2, 0))
    params = types.SemanticTokensRangeParams(editor.at["text_document"], second)
    tokens = await editor.client.text_document_semantic_tokens_range_async(params)
    assert tokens and list(tokens.data) == [1, 0, 2, 2, 1]


async def test_highlights_are_the_references_in_the_file(editor: Editor) -> None:
    editor.save({"lib.wcl": "other = n"})
    editor.open('import "lib.wcl"\nn = 1\na = ‸n\nb = map([1], n => n)')
    found = await editor.client.text_document_document_highlight_async(types.DocumentHighlightParams(**editor.at))
    kinds = types.DocumentHighlightKind
    assert [(it.range.start.line + 1, it.kind) for it in found or []] == [(2, kinds.Write), (3, kinds.Read)]


async def test_workspace_symbols_come_from_disk_and_buffers_with_the_closest_first(editor: Editor) -> None:
    editor.save({"a/b.wcl": "let wide_bar = 1\r\nlet cobweb = 2", "main.wcl": "let web_old = 1", "c.txt": "web = 1"})
    editor.open("broken = )\nservice Web { port = 1 }")
    found: Any = await editor.client.workspace_symbol_async(types.WorkspaceSymbolParams("wEb"))
    assert editor.places(symbol.location for symbol in found) == [
        ("main.wcl", 2, "service Web { port = 1 }"),
        ("a/b.wcl", 2, "let cobweb = 2"),
        ("a/b.wcl", 1, "let wide_bar = 1"),
    ]
    found = await editor.client.workspace_symbol_async(types.WorkspaceSymbolParams(""))
    assert (len(found), found[-1].name, found[-1].container_name) == (4, "port", "service Web")
