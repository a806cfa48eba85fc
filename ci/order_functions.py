#!/usr/bin/env python3
"""Write tools/cli/function_order.txt: the functions that `wcl eval` runs, with those together that run together.

usage: ci/order_functions.py WCL [OTHER_FILE]

WCL is the command from `cargo build --release`. It evaluates the documents that a release is tuned on, under valgrind.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIST = ROOT / "tools/cli/function_order.txt"
EXAMPLES = ("config/main.wcl", "compose/dev.wcl", "flags/flags.wcl", "workflow/workflows.wcl")


def without_hashes(symbol: str) -> str:
    """A pattern that also matches in the next build, in either of Rust's manglings."""
    return re.sub(r"(?<=17h)[0-9a-f]{16}E.*|(?<=Cs)[0-9A-Za-z]{9,11}(?=_\d)", "*", symbol)


def without_number(symbol: str) -> str:
    """The optimiser numbers its copies of a function anew in each build."""
    return re.sub(r"\.(llvm\.)?\d+$", "", symbol)


def shared_patterns(wcl: Path) -> set[str]:
    """Those that match many functions, as for the instances of a generic one."""
    symbols = subprocess.check_output(["nm", "--format=just-symbols", wcl], text=True).split()
    counts = Counter(map(without_hashes, set(map(without_number, symbols))))
    return {pattern for pattern, count in counts.items() if count > 1}


def functions_run(wcl: Path, entry: Path, form: str, counts: Path) -> set[str]:
    valgrind = ["valgrind", "--tool=callgrind", "--demangle=no", f"--callgrind-out-file={counts}"]
    command = [*valgrind, str(wcl), "eval", "--format", form, entry.name]
    subprocess.run(command, cwd=entry.parent, capture_output=True, check=True)
    symbols = re.findall(r"^c?fn=\(\d+\) ((?:_ZN|_R)[\w$.]+|main$|rust_\w+)", counts.read_text(), re.MULTILINE)
    return {without_number(symbol) for symbol in symbols}


def neighbours_in_turn(groups: set[int]) -> list[int]:
    """Sets of runs, each as the bits of a number. The largest is first, and each is followed by the most similar one."""
    ordered = [max(groups, key=lambda group: (group.bit_count(), group))]
    left = sorted(groups - set(ordered))
    while left:
        nearest = max(left, key=lambda group: (group & ordered[-1]).bit_count() / (group | ordered[-1]).bit_count())
        left.remove(nearest)
        ordered.append(nearest)
    return ordered


def main() -> None:
    wcl = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        training = subprocess.check_output([sys.executable, "-B", ROOT / "bench/training.py", folder], text=True)
        runs = [(Path(line), "json") for line in training.splitlines()]
        runs += [(ROOT / "examples" / name, form) for name in EXAMPLES for form in ("json", "yaml")]
        uses: defaultdict[str, int] = defaultdict(int)
        for number, run in enumerate(runs):
            for name in functions_run(wcl, *run, Path(folder, "counts")):
                uses[name] |= 1 << number
    if not uses:
        sys.exit(f"error: {wcl} has no symbols")
    places = {group: place for place, group in enumerate(neighbours_in_turn(set(uses.values())))}
    ordered = sorted(uses, key=lambda name: (-places[uses[name]], name))
    # A shared pattern would bring in functions that never run. It only catches, at the end, those whose hashes changed.
    shared = shared_patterns(wcl)
    lines = [name if without_hashes(name) in shared else without_hashes(name) for name in ordered]
    lines += sorted(shared & set(map(without_hashes, ordered)))
    out = Path(sys.argv[2]) if len(sys.argv) > 2 else LIST
    out.write_text("".join(f"{line.removesuffix('*')}*\n" for line in lines))


if __name__ == "__main__":
    main()
