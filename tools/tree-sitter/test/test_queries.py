"""What the samples in highlight/ cannot show: that the queries leave nothing out."""

import json
from pathlib import Path

GRAMMAR = Path(__file__).parents[1]


def test_every_keyword_and_operator_has_a_colour() -> None:
    nodes = json.loads((GRAMMAR / "src/node-types.json").read_text())
    query = (GRAMMAR / "queries/neovim/highlights.scm").read_text()
    tokens = {node["type"] for node in nodes if not node["named"]}
    # These are parts of names and of literals, which are coloured whole.
    assert {token for token in tokens if json.dumps(token) not in query} == {"#", "false", "null", "true", "word"}
