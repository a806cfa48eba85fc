"""The server sends a client only what that has said it understands."""

from pathlib import Path
from typing import Any

import pytest
from editor import Editor
from lsprotocol import types
from test_protocol import END, END_OF_TEXT, START_OF_TEXT, message, opening, question, session

LITERALS = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}
WHOLE = {"range": {"start": START_OF_TEXT, "end": END_OF_TEXT}, "context": {"diagnostics": []}}


def answers(folder: Path, abilities: object, text: str, asked: bytes) -> list[Any]:
    """The server's capabilities, and the answer."""
    start = message("initialize", {"capabilities": {"textDocument": abilities}}, id="start")
    first, answer, _ = [found for found in session(folder, start + opening(text) + asked + END) if "id" in found]
    return [first["result"]["capabilities"], answer["result"]]


def test_code_actions_need_literals(tmp_path: Path) -> None:
    def fixes(abilities: object) -> list[Any]:
        return answers(tmp_path, {"codeAction": abilities}, "port = 1\na = prot", question("codeAction", 0, 0, **WHOLE))

    offered, found = fixes({})
    assert "codeActionProvider" not in offered and found == []
    offered, [fix] = fixes(LITERALS)
    assert offered["codeActionProvider"] and fix["edit"] and "isPreferred" not in fix
    _, [fix] = fixes({**LITERALS, "isPreferredSupport": True})
    assert fix["isPreferred"]


@pytest.mark.parametrize(("prepares", "provider"), [(False, True), (True, {"prepareProvider": True})])
def test_rename_has_options_only_for_a_client_that_prepares(tmp_path: Path, prepares: bool, provider: object) -> None:
    offered, _ = answers(tmp_path, {"rename": {"prepareSupport": prepares}}, "a = 1", question("hover", 0, 0))
    assert offered["renameProvider"] == provider


@pytest.mark.parametrize("formats", [["markdown", "plaintext"], ["plaintext", "markdown"]])
def test_a_hover_has_the_preferred_format(tmp_path: Path, formats: list[str]) -> None:
    _, hover = answers(tmp_path, {"hover": {"contentFormat": formats}}, "a = 1", question("hover", 0, 0))
    assert hover["contents"]["kind"] == formats[0]


async def published(editor: Editor, abilities: types.PublishDiagnosticsClientCapabilities) -> list[types.Diagnostic]:
    """A duplicate attribute, and an unused `let`."""
    text = types.TextDocumentClientCapabilities(publish_diagnostics=abilities)
    await editor.start({"codeLink": "https://example.test/#{anchor}"}, types.ClientCapabilities(text_document=text))
    editor.open("a = 1\na = 2", "é 1.wcl")
    editor.open("let spare = 1")
    await editor.diagnostics()
    return [*editor.client.diagnostics[editor.uri("é 1.wcl")], *editor.client.diagnostics[editor.uri("main.wcl")]]


async def test_a_plain_client_reads_related_places_in_the_message(unstarted: Editor) -> None:
    twice, unused = await published(unstarted, types.PublishDiagnosticsClientCapabilities())
    assert "\né 1.wcl:1: " in twice.message
    assert (twice.related_information, twice.code_description, unused.tags) == (None, None, None)


async def test_an_able_client_gets_related_places_links_and_tags(unstarted: Editor) -> None:
    tags = types.ClientDiagnosticsTagOptions([types.DiagnosticTag.Unnecessary])
    abilities = types.PublishDiagnosticsClientCapabilities(
        related_information=True, tag_support=tags, code_description_support=True
    )
    twice, unused = await published(unstarted, abilities)
    assert "1.wcl" not in twice.message
    assert twice.related_information and twice.code_description and unused.tags
