"""Check what `wcl schema` writes.

usage: check.py json-schema WCL CASES.json   hold JSON Schemas against two independent validators
       check.py same A.json B.json           compare values with those that a host loaded and wrote back
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parent.parent / "examples/config/main.wcl"
Place = tuple[str | int, ...]
ABSENT = object()

SERVICE = ("service", "svc.a")
WRONG: list[tuple[Place, object]] = [
    ((*SERVICE, "port"), 0),
    ((*SERVICE, "port"), 65536),
    ((*SERVICE, "port"), 1.5),
    ((*SERVICE, "port"), ABSENT),
    ((*SERVICE, "name"), "a"),
    ((*SERVICE, "name"), "API"),
    ((*SERVICE, "tier"), "cache"),
    ((*SERVICE, "tier"), ABSENT),
    ((*SERVICE, "mode"), "read_only"),
    ((*SERVICE, "modes"), ["slow"]),
    ((*SERVICE, "tags"), ["a", "a"]),
    ((*SERVICE, "tags"), ["a", "b", "c"]),
    ((*SERVICE, "limits", "cpu"), "1"),
    ((*SERVICE, "either"), 1.5),
    ((*SERVICE, "level"), "high"),
    ((*SERVICE, "chain", "next", "weight"), "1"),
    ((*SERVICE, "chain", "extra"), {}),
    ((*SERVICE, "chain", "weight"), ABSENT),
    ((*SERVICE, "octets"), [256]),
    ((*SERVICE, "zones"), ["c"]),
    ((*SERVICE, "note"), None),
    ((*SERVICE, "extra"), 1),
    ((*SERVICE, "stray"), {}),
    ((*SERVICE, "route"), ABSENT),
    ((*SERVICE, "route"), {}),
    ((*SERVICE, "route"), {name: {"path": "/"} for name in "abc"}),
    ((*SERVICE, "route", "home", "extra"), 1),
    (("store", "a", "size"), "1"),
    (("store", "b", "url"), ABSENT),
    (("volume", "a", "path"), ABSENT),
    (("volume", "a", "medium"), "disk"),
    (("volume", "b", "bytes"), "1"),
    (("hosts", 0, "2fa"), "no"),
    (("hosts", 0, "extra"), 1),
    (("rule", 0, "n"), ABSENT),
    (("people", 0, "name"), 1),
]
RIGHT: list[tuple[Place, object]] = [
    ((*SERVICE, "ratio"), 1),
    ((*SERVICE, "level"), "low"),
    ((*SERVICE, "self"), {"any": 1}),
    ((*SERVICE, "route", "home", "child"), {"n": 1}),
    (("store", "a", "url"), 1),
    (("volume", "b"), {"medium": "MEMORY", "pages": 1}),
    (("unused",), {}),
]


def run(wcl: str, entry: Path, *arguments: str) -> Any:
    """The JSON that a command prints for a document."""
    command = [wcl, *arguments, entry.name]
    return json.loads(subprocess.run(command, cwd=entry.parent, capture_output=True, check=True).stdout)


@dataclass
class Trial:
    """A schema, with values and whether each must fit it."""

    name: str
    schema: Any
    samples: list[tuple[str, Any, bool]] = field(default_factory=list)


def trial_of(wcl: str, entry: Path, *flags: str) -> tuple[Trial, Any]:
    """A document's schema and its values, which must fit that."""
    schema, values = run(wcl, entry, "schema", "--to=json-schema", *flags), run(wcl, entry, "eval", *flags)
    return Trial(str(entry), schema, [("its output", values, True)]), values


def trials_of_rules(wcl: str) -> Iterator[Trial]:
    """Each rule must judge each value as WCL itself does."""
    lines = (HERE / "rules.txt").read_text(encoding="utf-8").splitlines()
    rules, values = ([line[len(start) :] for line in lines if line.startswith(start)] for start in ("rule ", "value "))
    schemas = "".join(f'schema "s{number}" {{ v: {rule} }}\n' for number, rule in enumerate(rules))
    with tempfile.TemporaryDirectory() as scratch:
        entry = Path(scratch, "main.wcl")
        entry.write_text(schemas, encoding="utf-8")
        definitions = run(wcl, entry, "schema", "--to=json-schema")["$defs"]
        for number, rule in enumerate(rules):
            blocks = "".join(f"s0 {{ v = {value} }}\n" for value in values)
            entry.write_text(f'schema "s0" {{ v: {rule} }}\n{blocks}', encoding="utf-8")
            report = subprocess.run([wcl, "validate", "--diagnostics=json", entry], capture_output=True, check=False)
            refused = {found["line"] for found in json.loads(report.stderr) if found["severity"] == "error"}
            assert 1 not in refused, (rule, report.stderr)
            samples = [(value, {"v": json.loads(value)}, line not in refused) for line, value in enumerate(values, 2)]
            yield Trial(rule, definitions[f"S{number}"], samples)


def judge(trials: list[Trial]) -> None:
    """Both validators must compile each schema, and agree with each sample."""
    faults = []
    for trial in trials:
        # It raises for infinity, which is not JSON.
        json.dumps(trial.schema, allow_nan=False)
        Draft202012Validator.check_schema(trial.schema)
        validator = Draft202012Validator(trial.schema)
        faults += [(trial.name, label) for label, value, fits in trial.samples if validator.is_valid(value) != fits]
    assert not faults, faults
    # Ajv takes infinity for no number at all.
    text = json.dumps([vars(trial) for trial in trials]).replace("Infinity", str(sys.float_info.max))
    subprocess.run(["node", HERE / "ajv.js"], input=text.encode(), check=True)


def changed(values: Any, place: Place, value: object) -> Any:
    """A copy with one value replaced or left out."""
    copy = parent = deepcopy(values)
    for step in place[:-1]:
        parent = parent[step]
    if value is ABSENT:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value
    return copy


def leaves(value: Any, place: Place = ()) -> Iterator[tuple[Place, object]]:
    """Every value that holds no others, but for null, which hosts do not tell from absent."""
    if isinstance(value, dict | list) and value:
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*place, step))
    elif value is not None:
        yield place, value


def check_json_schemas(wcl: str, cases: Path) -> None:
    """Output is accepted, and wrong data is not."""
    example, values = trial_of(wcl, EXAMPLE)
    example.samples.append(("prod", run(wcl, EXAMPLE, "eval", "--var=env=prod"), True))
    for place, value in leaves(values):
        example.samples.append((str(place), changed(values, place, 1 if isinstance(value, str) else "x"), False))

    features, values = trial_of(wcl, HERE / "features.wcl")
    misnamed: list[tuple[Place, object]] = [(("service", "svcXa"), values["service"]["svc.a"])]
    for changes, fits in [(WRONG + misnamed, False), (RIGHT, True)]:
        features.samples += [(f"{place} = {value}", changed(values, place, value), fits) for place, value in changes]

    trials = [example, features, *trials_of_rules(wcl)]
    valid = [case for case in json.loads(cases.read_text(encoding="utf-8")) if case["values_json"]]
    assert valid
    for case in valid:
        flags = [f"--var={name}={json.dumps(value)}" for name, value in json.loads(case["variables_json"]).items()]
        trials.append(trial_of(wcl, Path(case["entry"]), *flags)[0])
    judge(trials)
    print(f"the schemas of {len(valid)} cases accept their output, in Python's jsonschema and in Ajv")


def check_same(*paths: str) -> None:
    """Nothing was lost or changed on the way through the host's types."""
    first, second = (dict(leaves(json.loads(Path(path).read_text(encoding="utf-8")))) for path in paths)
    assert first == second, [place for place in first | second if first.get(place) != second.get(place)]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["json-schema", wcl, cases]:
            check_json_schemas(wcl, Path(cases))
        case ["same", first, second]:
            check_same(first, second)
        case _:
            sys.exit(__doc__)
