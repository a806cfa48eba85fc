#!/usr/bin/env python3
"""Check that generated patterns match in the command as they do in RE2 itself.

usage: compare_re2.py WCL [SEED [PATTERNS]]
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import re2  # type: ignore[import-untyped, import-not-found, unused-ignore]

CHARACTERS: list[str] = [*"aabbkKsS019_-&~^]{},:<>#é Σςſ\u212a\n\t\v\r😀\u0378"]
ESCAPES: list[str] = r"""
    \d \D \w \W \s \S \pL \PL \pN \p{Lu} \P{Ll} \p{^Lu} \P{^Greek} \p{Greek} \p{Latin} \p{Any} \pC \PC \p{Cs} \p{^Cs}
    \141 \0 \12 \055 \0601 \351 \x61 \x{3a3} \x{D800} \n \t \v \f \a \. \- \[ \] \\ \_ \< \> \{ \& \~ \# \^
""".split()  # noqa: SIM905
MEMBERS: list[str] = r"""
    a-z A-Z 0-9 +-- --9 a- && -- ~~ [ [^ [a [: [:alpha:] [:^lower:] [:word:] [:space:] [:punct:] . * | ( $
    \0-\177 \x{D7FF}-\x{DFFF} \x{D800}-\x{10FFFF}
""".split()  # noqa: SIM905
OTHERS: list[str] = r"""
    . . ^ $ \A \z \b \B \C { } {id} {,2} {01} {1,02} {1 {1, {} {-1} {1234567890} \Q.*\E \Q\E \Qa]\\E \Q(
    (?i) (?s) (?m) (?U) (?-i) (?i-i) (?ii) (?im-sU) (?)
""".split()  # noqa: SIM905
REPEATS = ["*", "+", "?", "*?", "+?", "??", "{2}", "{0}", "{1,}", "{0,2}", "{1,2}?", "{2,}?", "{1, 2}", "{ 1}"]
OPENINGS = ["(", "(", "(?:", "(?i:", "(?s:", "(?U:", "(?-i:", "(?P<n>", "(?<é>", "(?P<1>"]


def atom(rng: random.Random, depth: int) -> str:
    match rng.randrange(7 if depth else 5):
        case 0 | 1:
            return rng.choice(CHARACTERS)
        case 2:
            return rng.choice(ESCAPES)
        case 3:
            return rng.choice(OTHERS)
        case 4:
            members = (rng.choice(rng.choice([CHARACTERS, ESCAPES, MEMBERS])) for _ in range(rng.randint(1, 4)))
            return rng.choice(["[", "[", "[^"]) + "".join(members) + "]"
    return rng.choice(OPENINGS) + pattern(rng, depth - 1) + ")"


def pattern(rng: random.Random, depth: int) -> str:
    def sequence() -> str:
        pieces = range(rng.choice([0, 1, 1, 1, 2, 2, 3]))
        return "".join(atom(rng, depth) + (rng.choice(REPEATS) if rng.random() < 0.35 else "") for _ in pieces)

    return "|".join(sequence() for _ in range(rng.choice([1, 1, 1, 2, 3])))


def ambiguous_pattern(rng: random.Random, depth: int) -> str:
    """Few letters and many ways to match them, so that the order of preference decides."""

    def piece() -> str:
        is_group = depth and rng.random() < 0.3
        made = rng.choice(OPENINGS[:3]) + ambiguous_pattern(rng, depth - 1) + ")" if is_group else rng.choice("aab.")
        return made + (rng.choice(REPEATS[:12]) if rng.random() < 0.5 else "")

    start = piece() if rng.random() < 0.3 else ""
    return "|".join(start + "".join(piece() for _ in range(rng.randrange(3))) for _ in range(rng.randint(1, 2)))


def text(rng: random.Random, written: str) -> str:
    """Text for a pattern: often with pieces of it, so that what is literal matches."""
    start = rng.randrange(len(written) + 1)
    made = "".join(rng.choices([*CHARACTERS, *[written[start : start + 8]] * 3, written], k=rng.randrange(5)))
    # RE2 finds these two inside a character, where no string can be cut.
    return made.encode("ascii", "ignore").decode() if r"\B" in written or r"\C" in written else made


def answers(regex: re2._Regexp, given: str) -> list[object]:
    """Whether it matches, the groups of the first match, and the text with each match in angle brackets."""
    first = regex.search(given)
    marked, at, copied, last_end = "", 0, 0, None
    while at <= len(given) and (found := regex.search(given, at)):
        start, end = found.span()
        # As in RE2's own replacing, an empty match does not count right after another match.
        if start < end or end != last_end:
            marked, copied = f"{marked}{given[copied:start]}<{found.group()}>", end
        at, last_end = end + (start == end), end
    return [first is not None, list(first.groups()) if first else [], marked + given[copied:]]


def ask(wcl: str, trials: list[tuple[str, str]]) -> list[object]:
    document = 'x = map(trials, t => [t[1] =~ t[0], regex_capture(t[1], t[0]), regex_replace(t[1], t[0], "<$0>")])'
    with tempfile.TemporaryDirectory() as folder:
        variables = Path(folder, "trials.json")
        variables.write_text(json.dumps({"trials": trials}))
        command = [wcl, "eval", "-", "--var-file", str(variables), "--max-steps", str(10**12)]
        output = subprocess.run(command, input=document.encode(), stdout=subprocess.PIPE, check=True).stdout
    return list(json.loads(output)["x"])


def main(wcl: str, seed: str = "1", patterns: str = "2000") -> None:
    rng, options = random.Random(int(seed)), re2.Options()
    options.log_errors = False
    trials, wanted = [], []
    for number in range(int(patterns)):
        is_ambiguous = number % 3 == 0
        written = ambiguous_pattern(rng, 2) if is_ambiguous else pattern(rng, 2)
        try:
            regex = re2.compile(written, options)
        except re2.error:
            continue
        for _ in range(6):
            given = "".join(rng.choices("ab", k=rng.randrange(6))) if is_ambiguous else text(rng, written)
            trials.append((written, given))
            wanted.append(answers(regex, given))
    wrong = [
        (trial, ours, its) for trial, ours, its in zip(trials, ask(wcl, trials), wanted, strict=True) if ours != its
    ]
    for (written, given), ours, its in sorted(wrong, key=lambda case: len(case[0][0]))[:20]:
        print(f"{written!r} on {given!r} gives {ours}, but in RE2 {its}")
    matching = sum(answer[0] is True for answer in wanted)
    print(f"RE2: {len(trials)} trials, of which {matching} match and {len(wrong)} differ")
    sys.exit(1 if wrong or not 0 < matching < len(trials) else 0)


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
