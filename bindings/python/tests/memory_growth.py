"""Print by how many bytes the process grows over 50,000 parses that use every part of the binding."""

import contextlib
import mmap
from pathlib import Path

import wcl

SOURCE = '@doc("text")\nn a { v = echo(given) }'
FUNCTIONS = {"echo": lambda arguments: arguments, "fail": lambda _: 1 / 0}
PROGRAM = wcl.compile("let n = 1\nout = echo(n)\nexport let f = v => v.ok ? echo(v) : fail()", functions=FUNCTIONS)
RULES = PROGRAM.run()


def resident_bytes_after(parses):
    for number in range(parses):
        doc = wcl.parse(SOURCE, variables={"given": {"key": [number, "text"]}}, functions=FUNCTIONS)
        assert doc.values and doc.blocks() and doc.query("n | .v") and doc.to_json()
        failed = wcl.parse("good = 1\nbad = fail()", functions=FUNCTIONS)
        assert failed.errors and failed.partial_values
        with contextlib.suppress(wcl.WclError):
            failed.to_json()
        with contextlib.suppress(ValueError):
            doc.query("|")
        assert PROGRAM.run({"n": number}).values and RULES.evaluate("f(v)", {"v": {"ok": True}})
        assert RULES.call("f", {"ok": True, f"key {number}": f"text {number}"})
        with contextlib.suppress(wcl.WclError):
            RULES.call("f", {"ok": False})
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE


warm = resident_bytes_after(5_000)
print(resident_bytes_after(50_000) - warm)
