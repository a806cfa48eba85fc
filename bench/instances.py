"""Compares 10,000 instances of a module with the same blocks from a macro.

usage: instances.py WCL FOLDER
"""

import sys
from pathlib import Path

from catalogue import eval_command
from documents import write
from measure import costs, instructions, output_of, print_header, print_row

RUNS = 21

BODY = """deployment {
  name = name
  replicas = replicas
  image = "registry.test/${name}:${tag}"
  labels { app = name, tier = replicas > 2 ? "large" : "small" }
  container main { port = port, url = "http://${name}:${port}" }
}
"""
PARAMETERS = ["name: string", "port: int", "replicas: int = 1", 'tag: string = "1"']
ARGUMENTS = 'name = "s${i}", replicas = i % 5, port = 8000 + i'


def repeated(item: str) -> str:
    return "for i in range(0, 10000) {\n" + item + "\n}\n"


DOCUMENTS = {
    "a macro": {
        "main.wcl": f"macro make({', '.join(PARAMETERS)}) {{\napp ${{name}} {{\n{BODY}}}\n}}\n"
        + repeated(f"make({ARGUMENTS})")
    },
    "instances": {
        "main.wcl": 'import "app.wcl" as app\n' + repeated("app s${i} { " + ARGUMENTS + " }"),
        "app.wcl": "".join(f"let {parameter}\n" for parameter in PARAMETERS) + BODY,
    },
}


def main(wcl: str, folder: Path) -> None:
    commands = [eval_command(wcl, write(folder / name, files)) for name, files in DOCUMENTS.items()]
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
