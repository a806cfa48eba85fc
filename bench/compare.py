"""Compares `wcl eval` with jrsonnet and with serde_json on the large workloads.

usage: compare.py WCL JRSONNET FLOOR FOLDER
"""

import json
import sys
from pathlib import Path

from measure import Command, costs, output_of, print_header, print_row
from workloads import WORKLOADS, chain, small

SIZE = 20_000
RUNS = 11


def main(wcl: str, jrsonnet: str, floor: str, folder: Path) -> None:
    print_header(
        "Workload", "wcl ms", "jrsonnet ms", "Times faster", "wcl MB", "jrsonnet MB", "Share of memory", "serde_json ms"
    )
    for workload in WORKLOADS:
        if workload is small:
            continue
        source, peer_source, result = (folder / f"{workload.__name__}.{end}" for end in ("wcl", "jsonnet", "json"))
        for path, text in zip((source, peer_source), workload(SIZE), strict=True):
            path.write_text(text, encoding="utf-8")
        stack = ["--max-stack", "1000000", "--os-stack", "2000"] if workload is chain else []
        commands: list[Command] = [[wcl, "eval", source], [jrsonnet, *stack, peer_source], [floor, result]]
        result.write_bytes(output_of(commands[0]))
        if json.loads(result.read_bytes()) != json.loads(output_of(commands[1])):
            sys.exit(f"{workload.__name__}: the outputs differ")
        ours, peer, least = costs(commands, RUNS)
        print_row(
            workload.__name__,
            f"{ours.milliseconds:.1f}",
            f"{peer.milliseconds:.0f}",
            f"{peer.milliseconds / ours.milliseconds:.1f}",
            f"{ours.megabytes:.0f}",
            f"{peer.megabytes:.0f}",
            f"{ours.megabytes / peer.megabytes:.0%}",
            f"{least.milliseconds:.1f}",
        )


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], sys.argv[3], Path(sys.argv[4]))
