"""examples/compose, as `docker-compose config` reads it. That needs no container engine."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from wcl_command import EXAMPLES, evaluate

EXAMPLE = EXAMPLES / "compose"


def compose_config(folder: Path, text: str, **variables: str) -> subprocess.CompletedProcess[str]:
    # The socket does not exist, so the user's own engine is never reached.
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "DOCKER_HOST": f"unix://{folder}/none", **variables}
    command = ["docker-compose", "--file", "-", "config", "--format", "json"]
    return subprocess.run(command, input=text, cwd=folder, env=environment, capture_output=True, text=True, check=False)


def services(folder: Path, entry: str) -> Any:
    result = compose_config(folder, evaluate(EXAMPLE, entry, "--format", "yaml"), DB_PASSWORD="from-compose")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["services"]


def test_the_base(tmp_path: Path) -> None:
    found = services(tmp_path, "compose.wcl")

    assert sorted(found) == ["db", "resize-screen", "resize-thumbnail", "web"]
    assert found["resize-screen"]["command"] == ["resize", "--width=1920"]
    assert found["web"]["environment"]["DB_PASSWORD"] == "from-compose"
    assert found["db"]["restart"] == "unless-stopped"
    assert "ports" not in found["db"]


def test_the_overrides(tmp_path: Path) -> None:
    found = services(tmp_path, "dev.wcl")

    assert sorted(found) == ["db", "resize-thumbnail", "web"]
    assert found["web"]["command"] == ["serve", "--reload"]
    assert [volume["target"] for volume in found["web"]["volumes"]] == ["/photos", "/app/src"]
    assert found["db"]["ports"][0]["host_ip"] == "127.0.0.1"


def test_compose_asks_for_the_password(tmp_path: Path) -> None:
    result = compose_config(tmp_path, evaluate(EXAMPLE, "compose.wcl", "--format", "yaml"))

    assert result.returncode != 0
    assert "set it in .env" in result.stderr
