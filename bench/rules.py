"""Decides the same feature flags in WCL and in CEL, in each language that has a side.

usage: rules.py write FOLDER    writes the rules, and the users to decide them for
       rules.py table           makes a table of what the sides have printed to standard input

A side is a program that takes FOLDER. It fails unless all ways give equal answers for every user, and then prints a line
of five fields with tabs between them for each comparison: its language, the work, the peer, our µs and the peer's.
"""

import json
import random
import sys
from pathlib import Path

from documents import Files, write
from measure import print_header, print_row

FLAGS = 50
USERS = 10_000
COUNTRIES = ["DE", "FR", "US", "GB", "JP", "BR", "IN", "SE"]
PLANS = ["free", "pro", "team"]


def flag(index: int, chance: random.Random) -> tuple[str, str]:
    """One rule in WCL and in CEL. Every tenth has a regular expression."""
    countries, age = json.dumps(chance.sample(COUNTRIES, 3)), chance.randint(18, 50)
    rest = f'user.plan == "{chance.choice(PLANS)}" && user.age >= {age} || user.id % 100 < {chance.randint(0, 30)}'
    wcl, cel = f"contains({countries}, user.country) && {rest}", f"user.country in {countries} && {rest}"
    if index % 10:
        return wcl, cel
    pattern = f'"^qa{age}[0-9]*@corp[.]test$"'
    return f"{wcl} || user.email =~ {pattern}", f"{cel} || user.email.matches({pattern})"


def user(index: int, chance: random.Random) -> dict[str, int | str]:
    return {
        "id": chance.randint(1, 10**6),
        "country": chance.choice(COUNTRIES),
        "plan": chance.choice(PLANS),
        "age": chance.randint(16, 70),
        "email": chance.choice([f"qa{chance.randint(18, 50)}@corp.test", f"u{index}@mail.test"]),
    }


def workload() -> Files:
    """calls.wcl exports a lambda for each flag, and `decide` for all. inputs.wcl takes the user as an input."""
    chance = random.Random(1)
    flags = {f"f{index}": flag(index, chance) for index in range(FLAGS)}
    lambdas = "".join(f"export let {name} = user => {rule}\n" for name, (rule, _) in flags.items())
    calls = "".join(f"  {name} = {name}(user)\n" for name in flags)
    schema = 'schema "who" { id: int, country: string, plan: string, age: int, email: string }\n'
    attributes = "".join(f"{name} = {rule}\n" for name, (rule, _) in flags.items())
    return {
        "calls.wcl": f"{lambdas}export let decide = user => {{\n{calls}}}\n",
        "inputs.wcl": f'{schema}let user: ref("who")\n{attributes}',
        "cel.json": json.dumps({name: rule for name, (_, rule) in flags.items()}),
        "users.json": json.dumps([user(index, chance) for index in range(USERS)]),
    }


def print_table() -> None:
    print_header("Language", "Work", "Against", "µs", "Its µs", "Times as fast")
    for line in sys.stdin:
        *titles, ours, theirs = line.split("\t")
        print_row(*titles, f"{float(ours):.2f}", f"{float(theirs):.2f}", f"{float(theirs) / float(ours):.2f}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", folder]:
            write(Path(folder), workload())
        case ["table"]:
            print_table()
        case _:
            sys.exit(__doc__)
