"""Times a rename across many entry files, and measures the memory that many environments take. Needs Linux.

Usage: many_entries.py WCL
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO, Any

from latency import receive, send


def answer(pipe: IO[bytes], number: int) -> Any:
    while (message := receive(pipe)).get("id") != number:
        pass
    return message["result"]


def measure(command: str, entries: int, blocks: int) -> str:
    """Opens a base file that all the entries import, and renames a `let` that they all read."""
    base = "export let port = 80\n" + "".join(
        f'app a{n} {{ at = port + {n}, url = "h:${{at}}" }}\n' for n in range(blocks)
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        (folder / "base.wcl").write_text(base)
        for n in range(entries):
            (folder / f"env{n}.wcl").write_text(f'import "base.wcl"\n@override\napp a0 {{ at = port + {n} }}\n')
        uri = (folder / "base.wcl").as_uri()
        with subprocess.Popen([command, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            assert server.stdin and server.stdout

            def peak() -> int:
                return int(Path(f"/proc/{server.pid}/status").read_text().split("VmHWM:")[1].split()[0]) // 1024

            send(server.stdin, "initialize", {"capabilities": {}, "rootUri": folder.as_uri()}, id=1)
            answer(server.stdout, 1)
            document = {"uri": uri, "languageId": "wcl", "version": 0, "text": base}
            send(server.stdin, "textDocument/didOpen", {"textDocument": document})
            assert receive(server.stdout)["params"]["diagnostics"] == []
            at = {"textDocument": {"uri": uri}, "position": {"line": 0, "character": len("export let ")}}
            send(server.stdin, "textDocument/hover", at, id=2)
            assert answer(server.stdout, 2)
            held, began = peak(), time.perf_counter()
            send(server.stdin, "textDocument/rename", {**at, "newName": "first"}, id=3)
            assert len(answer(server.stdout, 3)["changes"]) == entries + 1
            seconds, most = time.perf_counter() - began, peak()
            send(server.stdin, "shutdown", None, id=4)
            answer(server.stdout, 4)
    return f"{entries} entries of {blocks} blocks: {held} MB after a hover; rename in {seconds:.2f} s and {most} MB"


if __name__ == "__main__":
    for size in [(500, 1), (2000, 1), (200, 1000)]:
        print(measure(sys.argv[1], *size), flush=True)
