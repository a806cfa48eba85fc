"""Quick fixes as code actions, and the ways to a code's help. The core tests what each fix does."""

import asyncio
from typing import Any

import pytest
from editor import Editor, apply
from lsprotocol import types


async def help_for(editor: Editor, code: str) -> Any:
    return await asyncio.wrap_future(editor.client.protocol.send_request("wcl/help", {"code": code}))


async def fixes(editor: Editor, only: list[str] | None = None) -> list[str]:
    """The text after each fix at the cursor."""
    at = types.Range(editor.at["position"], editor.at["position"])
    params = types.CodeActionParams(editor.at["text_document"], at, types.CodeActionContext([], only))
    texts = []
    for action in await editor.client.text_document_code_action_async(params) or []:
        assert isinstance(action, types.CodeAction) and action.edit and action.edit.changes and action.diagnostics
        texts.append(apply(editor.texts["main.wcl"], action.edit.changes[editor.uri("main.wcl")]))
    return texts


@pytest.mark.parametrize(
    ("text", "mended"),
    [
        ('port = 1\nx = "😀${‸prot}"\ny = prot', 'port = 1\nx = "😀${port}"\ny = prot'),
        ("mode = ‸0644", "mode = 0o644"),
        ('schema "k" { a: int }\r\n‸k x {}\r\n', 'schema "k" { a: int }\r\nk x {\r\n  a = 0\r\n}\r\n'),
        ("let ‸spare = 1\na = 2\n", "a = 2\n"),
    ],
)
async def test_the_first_fix_mends_the_text(editor: Editor, text: str, mended: str) -> None:
    editor.open(text)
    assert (await fixes(editor))[0] == mended
    assert await fixes(editor, ["refactor"]) == []
    editor.open("‸a = 1\nb = nope")
    assert await fixes(editor) == []


@pytest.mark.parametrize(
    ("settings", "link"),
    [
        ({"codeLink": "https://example.test/codes#{anchor}", "variables": {"n": 1}}, "https://example.test/codes#e040"),
        ({"codeLink": "wcl-help:/{code}.md", "wcl": {"variables": {"n": 1}}}, "wcl-help:/E040.md"),
    ],
)
async def test_a_code_links_to_its_help(unstarted: Editor, settings: object, link: str) -> None:
    await unstarted.start(settings)
    unstarted.open("a = n\nb = ‸nope")
    for _ in ["as started", "after new options"]:
        assert await unstarted.diagnostics() == [("main.wcl", "E040", "nope")]
        assert unstarted.client.diagnostics[unstarted.uri("main.wcl")][0].code_description == types.CodeDescription(
            link
        )
        changed = types.DidChangeConfigurationParams({"wcl": {"variables": {"n": 2}}})
        unstarted.client.workspace_did_change_configuration(changed)
    assert (await unstarted.whole_hover(), unstarted.client.messages) == (None, [])


@pytest.mark.parametrize("link", [1, "codes.md#{anchor}", "https://example.test/{other}"])
async def test_a_bad_link_is_reported_and_the_options_stand(unstarted: Editor, link: object) -> None:
    await unstarted.start({"codeLink": link, "variables": {"n": 1}})
    unstarted.open("a = n")
    assert await unstarted.diagnostics() == []
    [warning] = unstarted.client.messages
    assert "`codeLink` was ignored" in warning.message


async def test_without_a_link_the_hover_has_the_help(unstarted: Editor) -> None:
    await unstarted.start({"codeLink": ""})
    unstarted.open("let ‸spare = 1")
    page = await help_for(unstarted, "w002")
    assert page.startswith("### W002: A `let` is never used.\n") and "```wcl\n" in page and "```wcl " not in page
    assert await unstarted.whole_hover() == f"```wcl\nlet spare: int = 1\n```\n\n---\n\n{page}"
    assert await help_for(unstarted, "E999") is None
    unstarted.open("a = ‸nope")
    assert (await unstarted.whole_hover() or "").startswith("### E040: ")


async def test_so_it_has_for_a_client_that_shows_no_links(unstarted: Editor) -> None:
    await unstarted.start({"codeLink": "https://example.test/#{anchor}"}, types.ClientCapabilities())
    unstarted.open("a = ‸nope")
    assert (await unstarted.whole_hover() or "").startswith("E040: ")
