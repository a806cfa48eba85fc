"""Runs the command that the environment variable WCL names."""

import os
import subprocess
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def evaluate(folder: Path, *arguments: str, environment: dict[str, str] | None = None) -> str:
    """The output of `wcl eval` in `folder`. A warning is a failure."""
    command = [os.environ["WCL"], "eval", "--deny", "all", *arguments]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout + result.stderr
    return result.stdout
