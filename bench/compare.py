"""Compares `wcl eval` with its peers, and its YAML with its JSON.

usage: compare.py jrsonnet WCL FOLDER JRSONNET FLOOR
       compare.py relatives WCL FOLDER JRSONNET
       compare.py others WCL FOLDER GO_JSONNET CUE
       compare.py start WCL FOLDER JRSONNET
       compare.py yaml WCL FOLDER
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

from catalogue import COMPARED, SIZE, STREAMS, alone, chosen, eval_command
from documents import write
from measure import Command, Cost, costs, output_of, print_header, print_row
from relatives import RELATIVES
from workloads import IN_CUE, small

RUNS = 21
# For the peers that take seconds.
FEW_RUNS = 3
START_RUNS = 301
JRSONNET_COLUMNS = ("Workload", "wcl ms", "jrsonnet ms", "Times faster", "wcl MB", "jrsonnet MB", "Share of memory")


def check_equal(name: str, *commands: Command) -> None:
    first, *others = (json.loads(output_of(command)) for command in commands)
    if any(other != first for other in others):
        sys.exit(f"{name}: the outputs differ")


def comparison(ours: Cost, peer: Cost) -> list[str]:
    return [
        f"{ours.milliseconds:.1f}",
        f"{peer.milliseconds:.0f}",
        f"{peer.milliseconds / ours.milliseconds:.1f}",
        f"{ours.megabytes:.0f}",
        f"{peer.megabytes:.0f}",
        f"{ours.megabytes / peer.megabytes:.0%}",
    ]


def against_jrsonnet(wcl: str, folder: Path, jrsonnet: str, floor: str) -> None:
    print_header(*JRSONNET_COLUMNS, "serde_json ms")
    for name, make in chosen(COMPARED):
        entry = write(folder / name, make(SIZE))
        stack = ["--max-stack", "1000000", "--os-stack", "2000"] if name == "chain" else []
        command = eval_command(wcl, entry) + (["-e", STREAMS[name]] if name in STREAMS else [])
        peer_command: Command = [jrsonnet, *stack, entry.with_suffix(".jsonnet")]
        check_equal(name, command, peer_command)
        result = entry.with_suffix(".json")
        result.write_bytes(output_of(command))
        if name in STREAMS:
            command += ["--format", "yaml-stream"]
            peer_command += ["--format", "yaml", "--yaml-stream"]
        ours, peer, least = costs([command, peer_command, [floor, result]], RUNS)
        print_row(name, *comparison(ours, peer), f"{least.milliseconds:.1f}")


def relatives_against_jrsonnet(wcl: str, folder: Path, jrsonnet: str) -> None:
    print_header(*JRSONNET_COLUMNS)
    for name, make in chosen({each.__name__: each for each in RELATIVES}):
        entry = write(folder / name, make(SIZE))
        commands: list[Command] = [eval_command(wcl, entry), [jrsonnet, entry.with_suffix(".jsonnet")]]
        check_equal(name, *commands)
        print_row(name, *comparison(*costs(commands, RUNS)))


def against_others(wcl: str, folder: Path, go_jsonnet: str, cue: str) -> None:
    print_header("Workload and peer", "wcl ms", "Peer ms", "Times faster", "wcl MB", "Peer MB")
    for name, in_cue in chosen(IN_CUE):
        entry = write(folder / name, {**COMPARED[name](SIZE), "main.cue": in_cue(SIZE)})
        peers: dict[str, Command] = {
            "go-jsonnet": [go_jsonnet, entry.with_suffix(".jsonnet")],
            "CUE": [cue, "export", entry.with_suffix(".cue")],
        }
        commands = [eval_command(wcl, entry), *peers.values()]
        check_equal(name, *commands)
        ours, *theirs = costs(commands, FEW_RUNS)
        for peer_name, peer in zip(peers, theirs, strict=True):
            print_row(
                f"{name}, {peer_name}",
                f"{ours.milliseconds:.1f}",
                f"{peer.milliseconds:.0f}",
                f"{peer.milliseconds / ours.milliseconds:.0f}",
                f"{ours.megabytes:.0f}",
                f"{peer.megabytes:.0f}",
            )


def start_up(wcl: str, folder: Path, jrsonnet: str) -> None:
    entry = write(folder / "small", alone(small)(0))
    commands: dict[str, Command] = {
        "wcl": eval_command(wcl, entry),
        "jrsonnet": [jrsonnet, entry.with_suffix(".jsonnet")],
    }
    check_equal("small", *commands.values())
    print_header("Command", "ms", "MB")
    for name, cost in zip(commands, costs(list(commands.values()), START_RUNS), strict=True):
        print_row(name, f"{cost.milliseconds:.2f}", f"{cost.megabytes:.1f}")


def yaml_against_json(wcl: str, folder: Path) -> None:
    print_header("Workload", "JSON ms", "YAML ms", "YAML against JSON")
    for name, make in chosen(COMPARED):
        command = eval_command(wcl, write(folder / name, make(SIZE)))
        plain, yaml = (cost.milliseconds for cost in costs([command, [*command, "--format", "yaml"]], RUNS))
        print_row(name, f"{plain:.1f}", f"{yaml:.1f}", f"{yaml / plain:.2f}")


TABLES: dict[str, Callable[..., None]] = {
    "jrsonnet": against_jrsonnet,
    "relatives": relatives_against_jrsonnet,
    "others": against_others,
    "start": start_up,
    "yaml": yaml_against_json,
}

if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[1] not in TABLES:
        sys.exit(__doc__)
    TABLES[sys.argv[1]](sys.argv[2], Path(sys.argv[3]), *sys.argv[4:])
