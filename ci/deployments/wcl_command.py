"""Runs the command that the environment variable WCL names."""

import os
import subprocess
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def run_wcl(
    folder: Path, *arguments: str, environment: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    command = [os.environ["WCL"], *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


def run_eval(
    folder: Path, *arguments: str, environment: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    return run_wcl(folder, "eval", "--deny", "all", *arguments, environment=environment)


def evaluate(folder: Path, *arguments: str, environment: dict[str, str] | None = None) -> str:
    """The output of `wcl eval` in `folder`. A warning is a failure."""
    result = run_eval(folder, *arguments, environment=environment)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout + result.stderr
    return result.stdout
