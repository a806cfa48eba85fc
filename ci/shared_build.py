"""Fails unless every member of the workspace, built or tested alone, would use one and the same build of the core.

Cargo compiles a crate again if its features differ, or those of anything below it, even of a procedural macro.
"""

import json
import os
import subprocess
import sys
from typing import Any

# A crate's name and version, what is built of it, its features, and its level of optimisation.
Unit = tuple[str, str, tuple[str, ...], str]


def cargo(*arguments: str) -> Any:
    # Only the unit graph, which is unstable, tells what would be compiled without compiling it.
    variables = os.environ | {"RUSTC_BOOTSTRAP": "1"}
    return json.loads(subprocess.check_output(["cargo", *arguments, "--locked"], env=variables))


def units_of_core(core: str, command: list[str]) -> set[Unit]:
    """The core's library and all that is compiled for it. Empty if the command does not need the core."""
    units = cargo(*command, "--profile=test", "--unit-graph", "-Zunstable-options")["units"]
    pending = [
        index
        for index, unit in enumerate(units)
        if (unit["pkg_id"], unit["target"]["kind"], unit["mode"]) == (core, ["lib"], "build")
    ]
    reached = set(pending)
    while pending:
        below = {dependency["index"] for dependency in units[pending.pop()]["dependencies"]}
        pending += below - reached
        reached |= below
    return {
        (unit["pkg_id"].split("#")[-1], unit["target"]["name"], tuple(unit["features"]), unit["profile"]["opt_level"])
        for unit in (units[index] for index in reached)
    }


def main() -> None:
    members = {crate["name"]: crate["id"] for crate in cargo("metadata", "--no-deps", "--format-version=1")["packages"]}
    shared = units_of_core(members["wcl"], ["build", "--package=wcl"])
    if not shared:
        sys.exit("error: cargo's unit graph does not show the core")
    faults = []
    for verb in "build", "test":
        for selection in [], ["--workspace"], *([f"--package={name}"] for name in members):
            faults += [
                f"`cargo {' '.join([verb, *selection])}` needs {crate} with [{', '.join(features)}] at opt-level {level}"
                for crate, _, features, level in sorted(units_of_core(members["wcl"], [verb, *selection]) - shared)
            ]
    if faults:
        advice = "Use the core's default features, and add what is missing to `shared-build` in core/Cargo.toml."
        sys.exit("\n".join(["error: the core would be compiled again:", *dict.fromkeys(faults), advice]))


if __name__ == "__main__":
    main()
