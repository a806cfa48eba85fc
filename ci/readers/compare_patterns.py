#!/usr/bin/env python3
"""Hold the patterns of `--json-schema` to Node's `RegExp`, on seeded random patterns and texts.

usage: compare_patterns.py WCL
"""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PATTERNS = 600
PIECES = [
    *"ab1_-.]{}<,:&~ é",
    *(f"\\{character}" for character in "dwsWD-._/<>ae{}[]:é "),
    *["[", "[^", "]", "[]", "[^]", r"[\w-.]", r"[.-\d]", "[a-b]", "[[]", "{2}", "{1,}", "{,2}", r"\x61", r"\u0061"],
    *["a*", "b?", "(a|b)", "(?=a)a", "(?!b).", "|"],
]
TEXTS = ["", *"ab1_-.[]{}<>,:&~/e \r\né", "aa", "ab", "a-", "a{,2}", "{{", "a.b", "1-", "[a", "a]"]
ASK_NODE = """
const [patterns, texts] = JSON.parse(require("fs").readFileSync(0, "utf8"));
const compile = (pattern) => { try { return new RegExp(pattern); } catch { return null; } };
console.log(JSON.stringify(patterns.map(compile).map((regex) => regex && texts.map((text) => regex.test(text)))));
"""


def node_answers(patterns: list[str]) -> dict[str, list[bool]]:
    """For each pattern that JavaScript accepts, whether it matches each text."""
    answers = json.loads(
        subprocess.check_output(["node", "-e", ASK_NODE], input=json.dumps([patterns, TEXTS]).encode())
    )
    return {pattern: matches for pattern, matches in zip(patterns, answers, strict=True) if matches}


def refused_texts(wcl: str, pattern: str, folder: Path) -> set[int] | str:
    """The positions of the texts that the command finds not to match, or its complaint."""
    (folder / "schema.json").write_text(json.dumps({"properties": {"texts": {"items": {"pattern": pattern}}}}))
    command = [wcl, "validate", "main.wcl", "--json-schema", "schema.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    return done.stderr if done.returncode > 1 else {int(at) for at in re.findall(r"`texts\[(\d+)\]` must", done.stderr)}


def main() -> int:
    """Prints each pattern that is read differently."""
    generator = random.Random(1)
    patterns = [f"^(?:{''.join(generator.choices(PIECES, k=generator.randint(1, 4)))})$" for _ in range(PATTERNS)]
    answers, failed = node_answers(patterns), 0
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "main.wcl").write_text(f"texts = {json.dumps(TEXTS, ensure_ascii=False)}", encoding="utf-8")
        for pattern, matches in answers.items():
            found = refused_texts(sys.argv[1], pattern, Path(folder))
            wanted = {at for at, is_match in enumerate(matches) if not is_match}
            if found != wanted:
                failed += 1
                print(f"FAIL {pattern}:", found if isinstance(found, str) else [TEXTS[at] for at in found ^ wanted])
    print(f"patterns: {len(answers) - failed} passed, {failed} failed")
    return 1 if failed or not answers else 0


if __name__ == "__main__":
    sys.exit(main())
