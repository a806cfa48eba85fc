"""Shows what a policy over 2,000 Kubernetes manifests costs, beside evaluating them.

usage: policy.py WCL FOLDER
"""

import json
import sys
from pathlib import Path

from documents import write
from kubernetes import kubernetes
from measure import Command, costs, instructions, output_of, print_header, print_row

RUNS = 21
SIZE = 5_260

SEARCHING = """let output: any
for found in walk(output).filter(n => n.key == "image") {
  validation "pinned" { check = !ends_with(found.value, ":latest"), message = "pin the image", at = found.path }
}
"""

DIRECT = """let output: any
for manifest, index in output {
  validation "placed" {
    check = manifest.kind == "Namespace" || manifest.metadata.namespace != null
    message = "give it a namespace"
    at = [index, "metadata", "namespace"]
  }
}
"""


def main(wcl: str, folder: Path) -> None:
    write(folder, {**kubernetes(SIZE), "searching.wcl": SEARCHING, "direct.wcl": DIRECT})
    from_wcl: Command = [folder / "main.wcl", "-e", "query(..manifest)"]
    (folder / "all.yaml").write_bytes(output_of([wcl, "eval", *from_wcl, "--format", "yaml-stream"]))
    count = len(json.loads(output_of([wcl, "eval", *from_wcl])))
    policies: dict[str, Command] = {
        "none": [],
        "a rule for each manifest": ["--policy", folder / "direct.wcl"],
        "`walk` over every value": ["--policy", folder / "searching.wcl"],
    }
    sources: dict[str, Command] = {"WCL": from_wcl, "YAML": [folder / "all.yaml"]}
    print_header(f"{count:,} manifests", "Policy", "ms", "MB", "Million instructions", "Policy against evaluating")
    for source, arguments in sources.items():
        commands: list[Command] = [[wcl, "validate", *arguments, *flags] for flags in policies.values()]
        counts = [instructions(command) for command in commands]
        for name, cost, total in zip(policies, costs(commands, RUNS), counts, strict=True):
            share = f"{total / counts[0] - 1:.2f}" if total != counts[0] else ""
            print_row(source, name, f"{cost.milliseconds:.0f}", f"{cost.megabytes:.0f}", f"{total / 1e6:.0f}", share)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]) / "policy")
