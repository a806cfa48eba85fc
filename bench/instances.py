"""Compares 10,000 instances of a module with the same blocks from a macro.

usage: instances.py WCL FOLDER
"""

import sys
from pathlib import Path

from catalogue import eval_command
from documents import with_size, write
from measure import costs, instructions, output_of, print_header, print_row
from realistic import INSTANCES

COUNT = 10_000
RUNS = 21

MACRO = """macro make(name: string, port: int, replicas: int = 1, tag: string = "1") {
app ${name} {
BODY}
}
for i in range(0, §) {
  make(name = "s${i}", replicas = i % 5, port = 8000 + i)
}
"""
BODY = "".join(line for line in INSTANCES["app.wcl"].splitlines(keepends=True) if not line.startswith("let "))
DOCUMENTS = {"a macro": {"main.wcl": MACRO.replace("BODY", BODY)}, "instances": INSTANCES}


def main(wcl: str, folder: Path) -> None:
    commands = [eval_command(wcl, write(folder / name, with_size(files, COUNT))) for name, files in DOCUMENTS.items()]
    if output_of(commands[0]) != output_of(commands[1]):
        sys.exit("the outputs differ")
    counts = [instructions(command) for command in commands]
    print_header("Made by", "ms", "MB", "Million instructions", "Against the macro")
    for name, cost, total in zip(DOCUMENTS, costs(commands, RUNS), counts, strict=True):
        share = f"{total / counts[0]:.2f}"
        print_row(name, f"{cost.milliseconds:.0f}", f"{cost.megabytes:.0f}", f"{total / 1e6:.0f}", share)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
