"""Compares two builds of the command, which must give the same output.

usage: builds.py WCL FOLDER BASELINE
"""

import sys
from pathlib import Path

from catalogue import COMPARED, SIZE, alone, chosen, eval_command
from documents import write
from growth import PATTERNS
from measure import costs, output_of, print_header, print_row, succeeds
from workloads import small

RUNS = 11


def main(wcl: str, folder: Path, baseline: str) -> None:
    documents = {"small": (alone(small), 0), **{name: (make, SIZE) for name, make in COMPARED.items()}}
    # The smaller size, which a build that is quadratic can still evaluate.
    documents |= {name: (make, size // 10) for name, (make, size) in PATTERNS.items()}
    print_header("Workload", "Baseline ms", "wcl ms", "Share of time", "Baseline MB", "wcl MB")
    for name, (make, size) in chosen(documents):
        entry = write(folder / name, make(size))
        commands = [eval_command(build, entry) for build in (baseline, wcl)]
        if not succeeds(commands[0]):
            print_row(name, "refused", *[""] * 4)
            continue
        if output_of(commands[0]) != output_of(commands[1]):
            sys.exit(f"{name}: the outputs differ")
        before, after = costs(commands, RUNS)
        print_row(
            name,
            f"{before.milliseconds:.1f}",
            f"{after.milliseconds:.1f}",
            f"{after.milliseconds / before.milliseconds:.0%}",
            f"{before.megabytes:.1f}",
            f"{after.megabytes:.1f}",
        )


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
