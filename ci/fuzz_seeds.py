#!/usr/bin/env python3
"""Write a starting corpus for each fuzz target, from the conformance cases and the sample data files.

usage: ci/fuzz_seeds.py [FOLDER]    (FOLDER defaults to .fuzz/corpus)
"""

import json
import re
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
QUESTIONS = ["* | has(.a) | .a", "..n | .v > 1", "x", "table#t", "n#a.v"]


def seeds(number: int, case: str) -> dict[str, bytes]:
    """One case, without its title, in the form that each target reads."""
    files = re.sub(r"^--- (?!file ).*\n", "", case, flags=re.MULTILINE)
    entry, *others = files.split("--- file ")
    texts = dict(other.partition("\n")[::2] for other in others)
    variables = re.search(r"^--- vars (.*)", case, flags=re.MULTILINE)
    options = {
        "variables": json.loads(variables[1]) if variables else {},
        "functions": ["upper", "fail"],
        "files": texts,
    }
    call = [entry, json.dumps(options), QUESTIONS[number % len(QUESTIONS)], '[1, {"a": "b"}]']
    # The expected output is a sample of JSON, and so of YAML too.
    output = re.search(r"^--- json (.*)", case, flags=re.MULTILINE)
    if output and number % 10 == 0:
        files += f"--- file output.{'json' if number % 20 else 'yaml'}\n{output[1]}\n"
    return {
        "parser": "".join([entry, *(text for path, text in texts.items() if path.endswith(".wcl"))]).encode(),
        "evaluator": files.encode(),
        "c_abi": b"\xff".join(part.encode() for part in call),
    }


def main() -> None:
    corpus = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / ".fuzz/corpus"
    for path in sorted(ROOT.glob("core/tests/cases/*.cases")):
        cases = re.split(r"^=== .*\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
        for number, case in enumerate(cases):
            for target, seed in seeds(number, case).items():
                (corpus / target).mkdir(parents=True, exist_ok=True)
                (corpus / target / f"{path.stem}-{number}").write_bytes(seed)
    shutil.copytree(ROOT / "tools/cli/tests/data", corpus / "data", dirs_exist_ok=True)


if __name__ == "__main__":
    main()
