"""The Python side of rules.py.

usage: rules_python.py FOLDER
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

ROUNDS = 11
USERS_IN_A_ROUND = 200

Way = Callable[[object], object]


def main(folder: Path) -> None:
    # Both are installed only to run this.
    wcl, cel = import_module("wcl"), import_module("cel")
    users = json.loads((folder / "users.json").read_text())
    peers = {name: cel.compile(rule) for name, rule in json.loads((folder / "cel.json").read_text()).items()}
    inputs = (folder / "inputs.wcl").read_text()
    rules, program = wcl.parse((folder / "calls.wcl").read_text()), wcl.compile(inputs)

    def all_in_cel(user: object) -> object:
        context = cel.Context({"user": user})
        return {name: peer.execute(context) for name, peer in peers.items()}

    def microseconds(way: Way, turn: int) -> float:
        chosen, start = users[turn * USERS_IN_A_ROUND :][:USERS_IN_A_ROUND], time.perf_counter()
        for user in chosen:
            way(user)
        return (time.perf_counter() - start) / len(chosen) * 1e6

    def compare(work: str, against: str, ours: Way, theirs: Way) -> None:
        if any(ours(user) != theirs(user) for user in users):
            sys.exit(f"the answers differ: {work}")
        rounds = [(microseconds(ours, turn), microseconds(theirs, turn)) for turn in range(ROUNDS)]
        print("Python", work, against, *map(statistics.median, zip(*rounds, strict=True)), sep="\t", flush=True)

    compare("all flags by `call`", "CEL", lambda user: rules.call("decide", user), all_in_cel)
    compare("one flag", "CEL", lambda user: rules.call("f1", user), lambda user: peers["f1"].execute({"user": user}))
    compare(
        "`run`",
        "`loads`",
        lambda user: program.run({"user": user}).values,
        lambda user: wcl.loads(inputs, variables={"user": user}),
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
