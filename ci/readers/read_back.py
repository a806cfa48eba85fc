#!/usr/bin/env python3
"""Check that independent readers take the command's YAML and TOML for the data that went in.

usage: read_back.py WCL YAML_PACKAGE    (the folder of npm's `yaml`)

The data goes in through `wcl convert --from json`, so that is checked too.
"""

import json
import math
import random
import subprocess
import sys
from pathlib import Path

import tomllib
import yaml

WORDS = r"""
    no No on OFF y N true null Null ~ << = 1e3 e3 E-1 007 0o7 0x1F 0b1 1_000 _1 12:30 .5 +1 .inf .NaN inf
    2001-02-03 2001-02-03T04:05:06Z 1.2.3 - --- ... ? : a: a:b #a a#b &a *a !a !!a !!str !<a:b> | > % @ ` [a] {a} a,b
    ' " \ ''' a.b a-b a- a--b a-1 1-a #0 /x __proto__ é 日本 😀 ${x} \${x} $${x} EOF
    if else for in let export partial import table schema macro query ref self _args id kind
"""
TEXTS = [
    *WORDS.split(),
    *["", " ", " a", "a ", "a: b", "a:\xa0b", "a #b", "- a", "k" * 1100, "é" * 600],
    *["\0", "\a", "\t", "\r", "\x1b", "\x7f", "\x85", "\xa0", "\u2028", "\u2029", "\ufeff", "\ufffe", "\uffff"],
    *["\n", "a\n", "a\nb", "a\nb\n", "a\n\n  b\n", "a\nb\n\n", " a\nb\n", "a\n \nb\n", "a\r\nb\r\n", "a\nEOF\n"],
    *["#a\n---\n...\n", "${x}\n\\${y}\\\n"],
]
NUMBERS = [0, -1, 2**63 - 1, -(2**63), 0.0, -0.0, 1.5, 1e16, 1e21, -1.5e300, 1e-7, 5e-324, math.inf, -math.inf]


def text(rng: random.Random) -> str:
    return "".join(rng.choices(TEXTS, k=rng.choice([1, 1, 2, 3])))


def tree(rng: random.Random, depth: int, scalars: list[object]) -> object:
    size = rng.randrange(4)
    match rng.randrange(5 if depth else 2):
        case 0:
            return text(rng)
        case 1:
            return rng.choice(scalars)
        case 2:
            return [tree(rng, depth - 1, scalars) for _ in range(size)]
        case 3:
            return {text(rng): tree(rng, depth - 1, scalars) for _ in range(size)}
    names = [name for name in TEXTS if name.isidentifier()]
    return {rng.choice(names): tree(rng, depth - 1, scalars) for _ in range(size)}


def sample(scalars: list[object]) -> dict[str, object]:
    rng = random.Random(1)
    return {
        "listed": [*TEXTS, *scalars],
        "keyed": {key: key for key in TEXTS},
        **{key: tree(rng, 2, scalars) for key in TEXTS},
        "nested": {key: {"text": key} for key in TEXTS if key},
        **{f"tree{index}": tree(rng, 4, scalars) for index in range(2000)},
    }


class TagLoader(yaml.SafeLoader):
    """Reads a node with a custom tag as WCL does: as a map from the tag to the content."""

    def construct_tagged(self, node: yaml.Node) -> dict[str, object]:
        content: object
        if isinstance(node, yaml.ScalarNode):
            content = node.value if node.style else yaml.safe_load(node.value)
        elif isinstance(node, yaml.SequenceNode):
            content = self.construct_sequence(node, deep=True)
        else:
            assert isinstance(node, yaml.MappingNode)
            content = self.construct_mapping(node, deep=True)
        tag = node.tag.replace("tag:yaml.org,2002:", "!!")
        return {tag if tag.startswith("!") else f"!<{tag}>": content}


TagLoader.add_multi_constructor("", lambda loader, _, node: loader.construct_tagged(node))


def run(command: list[str], given: str) -> str:
    # Bytes, as text mode would translate line ends.
    return subprocess.run(command, input=given.encode(), stdout=subprocess.PIPE, check=True).stdout.decode()


def check(reader: str, found: dict[str, object], wanted: dict[str, object], *, ordered: bool = True) -> None:
    """Compares as JSON text, which tells 1 from 1.0 and from true."""
    if found.keys() != wanted.keys():
        sys.exit(f"{reader} read other keys: {found.keys() ^ wanted.keys()}")
    for key in wanted:
        got, expected = (json.dumps(side[key], sort_keys=not ordered, default=repr) for side in (found, wanted))
        if got != expected:
            sys.exit(f"{reader} read {key} as\n{got}\nand not as\n{expected}")
    print(f"{reader}: {len(wanted)} values read back")


def main(wcl: str, yaml_package: str) -> None:
    def through_wcl(data: str, source: str, target: str) -> str:
        return run([wcl, "eval", "-", "--format", target], run([wcl, "convert", "-", "--from", source], data))

    def as_json(data: object) -> str:
        return json.dumps(data).replace("Infinity", "1e999")

    data = sample([*NUMBERS, True, False, None])
    check("json", json.loads(through_wcl(as_json(data), "json", "json")), data)
    as_yaml = through_wcl(as_json(data), "json", "yaml")
    check("PyYAML", yaml.load(as_yaml, TagLoader), data)
    for version in ("1.1", "1.2"):
        script = str(Path(__file__).with_name("yaml_to_json.cjs"))
        check(f"npm's yaml, as {version}", json.loads(run(["node", script, yaml_package, version], as_yaml)), data)
    check("--from yaml", json.loads(through_wcl(as_yaml, "yaml", "json")), data)

    data = sample([*NUMBERS, True, False])
    as_toml = through_wcl(as_json(data), "json", "toml")
    check("tomllib", tomllib.loads(as_toml), data, ordered=False)
    check("--from toml", json.loads(through_wcl(as_toml, "toml", "json")), data, ordered=False)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
