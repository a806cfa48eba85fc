"""examples/organisation, from local Git repositories: through the command, and then through this binding."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import wcl

EXAMPLE = Path(__file__).parents[3] / "examples/organisation"


def run(script: str, folder: Path) -> subprocess.CompletedProcess[str]:
    path = os.pathsep.join([str(Path(os.environ["WCL"]).absolute().parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "GIT_CONFIG_GLOBAL": os.devnull}
    shell = ["sh", "-ec", script]
    return subprocess.run(shell, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False)


@pytest.fixture
def example(tmp_path: Path) -> Path:
    """A copy, after the commands of its README."""
    folder = tmp_path / "organisation"
    shutil.copytree(EXAMPLE, folder, ignore=shutil.ignore_patterns("repositories", "wcl.lock", "wcl_packages"))
    script = (folder / "README.md").read_text("utf-8").split("```sh\n")[1].split("```")[0]
    result = run(f"wcl fmt --check .\n{script}", folder)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "warning" not in result.stderr
    assert result.stdout.count("kind: Deployment") == 2
    return folder


def test_the_reference_page_is_current(example: Path) -> None:
    assert (example / "platform/README.md").read_text("utf-8") == (EXAMPLE / "platform/README.md").read_text("utf-8")


def test_each_team_gets_its_own_version(example: Path) -> None:
    shutil.rmtree(example / "repositories")
    web = wcl.load(example / "teams/shop/envs/production.wcl")["app"]["web"]["manifest"]["deployment"]["spec"]
    invoices = wcl.load(example / "teams/billing/main.wcl")["app"]["invoices"]["manifest"]["deployment"]["spec"]
    assert (web["replicas"], invoices["replicas"]) == (6, 1)
    assert web["template"]["spec"]["containers"] == [
        {"name": "web", "image": "shop/web:3.1", "resources": {"limits": {"memory": "1Gi"}}}
    ]
    assert invoices["template"]["spec"]["containers"] == [{"name": "invoices", "image": "billing/invoices:7.0"}]


def test_the_policy_holds_in_the_command_and_in_a_program(example: Path) -> None:
    main = example / "teams/billing/main.wcl"
    main.write_text(main.read_text("utf-8").replace(":7.0", ":latest"), "utf-8")
    result = run("wcl validate", main.parent)
    assert result.returncode == 1
    assert "pin billing/invoices:latest to a version\n  --> main.wcl:5:" in result.stderr
    [error] = wcl.parse_file(main).diagnostics
    assert (error.code, Path(error.file).name, error.line) == ("E080", "main.wcl", 5)


def test_a_missing_package_names_the_command(example: Path) -> None:
    shutil.rmtree(example / "teams/billing/wcl_packages")
    with pytest.raises(wcl.WclError, match="wcl pkg sync"):
        wcl.load(example / "teams/billing/main.wcl")
