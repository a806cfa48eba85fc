"""What a client library would not send: bad messages, and questions at every place of unfinished texts."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).parents[3]
URI = "untitled:test"
START_OF_TEXT = {"line": 0, "character": 0}
END_OF_TEXT = {"line": 1000, "character": 0}


def frame(body: bytes) -> bytes:
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def message(method: str, params: object = None, **more: object) -> bytes:
    return frame(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode())


def opening(text: str) -> bytes:
    return message(
        "textDocument/didOpen", {"textDocument": {"uri": URI, "languageId": "wcl", "version": 1, "text": text}}
    )


def question(method: str, line: int, character: int, **more: object) -> bytes:
    at = {"textDocument": {"uri": URI}, "position": {"line": line, "character": character}}
    return message(f"textDocument/{method}", {**at, **more}, id=f"{method} {line}:{character}")


START = message("initialize", {"capabilities": {}}, id="start")
END = message("shutdown", id="end") + message("exit")


def session(folder: Path, sent: bytes, status: int = 0) -> list[Any]:
    done = subprocess.run([os.environ["WCL"], "lsp"], input=sent, capture_output=True, cwd=folder, check=False)
    assert done.returncode == status and b"panicked" not in done.stderr, done.stderr
    return [json.loads(body) for body in re.split(rb"Content-Length: \d+\r\n\r\n", done.stdout)[1:]]


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        (frame(b"{not json"), -32700),
        (frame(b'"\xff"'), -32700),
        (frame(b"[" * 100_000), -32700),
        (b"Content-Length: many\r\n\r\n{}", -32700),
        (b"Content-Length: 99999999999999\r\n\r\n{}", -32700),
        (b'Content-Length: 2\r\n\r\n{"too": "long"}', -32700),
        (frame(b"[]"), -32600),
        (frame(b'{"id": 1}'), -32600),
        (message("shutdown", id=[1]), -32600),
        (START, -32600),
        (message("no/such", id=1), -32601),
        (message("textDocument/hover", {"position": 1}, id=1), -32602),
    ],
    ids=range(12),
)
def test_a_bad_message_gets_an_error_and_the_next_an_answer(tmp_path: Path, bad: bytes, code: int) -> None:
    received = session(tmp_path, START + opening("a = 1") + bad + question("hover", 0, 0) + END)
    _, error, hover, _ = [found for found in received if "id" in found]
    assert (error["error"]["code"], hover["result"]["contents"]["value"]) == (code, "a: int = 1")


def test_a_bad_notification_is_shown_and_a_place_past_the_end_is_the_end(tmp_path: Path) -> None:
    far = {"line": 2**32 - 1, "character": 2**32 - 1}
    edit = {
        "textDocument": {"uri": URI, "version": 2},
        "contentChanges": [{"range": {"start": far, "end": far}, "text": "2"}],
    }
    changes = message("textDocument/didChange", 5) + message("textDocument/didChange", edit)
    received = session(tmp_path, START + opening("a = 1") + changes + question("hover", 0, 0) + END)
    assert "was ignored" in next(
        found["params"]["message"] for found in received if found.get("method") == "window/showMessage"
    )
    assert (
        next(found for found in received if found.get("id") == "hover 0:0")["result"]["contents"]["value"]
        == "a: int = 12"
    )


def test_the_life_of_a_session(tmp_path: Path) -> None:
    assert session(tmp_path, question("hover", 0, 0) + START + END)[0]["error"]["code"] == -32002
    assert session(tmp_path, START + message("shutdown", id=1) + question("hover", 0, 0))[-1]["error"]["code"] == -32600
    session(tmp_path, START + message("exit"), status=1)
    session(tmp_path, START + b"Content-Length: 10\r\n\r\n{", status=1)


@pytest.mark.parametrize("page", ["syntax", "names", "expressions", "macros", "schemas", "tables"])
def test_the_manual_can_be_typed_and_questioned_throughout(tmp_path: Path, page: str) -> None:
    examples = re.findall(r"^```wcl.*\n([\s\S]*?)^```", (ROOT / "docs" / f"{page}.md").read_text(), re.MULTILINE)
    sent = [START]
    for example in examples:
        for word in re.finditer(r"\w+|[^\w\s]", example):
            lines = example[: word.end()].split("\n")
            at = (len(lines) - 1, len(lines[-1]))
            for text in [example, example[: word.end()], example[: word.start()] + example[word.end() :]]:
                sent += [opening(text), *(question(method, *at) for method in ["hover", "definition", "signatureHelp"])]
                sent.append(question("references", *at, context={"includeDeclaration": True}))
                sent.append(question("documentHighlight", *at))
                sent.append(question("inlayHint", *at, range={"start": START_OF_TEXT, "end": END_OF_TEXT}))
                sent += [question(method, *at) for method in ["foldingRange", "semanticTokens/full"]]
            sent.append(question("completion", *at))
    answers = [found for found in session(tmp_path, b"".join([*sent, END])) if "id" in found]
    assert [found for found in answers if "error" in found] == []
    about_places = [found for found in answers if not found["id"].startswith(("inlay", "folding", "semantic", "doc"))]
    assert sum(bool(found["result"]) for found in about_places) > 100
