"""Follows the tutorial as a reader would: saves each file, and types each command, those that run Python too."""

import os
import re
import subprocess
import sys
from pathlib import Path

TUTORIAL = Path(__file__).parents[3] / "docs/tutorial.md"
FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run(command: str, folder: Path) -> str:
    """What a terminal would show, with this `python` and the `wcl` that WCL names."""
    programs = [str(Path(program).absolute().parent) for program in (os.environ["WCL"], sys.executable)]
    environment = {**os.environ, "PATH": os.pathsep.join([*programs, os.environ["PATH"]])}
    # A reader's Git knows who they are.
    environment |= {"GIT_CONFIG_GLOBAL": os.devnull, "EMAIL": "reader@example.com"}
    environment |= {"GIT_AUTHOR_NAME": "reader", "GIT_COMMITTER_NAME": "reader"}
    shell = ["sh", "-c", f"exec 2>&1; {command}"]
    return subprocess.run(shell, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False).stdout


def test_each_command_prints_what_the_tutorial_shows(tmp_path: Path) -> None:
    programs = set()
    for marks, text in FENCE.findall(TUTORIAL.read_text("utf-8")):
        if marks != "console":
            _, name = marks.split(" file=")
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
            continue
        for example in f"\n{text}".split("\n$ ")[1:]:
            command, _, shown = example.partition("\n")
            assert run(command, tmp_path).rstrip() == shown.rstrip(), command
            programs.add(command.split()[0])
    assert {"wcl", "python"} <= programs
