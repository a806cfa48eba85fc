#!/usr/bin/env python3
"""Hold today's `wcl` command to what each release promised.

usage: ci/compat.py check WCL TREES     TREES has a folder for each release, named by its commit, with its files
       ci/compat.py record WCL TREE     prints the record of a release; WCL is that release's own command

Cases, examples and the manual's command lines come from the release's files. What those files do not say (a case's
warnings, an example's values, each subcommand's flags) is in its record, ci/releases/COMMIT.json, so that no old
release is ever built again. Wording is never compared. ci/releases/exceptions.txt names what differs on purpose.
A warning that has become an error is one difference, however many cases had it.
"""

import functools
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cases

RELEASES = Path(__file__).resolve().parent / "releases"
EXAMPLE_FOLDERS = ("examples", "tools/playground/examples")
# Stands in for the command in a line of the manual, and notes its exit status, which a pipe would hide.
NOTE_STATUS = 'wcl() { "$WCL" "$@"; status=$?; echo $status >>"$STATUSES"; return $status; }'
# A valid value for a flag, by the name of its value in the help. Any other takes "a".
FLAG_VALUES = {"<N>": "1", "<BYTES>": "1", "<TIME>": "1s", "<CODE|all>": "all"}

# The name of something promised, and what the command makes of it.
Results = Iterator[tuple[str, str]]


def run(*command: str | Path, **settings: Any) -> subprocess.CompletedProcess[str]:
    """Runs a program with no input, and keeps its output."""
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=cases.TIMEOUT_SECONDS,
        check=False,
        **settings,
    )


def released_warnings(answer: cases.Answer, tree: Path) -> str:
    """The codes of an answer's warnings, without those that were added after the release."""
    return " ".join(sorted(answer.codes("warning") & released_codes(tree)))


@functools.cache
def released_codes(tree: Path) -> set[str]:
    """The diagnostic codes in the table of the release's manual."""
    page = (tree / "docs/diagnostics.md").read_text(encoding="utf-8")
    return set(re.findall(r"^\| \[?([EW]\d{3})\b", page, re.MULTILINE)) or sys.exit(f"error: no codes in {tree}")


def outcome(case: cases.Case, answer: cases.Answer, tree: Path) -> str:
    """A case's warnings, with `!` after those that are now errors. Raises CaseError if it fails in another way."""
    refused = {code for code in answer.codes("error") & released_codes(tree) if code.startswith("W")}
    if refused:
        errors = " ".join([*case.get("errors", "").split(), *refused])
        case.settings = [("errors", errors), *(setting for setting in case.settings if setting[0] != "errors")]
    cases.check(case, answer)
    return " ".join(sorted([*released_warnings(answer, tree).split(), *(f"{code}!" for code in refused)]))


def case_results(wcl: Path, tree: Path) -> Results:
    """For each conformance case, its warnings, or how it fails its own values, error codes and hidden texts."""
    for path in sorted((tree / "core/tests/cases").glob("*.cases")):
        for case in cases.read_cases(path):
            case.settings = [(key, value) for key, value in case.settings if key not in {"says", "warnings"}]
            with tempfile.TemporaryDirectory() as folder:
                root = Path(folder, "root")
                cases.write_files(case, root)
                try:
                    result = outcome(case, cases.evaluate([str(wcl)], case, root), tree)
                except cases.CaseError as why:
                    result = f"a failure: {why}"
            yield f"case {case.name}", result


def example_files(tree: Path, pattern: str) -> list[Path]:
    """The release's example files of one kind, relative to its tree."""
    return sorted(path.relative_to(tree) for folder in EXAMPLE_FOLDERS for path in (tree / folder).rglob(pattern))


def document_results(wcl: Path, tree: Path) -> Results:
    """For each example document, its exit status, codes and values."""
    for path in example_files(tree, "*.wcl"):
        done = run(wcl, "eval", "--compact", "--diagnostics", "json", path, cwd=tree)
        answer = cases.Answer(done.returncode, done.stdout.strip(), json.loads(done.stderr))
        parts = [f"exit {answer.status}", *sorted(map(str, answer.codes("error"))), released_warnings(answer, tree)]
        yield f"example {path}", " ".join(filter(None, [*parts, answer.output]))


def template_results(wcl: Path, tree: Path) -> Results:
    """For each example template, run with the answers beside it, its exit status and a digest of each file written."""
    for path in example_files(tree, "*.spud"):
        with tempfile.TemporaryDirectory() as out:
            done = run(wcl, "scaffold", "run", path, "--answers", path.with_name("answers.wcl"), "--out", out, cwd=tree)
            written = [
                f"{file.relative_to(out)} {hashlib.sha256(file.read_bytes()).hexdigest()[:12]}"
                for file in sorted(Path(out).rglob("*"))
                if file.is_file()
            ]
        yield f"example {path}", ", ".join([f"exit {done.returncode}", *written])


def manual_results(wcl: Path, tree: Path) -> Results:
    """For each page of the manual, the exit status of each `wcl` in its `console` fences."""
    for page in sorted((tree / "docs").glob("*.md")):
        with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile("r") as statuses:
            shutil.copytree(tree / "examples", Path(folder, "examples"))
            environment = os.environ | {"WCL": str(wcl), "STATUSES": statuses.name}
            for marks, body in re.findall(r"^```(.*)\n((?s:.*?))^```", page.read_text(encoding="utf-8"), re.MULTILINE):
                if name := marks.partition(" file=")[2]:
                    cases.write_files(cases.Case(name, {name: body}), Path(folder))
                elif marks == "console":
                    for line in re.findall(r"^\$ (.*)", body, re.MULTILINE):
                        run("sh", "-c", f"{NOTE_STATUS}; {line}", cwd=folder, env=environment)
            # The commands of one pipe may end in any order.
            yield f"manual {page.name}", " ".join(sorted(statuses.read().split()))


def results(wcl: Path, tree: Path) -> dict[str, str]:
    """All that the command makes of a release's files. Empty results are left out, to keep records short."""
    kinds = (case_results, document_results, template_results, manual_results)
    return {name: result for kind in kinds for name, result in kind(wcl, tree) if result}


def accepts(wcl: Path, words: str) -> bool:
    """Whether these arguments parse. The command reads them in order, and stops with success at `--help`."""
    return run(wcl, *words.split(), "--help").returncode == 0


def accepted_arguments(wcl: Path, subcommand: str, aliases: list[str]) -> Iterator[tuple[str, list[str]]]:
    """For a subcommand and those under it, each flag with each listed value, once and repeated, if it is accepted."""
    page = run(wcl, *subcommand.split(), "-h").stdout
    candidates: list[str] = []
    for short, long, value, rest in re.findall(r"^ +(?:(-\w), )?(--[\w-]+)?( ?<\S+>)?(.*)", page, re.MULTILINE):
        listed = re.search(r"\[possible values: (.*?)\]", rest)
        values = [*listed[1].split(", "), *aliases] if listed else [FLAG_VALUES.get(value.strip(), "a")]
        for flag in filter(None, (short, long)):
            forms = [f"{flag}={choice}" for choice in values] if value else [flag]
            candidates += [*forms, f"{forms[0]} {forms[0]}"] if "repeatable" in rest else forms
        if listed and not long:
            candidates += values
    yield subcommand, [words for words in candidates if accepts(wcl, f"{subcommand} {words}")]
    for name in re.findall(r"^  (\w+)", page.partition("Commands:\n")[2].partition("\n\n")[0], re.MULTILINE):
        if name != "help":
            yield from accepted_arguments(wcl, f"{subcommand} {name}".strip(), aliases)


def command_source(tree: Path) -> str:
    """The source of the release's command."""
    return "".join(path.read_text(encoding="utf-8") for path in sorted((tree / "tools/cli/src").rglob("*.rs")))


def declared_flags(tree: Path) -> set[str]:
    """The long flags that the release's source declares, and does not hide."""
    fields = re.findall(
        r'#\[arg\((?!.*hide = true).*\blong\b(?: = "(.*?)")?.*\n *(?:pub )?(\w+):', command_source(tree)
    )
    return {f"--{name or field.replace('_', '-')}" for name, field in fields}


def record(wcl: Path, tree: Path) -> None:
    """Prints a release's record, with one line for each entry."""
    # The help leaves out other names for a value, such as `yml`.
    aliases = sorted(set(re.findall(r'#\[value\(alias = "(\w+)"', command_source(tree))))
    sections: dict[str, dict[str, Any]] = {
        "arguments": dict(accepted_arguments(wcl, "", aliases)),
        "results": results(wcl, tree),
    }
    texts = []
    for title, entries in sections.items():
        lines = ",\n".join(f"    {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        texts.append(f'  "{title}": {{\n{lines}\n  }}')
    print("{\n" + ",\n".join(texts) + "\n}")


def differences(wcl: Path, tree: Path, recorded: dict[str, Any]) -> Results:
    """Each promise of one release that is not kept, and how."""
    before, now = recorded["results"], results(wcl, tree)
    for name in before | now:
        if before.get(name) == now.get(name, "").replace("!", "") and name.startswith("case "):
            yield from ((f"warning {code}", "is now an error") for code in re.findall(r"(\w+)!", now[name]))
        elif before.get(name) != now.get(name):
            yield name, f"was {before.get(name, 'free of warnings')}; is {now.get(name, 'free of warnings')}"
    for subcommand, forms in recorded["arguments"].items():
        for words in (f"{subcommand} {form}".strip() for form in ["", *forms]):
            if not accepts(wcl, words):
                yield f"arguments {words}", "no longer accepted"
    for flag in sorted(declared_flags(tree) - set(re.findall(r"--[\w-]+", json.dumps(recorded["arguments"])))):
        yield f"arguments {flag}", "the release declares it, but its record lacks it"


def read_exceptions() -> set[str]:
    """The names in exceptions.txt."""
    names = set()
    for line in (RELEASES / "exceptions.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            name, _, reason = line.partition(": ")
            if not reason.strip():
                sys.exit(f"error: an exception needs a reason, as in `NAME: REASON`: {line}")
            names.add(name)
    return names


def check(wcl: Path, trees: Path) -> int:
    """Prints each broken promise and stale exception, and gives the exit status."""
    found = {
        f"{path.stem} {name}": how
        for path in sorted(RELEASES.glob("*.json"))
        for name, how in differences(wcl, trees / path.stem, json.loads(path.read_text(encoding="utf-8")))
    }
    excepted = read_exceptions()
    broken, stale = sorted(found.keys() - excepted), sorted(excepted - found.keys())
    for name in broken:
        print(f"BROKEN {name}: {found[name]}")
    for name in stale:
        print(f"STALE {name}: it does not differ from the release, so remove it from ci/releases/exceptions.txt")
    print(f"the command: {len(broken)} broken promises; {len(excepted)} exceptions, {len(stale)} of them stale")
    return 1 if broken or stale else 0


def main() -> int:
    """Checks or records."""
    match sys.argv[1:]:
        case ["check", wcl, trees]:
            return check(Path(wcl).resolve(), Path(trees).resolve())
        case ["record", wcl, tree]:
            record(Path(wcl).resolve(), Path(tree).resolve())
            return 0
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
