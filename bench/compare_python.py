"""Compares one call on the `small` workload in Python with rjsonnet.

usage: compare_python.py
"""

import json
import sys
import timeit
from collections.abc import Callable
from importlib import import_module

from measure import print_header, print_row
from workloads import small

CALLS = 200
ROUNDS = 21


def main() -> None:
    # Both are installed only to run this.
    wcl, rjsonnet = import_module("wcl"), import_module("rjsonnet")
    source, peer_source = small(0)
    result = rjsonnet.evaluate_snippet("small", peer_source)
    calls: dict[str, Callable[[], object]] = {
        "`wcl.parse(source).values`": lambda: wcl.parse(source).values,
        "`rjsonnet` and `json.loads`": lambda: json.loads(rjsonnet.evaluate_snippet("small", peer_source)),
        "`json.loads` of the result alone": lambda: json.loads(result),
    }
    if any(call() != json.loads(result) for call in calls.values()):
        sys.exit("the outputs differ")
    rounds = [[timeit.timeit(call, number=CALLS) / CALLS * 1e6 for call in calls.values()] for _ in range(ROUNDS)]
    medians = [sorted(times)[ROUNDS // 2] for times in zip(*rounds, strict=True)]
    print_header("Call", "µs", "Against wcl")
    for name, median in zip(calls, medians, strict=True):
        print_row(name, f"{median:.0f}", f"{median / medians[0]:.1f}")


if __name__ == "__main__":
    main()
