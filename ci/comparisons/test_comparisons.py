"""The "coming from" pages: the other tool's side of each example gives the JSON under it.

The core's tests of the manual hold the WCL side to the same JSON.
"""

import importlib
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import yaml

DOCS = Path(__file__).resolve().parents[2] / "docs"
FENCE = re.compile(r"^```(\w+)(?: file=(\S+))?[^\n]*\n(.*?)^```$", re.MULTILINE | re.DOTALL)
UNNAMED = "main.yaml"


def run(folder: Path, *command: str) -> str:
    # With a home of its own, a tool finds none of the user's settings or clusters.
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder.parent / "home"), "CHECKPOINT_DISABLE": "1"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def read_yaml(folder: Path) -> object:
    return yaml.safe_load((folder / UNNAMED).read_text())


def render_chart(folder: Path) -> object:
    overrides = [f"--values={path.name}" for path in folder.glob("*.yaml") if path.name != "values.yaml"]
    (folder / "Chart.yaml").write_text("apiVersion: v2\nname: example\nversion: 1.0.0\n")
    return yaml.safe_load(run(folder, "helm", "template", ".", *overrides))


def read_outputs(folder: Path) -> object:
    """The examples have no providers or resources, so applying one only computes its outputs."""
    program = os.environ.get("TERRAFORM", "tofu")
    run(folder, program, "get")
    run(folder, program, "apply", "-auto-approve", "-input=false")
    return {name: output["value"] for name, output in json.loads(run(folder, program, "output", "-json")).items()}


def evaluate_jsonnet(folder: Path) -> object:
    # The module has no types.
    return json.loads(importlib.import_module("_jsonnet").evaluate_file(str(folder / "main.jsonnet")))


TOOLS: dict[str, Callable[[Path], object]] = {
    "from-yaml.md": read_yaml,
    "from-helm.md": render_chart,
    "from-hcl.md": read_outputs,
    "from-jsonnet.md": evaluate_jsonnet,
}


def examples() -> Iterator[object]:
    """For each section that has an example, its page, the other tool's files, and the JSON."""
    for page in TOOLS:
        found = 0
        for section in (DOCS / page).read_text("utf-8").split("\n## "):
            fences = FENCE.findall(section)
            files = {name or UNNAMED: text for language, name, text in fences if language not in ("wcl", "json")}
            if files:
                assert [language for language, _, _ in fences[-2:]] == ["wcl", "json"], section
                found += 1
                yield pytest.param(page, files, fences[-1][2], id=f"{page}: {section.splitlines()[0]}")
        assert found > 0, page


@pytest.mark.parametrize(("page", "files", "shown"), list(examples()))
def test_the_other_side_gives_the_same_data(tmp_path: Path, page: str, files: dict[str, str], shown: str) -> None:
    folder = tmp_path / "example"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    # As text, since Python holds 1, 1.0 and True to be equal.
    assert json.dumps(TOOLS[page](folder), sort_keys=True) == json.dumps(json.loads(shown), sort_keys=True)
