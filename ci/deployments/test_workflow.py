"""examples/workflow, as actionlint reads it."""

import subprocess
from pathlib import Path

from wcl_command import EXAMPLES, evaluate

EXAMPLE = EXAMPLES / "workflow"
GENERATED = EXAMPLE / "generated"


def actionlint(*files: Path) -> subprocess.CompletedProcess[str]:
    # It would also run these two linters, but only on machines that have them.
    return subprocess.run(
        ["actionlint", "-shellcheck=", "-pyflakes=", *files], capture_output=True, text=True, check=False
    )


def test_the_generated_files_are_current() -> None:
    evaluate(EXAMPLE, "workflows.wcl", "-e", "files", "--out-dir", str(GENERATED), "--check")


def test_the_workflows_pass() -> None:
    result = actionlint(GENERATED / "test.yml", GENERATED / "release.yml")

    assert result.returncode == 0, result.stdout + result.stderr


def test_placeholders_arrive_as_expressions(tmp_path: Path) -> None:
    source = (EXAMPLE / "workflows.wcl").read_text()
    (tmp_path / "bad.wcl").write_text(source.replace("matrix.node", "matrix.nod"))
    evaluate(tmp_path, "bad.wcl", "-e", "files", "--out-dir", ".")
    result = actionlint(tmp_path / "test.yml")

    assert result.returncode == 1
    assert 'property "nod" is not defined' in result.stdout
