"""The grammar against the core's parser, on every WCL text in the repository."""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from cases import CASES, read_cases

GRAMMAR = Path(__file__).parents[1]
ROOT = GRAMMAR.parents[1]


@dataclass
class Verdicts:
    """All texts by their origin, and the origins of those that each parser refuses."""

    texts: dict[str, str]
    core_refuses: set[str]
    grammar_refuses: set[str]


def repository_texts() -> dict[str, str]:
    """The files of the conformance cases, the .wcl files, and the `wcl` fences of all pages."""
    texts: dict[str, str] = {}
    for case in (case for path in CASES.glob("*.cases") for case in read_cases(path)):
        texts |= {f"{case.name}/{name}": text for name, text in case.files.items() if name.endswith(".wcl")}
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.wcl", "*.md"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if not (ROOT / name).is_file():
            continue
        text = (ROOT / name).read_bytes().decode()
        parts = re.findall(r"^```wcl\b.*?\n(.*?)^```", text, re.DOTALL | re.MULTILINE) if name[-3:] == ".md" else [text]
        texts |= {f"{name}#{number}": part for number, part in enumerate(parts)}
    return texts


def judge(texts: dict[str, str], folder: Path) -> Verdicts:
    """Gives all texts to both parsers. The formatter reports faults of syntax, and no others."""
    origins = {f"{number}.wcl": origin for number, origin in enumerate(texts)}
    for file, origin in origins.items():
        (folder / file).write_bytes(texts[origin].encode())
    (folder / "paths").write_text("\n".join(origins))

    def run(*command: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)

    faults = json.loads(run(os.environ["WCL"], "fmt", "--check", "--diagnostics", "json", ".").stderr)
    library = ["--lib-path", os.environ["WCL_GRAMMAR"], "--lang-name", "wcl"]
    printed = run("tree-sitter", "parse", "--quiet", "--json-summary", *library, "--paths", "paths").stdout
    parses = json.loads(printed[printed.index('{\n  "parse_summaries"') :])["parse_summaries"]
    assert len(parses) == len(texts)
    return Verdicts(
        texts,
        core_refuses={origins[fault["file"]] for fault in faults},
        grammar_refuses={origins[parse["file"]] for parse in parses if not parse["successful"]},
    )


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory: pytest.TempPathFactory) -> Verdicts:
    texts = repository_texts()
    texts |= {f"{origin} with CRLF": text.replace("\n", "\r\n") for origin, text in texts.items()}
    return judge(texts, tmp_path_factory.mktemp("texts"))


def test_what_the_core_parses_has_no_error(verdicts: Verdicts) -> None:
    assert len(verdicts.texts) - len(verdicts.core_refuses) > 2000
    assert {origin: verdicts.texts[origin] for origin in verdicts.grammar_refuses - verdicts.core_refuses} == {}


def test_most_of_what_the_core_refuses_has_an_error(verdicts: Verdicts) -> None:
    """The rest breaks rules that the grammar leaves to the server, such as a number's range."""
    assert len(verdicts.core_refuses & verdicts.grammar_refuses) > len(verdicts.core_refuses) / 2
