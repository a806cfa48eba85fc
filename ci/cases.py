#!/usr/bin/env python3
"""Run the conformance cases through the `wcl` command, and export its answers for the bindings' tests.

usage: ci/cases.py WCL OUTDIR [EMULATOR...]

Each case of core/tests/cases/*.cases is written to OUTDIR/<n>/root/, evaluated there, and checked against its own
expectations. The exit status is 1 if any fails. OUTDIR/cases.json is a list with, for each case:

  name            `<file>/<case>`
  root            the absolute path of the case's folder
  entry           the absolute path of its main.wcl
  variables_json  the variables, as the text of a JSON object
  values_json     the output, exactly as the core writes it in compact form; null when there are errors
  diagnostics     a list of {severity, code, message, file, line, column, end_line, end_column}

Every binding's suite compares `parse_file(entry, variables, file_name="main.wcl")` with that.
"""

import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

CASES = Path(__file__).resolve().parent.parent / "core/tests/cases"
ENTRY = "main.wcl"
EXPORTED_FIELDS = ("severity", "code", "message", "file", "line", "column", "end_line", "end_column")
TIMEOUT_SECONDS = 120


class CaseError(Exception):
    """Why a case fails."""


@dataclass
class Case:
    """A document's files, and its `--- key value` lines."""

    name: str
    files: dict[str, str] = field(default_factory=lambda: {ENTRY: ""})
    settings: list[tuple[str, str]] = field(default_factory=list)

    def get(self, key: str, default: str) -> str:
        """The value of the first `--- key` line."""
        return next((value for name, value in self.settings if name == key), default)


@dataclass
class Answer:
    """What the command made of a case."""

    status: int
    output: str
    diagnostics: list[dict[str, Any]]

    def codes(self, severity: str) -> set[str]:
        """The codes of the diagnostics of one severity."""
        return {found["code"] for found in self.diagnostics if found["severity"] == severity}


def read_cases(path: Path) -> list[Case]:
    """The cases of one file."""
    cases: list[Case] = []
    current = ENTRY
    # Not `splitlines`, which would also split at separators that a case holds on purpose.
    for line in path.read_text(encoding="utf-8").removesuffix("\n").split("\n"):
        if line.startswith("=== "):
            cases.append(Case(f"{path.stem}/{line.removeprefix('=== ')}"))
            current = ENTRY
        elif line.startswith("--- file "):
            current = line.removeprefix("--- file ")
            cases[-1].files[current] = ""
        elif line.startswith("--- "):
            key, _, value = line.removeprefix("--- ").partition(" ")
            cases[-1].settings.append((key, value))
        elif cases and (line or not cases[-1].settings):
            cases[-1].files[current] += line + "\n"
    return cases


def read_all_cases() -> list[Case]:
    """The cases of every file."""
    return [case for path in sorted(CASES.glob("*.cases")) for case in read_cases(path)]


def write_files(case: Case, root: Path) -> None:
    """Writes the case's files, some of which may lie beside the root."""
    root.mkdir(parents=True, exist_ok=True)
    for name, text in case.files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text.encode())


def evaluate(wcl: list[str], case: Case, root: Path) -> Answer:
    """Runs the command on the case's entry."""
    flags = []
    if variables := case.get("vars", ""):
        # A file keeps each value's type, as a host does. The text of `--var` would be read as its let asks.
        (root.parent / "variables.json").write_bytes(variables.encode())
        flags = ["--var-file=../variables.json"]
    command = [*wcl, "eval", "--compact", "--diagnostics", "json", *flags, ENTRY]
    try:
        result = subprocess.run(command, cwd=root, capture_output=True, timeout=TIMEOUT_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise CaseError(f"no answer in {TIMEOUT_SECONDS} s") from None
    try:
        return Answer(result.returncode, result.stdout.decode().removesuffix("\n"), json.loads(result.stderr))
    except ValueError:
        raise CaseError(f"exit {result.returncode} with {result.stderr[:200]!r}") from None


def canonical(text: str) -> str:
    """One spelling of JSON text, which keeps the order of keys and tells ints from floats."""
    return json.dumps(json.loads(text), ensure_ascii=False)


def check(case: Case, answer: Answer) -> None:
    """Raises CaseError unless the answer is what the case expects."""
    rendered = "\n".join(found["rendered"] for found in answer.diagnostics)
    errors, wanted = answer.codes("error"), set(case.get("errors", "").split())
    if errors != wanted or answer.status != (1 if wanted else 0):
        first_line = rendered.partition("\n")[0]
        raise CaseError(f"errors {sorted(errors)}, exit {answer.status}; wanted {sorted(wanted)}: {first_line}")
    for key, value in case.settings:
        match key:
            # With errors the command prints nothing; the core's tests compare the values that are left.
            case "json" if not errors and canonical(answer.output) != canonical(value):
                raise CaseError(f"got {canonical(answer.output)}; wanted {canonical(value)}")
            case "warnings" if answer.codes("warning") != set(value.split()):
                raise CaseError(f"warnings {sorted(answer.codes('warning'))}; wanted {value.split()}")
            case "says" if value not in rendered:
                raise CaseError(f"the diagnostics lack {value!r}")
            case "hides" if value in rendered:
                raise CaseError(f"the diagnostics show {value!r}")
            case _ if key not in {"json", "warnings", "says", "hides", "errors", "vars"}:
                raise CaseError(f"unknown line `--- {key}`")


def export(case: Case, root: Path, answer: Answer) -> dict[str, object]:
    """The case's entry in cases.json."""
    return {
        "name": case.name,
        "root": str(root),
        "entry": str(root / ENTRY),
        "variables_json": case.get("vars", "{}"),
        "values_json": None if answer.codes("error") else answer.output,
        "diagnostics": [{name: found[name] for name in EXPORTED_FIELDS} for found in answer.diagnostics],
    }


def main() -> int:
    """Checks and exports every case."""
    if len(sys.argv) < 3:
        print(__doc__, file=sys.stderr)
        return 2
    wcl, out = (Path(argument).resolve() for argument in sys.argv[1:3])
    out.mkdir(parents=True, exist_ok=True)
    cases = read_all_cases()
    exported = []
    failed = 0
    for number, case in enumerate(cases):
        root = out / str(number) / "root"
        write_files(case, root)
        try:
            answer = evaluate([*sys.argv[3:], str(wcl)], case, root)
            exported.append(export(case, root, answer))
            check(case, answer)
        except CaseError as why:
            failed += 1
            print(f"FAIL {case.name}: {why}")
    (out / "cases.json").write_text(json.dumps(exported, indent=1) + "\n", encoding="utf-8")
    print(f"{len(cases) - failed} passed, {failed} failed")
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
