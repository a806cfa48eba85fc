"""Check what `wcl schema` writes.

usage: check.py json-schema WCL CASES.json   hold JSON Schemas against an independent validator
       check.py same A.json B.json           compare values with those that a host loaded and wrote back
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from copy import deepcopy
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
    ((*SERVICE, "extra"), 1),
    ((*SERVICE, "stray"), {}),
    ((*SERVICE, "route"), ABSENT),
    ((*SERVICE, "route"), {}),
    ((*SERVICE, "route"), {name: {"path": "/"} for name in "abc"}),
    ((*SERVICE, "route", "home", "extra"), 1),
    (("store", "a", "size"), "1"),
    (("store", "b", "url"), ABSENT),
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
    (("unused",), {}),
]


def run(wcl: str, entry: Path, *arguments: str) -> Any:
    """The JSON that a command prints for a document."""
    command = [wcl, *arguments, entry.name]
    return json.loads(subprocess.run(command, cwd=entry.parent, capture_output=True, check=True).stdout)


def accepted(wcl: str, entry: Path, *flags: str) -> tuple[Draft202012Validator, Any]:
    """A document's validator and its values, which that must accept."""
    schema, values = run(wcl, entry, "schema", "--to=json-schema", *flags), run(wcl, entry, "eval", *flags)
    Draft202012Validator.check_schema(schema)
    validator = Draft202012Validator(schema)
    errors = [error.message for error in validator.iter_errors(values)]
    assert not errors, (entry, errors)
    return validator, values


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
    validator, values = accepted(wcl, EXAMPLE)
    validator.validate(run(wcl, EXAMPLE, "eval", "--var=env=prod"))
    for place, value in leaves(values):
        assert not validator.is_valid(changed(values, place, 1 if isinstance(value, str) else "x")), place

    validator, values = accepted(wcl, HERE / "features.wcl")
    for changes, is_valid in [(WRONG, False), (RIGHT, True)]:
        for place, value in changes:
            assert validator.is_valid(changed(values, place, value)) == is_valid, (place, value)
    assert not validator.is_valid(changed(values, ("service", "svcXa"), values["service"]["svc.a"]))

    valid = [case for case in json.loads(cases.read_text(encoding="utf-8")) if case["values_json"]]
    assert valid
    for case in valid:
        flags = [f"--var={name}={json.dumps(value)}" for name, value in json.loads(case["variables_json"]).items()]
        accepted(wcl, Path(case["entry"]), *flags)
    print(f"the schemas of {len(valid)} cases accept their output")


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
