#!/usr/bin/env python3
"""Check that sh, Node, python-dotenv and Compose take the command's env output for the texts that went in.

usage: read_env.py WCL NODE COMPOSE
"""

import itertools
import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from dotenv import dotenv_values

Variables = dict[str, str]

ALONE = [chr(code) for code in range(1, 128)] + list("\x85\xa0\u2028\ufeffé😀")
PIECES = [*"'\"`\\$#=~:{} \n\r\t!an0d", "${HOME}", "${a:-b}", "$HOME", "\\n", "export ", "\nB=1"]
# These must be written without `--env-reader`.
EVERYDAY = [r"C:\new", "YWJj==", "https://a.test/?q=1&r=2", "$2y$10$abc", "it's", '{"a": "b"}', "a\nb\n", "", "5 $"]
# What each reader cannot be given at all.
IMPOSSIBLE = {"node": r"\r|(?s:(?=.*')(?=.*`))", "docker": r"\n|\r\Z"}


def texts() -> list[str]:
    rng = random.Random(1)
    framed = [form.replace("_", each) for each in ALONE for form in ("_", "a_b", "'\\_", "'$_", "\\_")]
    pairs = ["".join(pair) for pair in itertools.product(PIECES, repeat=2)]
    return [*EVERYDAY, *framed, *pairs, *("".join(rng.choices(PIECES, k=rng.randint(3, 6))) for _ in range(1000))]


def write(wcl: str, variables: Variables, file: Path, flags: list[str]) -> Variables:
    """Writes those of the variables that the command takes, and gives them."""
    source = file.with_name("variables.json")
    while True:
        source.write_text(json.dumps(variables))
        expression = 'import_data("variables.json")'
        command = [wcl, "eval", "-", "-e", expression, "-o", file.name, "--diagnostics", "json", *flags]
        done = subprocess.run(command, input="", cwd=file.parent, capture_output=True, text=True, check=False)
        if done.returncode == 0:
            return variables
        refused = {error["message"].split("`")[1] for error in json.loads(done.stderr)}
        if not refused <= variables.keys():
            sys.exit(done.stderr)
        variables = {name: text for name, text in variables.items() if name not in refused}


def readers(node: str, compose: str, file: Path) -> dict[str, Callable[[], dict[str, str | None]]]:
    def run(*command: str, given: str = "") -> str:
        # The socket does not exist, so the user's own engine is never reached.
        environment = {"PATH": "/usr/bin:/bin", "HOME": str(file.parent), "DOCKER_HOST": f"unix://{file.parent}/none"}
        return subprocess.check_output(command, input=given.encode(), cwd=file.parent, env=environment).decode()

    def by_shell(shell: str) -> dict[str, str | None]:
        listed = run(shell, "-c", f"set -a; . ./{file.name}; env -0")
        return {name: text for name, _, text in (entry.partition("=") for entry in listed.split("\0"))}

    def by_compose(**settings: str) -> dict[str, str | None]:
        project = {"name": "a", "services": {"a": {"image": "a", "env_file": [{"path": file.name, **settings}]}}}
        config = json.loads(run(compose, "--file", "-", "config", "--format", "json", given=json.dumps(project)))
        # It prints a Compose file, in which a `$` is doubled.
        return {name: text.replace("$$", "$") for name, text in config["services"]["a"]["environment"].items()}

    return {
        "sh": lambda: by_shell("sh"),
        "bash": lambda: by_shell("bash"),
        "node": lambda: json.loads(run(node, f"--env-file={file.name}", "-p", "JSON.stringify(process.env)")),
        "python-dotenv": lambda: dotenv_values(file),
        "compose": by_compose,
        # `docker run` needs an engine. This format is Compose's name for the same reading.
        "docker": lambda: by_compose(format="raw"),
    }


def check(reader: str, found: dict[str, str | None], wanted: Variables) -> None:
    for name, text in wanted.items():
        if found.get(name) != text:
            sys.exit(f"{reader} read {text!r} as {found.get(name)!r}")
    print(f"{reader}: {len(wanted)} values read back")


def main(wcl: str, node: str, compose: str) -> None:
    variables = {f"V{index}": text for index, text in enumerate(texts())}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "out.env")
        read = readers(node, compose, file)
        common = write(wcl, variables, file, [])
        if refused := set(EVERYDAY) - set(common.values()):
            sys.exit(f"refused without a reader: {refused}")
        for name in sorted(read.keys() - {"docker"}):
            check(name, read[name](), common)
        for name in read:
            written = write(wcl, variables, file, ["--env-reader", name.replace("bash", "sh")])
            for text in (variables[refused_name] for refused_name in variables.keys() - written.keys()):
                if name not in IMPOSSIBLE or not re.search(IMPOSSIBLE[name], text):
                    sys.exit(f"refused for {name}: {text!r}")
            check(f"{name}, as the named reader", read[name](), written)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
