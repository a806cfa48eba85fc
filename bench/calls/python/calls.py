"""Print the microseconds that it takes to parse a file's text and read its values: calls.py FILE"""

import sys
import timeit
from pathlib import Path

import wcl

source = Path(sys.argv[1]).read_text(encoding="utf-8")
wcl.loads(source)  # A document with errors would be timed for less than the whole work.
# `timeit` turns the garbage collector off, which no program does.
timer = timeit.Timer(lambda: wcl.parse(source).values, setup="import gc; gc.enable()")
calls, _ = timer.autorange()
print(f"{min(timer.repeat(5, calls)) / calls * 1e6:.1f}")
