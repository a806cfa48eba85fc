"""Compares `wcl eval` on the `overlay` workload with Pkl in a warm JVM.

usage: compare_pkl.py WCL FOLDER PKL_JAR

Both times are CPU time. Ours is a whole process. Pkl's is only the thread that evaluates and renders, so it leaves out
starting the JVM, making an evaluator, the JIT compiler, the garbage collector's threads and writing the output.
"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median

from catalogue import SIZE, eval_command
from documents import write
from measure import Command, cpu_milliseconds, output_of, print_header, print_row
from realistic import overlay

WARM_UP_RUNS = 100
RUNS = 21


def main(wcl: str, folder: Path, jar: str) -> None:
    entry = write(folder / "overlay", overlay(SIZE))
    command, result = eval_command(wcl, entry), entry.with_suffix(".json")
    # The collector with the best throughput, and a heap that need not grow.
    java: Command = ["java", "-XX:+UseParallelGC", "-Xms2g", "-cp", jar, Path(__file__).parent / "pkl/WarmPkl.java"]
    java += [entry.with_suffix(".pkl"), result]
    with subprocess.Popen(java, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as jvm:

        def pkl_milliseconds() -> float:
            assert jvm.stdin and jvm.stdout
            print(file=jvm.stdin, flush=True)
            return int(jvm.stdout.readline() or sys.exit("Pkl failed")) / 1e6

        for _ in range(WARM_UP_RUNS):
            pkl_milliseconds()
        rounds = [(cpu_milliseconds(command), pkl_milliseconds()) for _ in range(RUNS)]
    if json.loads(result.read_bytes()) != json.loads(output_of(command)):
        sys.exit("the outputs differ")
    ours, peer = (median(times) for times in zip(*rounds, strict=True))
    print_header("Workload", "wcl ms", "Warm Pkl ms", "Times faster")
    print_row("overlay", f"{ours:.1f}", f"{peer:.0f}", f"{peer / ours:.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
