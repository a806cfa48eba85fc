"""A program loads into the types that `wcl schema` writes, with no cast, and mypy holds it to them."""

import os
import subprocess
import sys

import mypy.api
import pytest

DOCUMENT = """
let port: int
let host = "localhost"
@sensitive
let token: string
server { port = port, url = "https://${token}@${host}" }
"""
# Under --strict, an ignore that is not needed is an error too.
PROGRAMS = {
    "python": """
inputs: Inputs = {"port": 80, "token": "hunter2"}
root = wcl.load("main.wcl", into=Root, variables=inputs)
assert wcl.compile_file("main.wcl").run(inputs).decode(Root) == root
assert root["server"]["url"] == "https://hunter2@localhost"
wrong: str = root["server"]["port"]  # type: ignore[assignment]
inputs = {"port": 80}  # type: ignore[typeddict-item]
""",
    "pydantic": """
from pydantic import SecretStr
inputs = Inputs(port=80, token=SecretStr("hunter2"))
root = wcl.load("main.wcl", into=Root, variables=inputs)
assert wcl.compile_file("main.wcl").run(inputs).decode(Root) == root
assert root.server.url.get_secret_value() == "https://hunter2@localhost"
assert "hunter2" not in f"{root!r} {inputs!r} {root.model_dump_json()}"
wrong: str = root.server.port  # type: ignore[assignment]
""",
}


@pytest.mark.parametrize("target", PROGRAMS)
def test_a_program_loads_into_generated_types(tmp_path, target):
    (tmp_path / "main.wcl").write_text(DOCUMENT)
    subprocess.run(
        [os.environ["WCL"], "schema", "main.wcl", "--to", target, "-o", "config.py"], cwd=tmp_path, check=True
    )
    program = tmp_path / "program.py"
    program.write_text(f"import wcl\nfrom config import Inputs, Root\n{PROGRAMS[target]}")
    report, _, status = mypy.api.run(["--strict", "--cache-dir", str(tmp_path / "cache"), str(program)])
    assert status == 0, report
    subprocess.run([sys.executable, program], cwd=tmp_path, check=True)
