"""Times a keystroke in a 10,000-line file, from sending the edit to having read its diagnostics.

Usage: latency.py WCL
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO, Any

LINES = 10_000
EDITS = 100

HEADER = """\
let base_port = 8000
let domain = "example.com"
schema "service" {
  port: int @validate(min = 1, max = 65535)
  host: string
  url: string
  tags: list(string)
  upstream: int
}
"""

SERVICE = """\
service svc-{n} {{
  port = base_port + {n}
  host = "svc-{n}.${{domain}}"
  url = "https://${{host}}:${{port}}"
  tags = map(["web", "zone-{n}"], tag => upper(tag))
  upstream = svc-{previous}.port
  health {{
    path = "${{url}}/health"
  }}
}}
"""


def send(pipe: IO[bytes], method: str, params: object, **more: object) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    pipe.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    length = int(pipe.readline().split(b":")[1])
    pipe.readline()
    return json.loads(pipe.read(length))


def measure(command: str, folder: Path) -> list[float]:
    """Each edit breaks or mends a name in the middle of the file, which is then evaluated in full."""
    text = HEADER + "\n" + "".join(SERVICE.format(n=n, previous=max(n - 1, 0)) for n in range(LINES // 10 - 1))
    assert text.count("\n") == LINES
    uri = (folder / "main.wcl").as_uri()
    start = {"line": LINES // 2 + 1, "character": len("  port = ")}
    times = []
    with subprocess.Popen([command, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, "initialize", {"capabilities": {}, "rootUri": folder.as_uri()}, id=1)
        receive(server.stdout)
        document = {"uri": uri, "languageId": "wcl", "version": 0, "text": text}
        send(server.stdin, "textDocument/didOpen", {"textDocument": document})
        assert receive(server.stdout)["params"]["diagnostics"] == []
        for version in range(1, EDITS + 1):
            breaks = version % 2 == 1
            end = {**start, "character": start["character"] + (not breaks)}
            change = {"range": {"start": start, "end": end}, "text": "x" if breaks else ""}
            edit = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
            began = time.perf_counter()
            send(server.stdin, "textDocument/didChange", edit)
            published = receive(server.stdout)["params"]
            times.append((time.perf_counter() - began) * 1000)
            assert published["version"] == version
            assert [found["code"] for found in published["diagnostics"]] == (["E040"] if breaks else [])
        send(server.stdin, "shutdown", None, id=2)
        receive(server.stdout)
    return times


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        median = statistics.median(measure(sys.argv[1], Path(scratch)))
    print(f"edit to diagnostics, {LINES} lines: median {median:.1f} ms of {EDITS} edits")
