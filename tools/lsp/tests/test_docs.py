"""Hover and `wcl schema` show the same documentation."""

import json
import os
import subprocess

import pytest
from editor import CURSOR, Editor


def description_in_schema(text: str) -> object:
    command = [os.environ["WCL"], "schema", "-", "--to", "json-schema"]
    written = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    return json.loads(written.stdout)["$defs"]["K"]["properties"]["p"].get("description")


@pytest.mark.parametrize(
    ("field", "docs"),
    [
        ("/// One.\n///   Two.\n‸p: int", "One.\n  Two."),
        ("/// Not this.\n\n/// This.\n‸p: int", "This."),
        ("/// Not this.\n\n‸p: int", None),
        ("/// Not this.\n// Nor this.\n‸p: int", None),
        ("o: int /// Not this.\n‸p: int", None),
        ("/// Not this.\no: int, ‸p: int", None),
        ("/// One.\n@optional\n/// Two.\n‸p: int", "One.\n\nTwo."),
        ("/// One.\n@optional ‸p: int", "One."),
        ('/// One.\n‸p: int @doc("Two.")', "One.\n\nTwo."),
        ('‸p: int @doc("At most ${most}.")', "At most 8."),
        ("‸p: int @doc(text = upper(word))", "WORD"),
        ('/// One.\n‸p: int @doc("Try ${secret}.")', "One."),
        ("‸p: int @doc(base64_encode(secret))", None),
    ],
)
async def test_docs_of_a_field(editor: Editor, field: str, docs: str | None) -> None:
    lets = 'let most = 8\nlet word = "word"\nlet secret = "hunter2" @sensitive\n'
    text = f'{lets}schema "k" {{\n{field}\n}}'
    editor.open(text)
    assert await editor.hover() == "p: int" + (f"\n\n{docs}" if docs else "")
    assert description_in_schema(text.replace(CURSOR, "")) == docs
