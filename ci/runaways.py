#!/usr/bin/env python3
"""Run documents that never end, or only just fit, through the `wcl` command with its default limits.

usage: ci/runaways.py WCL FOLDER [NAME ...]

Each runs under caps on memory and processor time, which it must not reach: a limit of the command has to stop it first.
"""

import os
import subprocess
import sys
from pathlib import Path

MAX_ADDRESS_SPACE = 3 << 30
MAX_RESIDENT = 1600 << 20
# Only a runaway that no limit stops gets this far, even on a slow machine.
MAX_SECONDS = 60
LONG = 100_000


def numbered(times: int, line: str) -> str:
    """`line` this many times, with its number for `§` and the next one for `¶`."""
    return "".join(line.replace("§", str(number)).replace("¶", str(number + 1)) for number in range(times))


def busy(test: str) -> str:
    """A document that evaluates `test` 27 billion times."""
    return f"let r = range(0, 3000)\nx = map(r, a => count(r, b => count(r, c => {test}) > 0))"


def doubled(start: str, following: str) -> str:
    """A value that doubles 60 times."""
    return f"x = reduce(range(0, 60), (v, _) => {following}, {start})"


MACROS = numbered(60, "macro m¶() { m§()\n m§() }\n") + "m60()\n"
RANGE = "let r = range(0, 9000)\n"
# Each alias stands for two of the one before it.
ALIASES = "a0: &a0 [1]\\n" + numbered(60, "a¶: &a¶ [*a§, *a§]\\n")
STRINGS = 'let all = map(range(0, 1000000), i => "name-${i * 7919 % 999983}")\n'

# Each document, and what its report must say; None for those that must evaluate.
DOCUMENTS: dict[str, tuple[str, str | None]] = {
    "deep-text": ("x = " + "[" * LONG + "]" * LONG, "200 levels"),
    "deep-blocks": ("n { " * LONG + "}" * LONG, "200 levels"),
    "deep-value": (f"x = reduce(range(0, {LONG}), (v, _) => [v], 1)", "200 levels"),
    "self-application": ("let w = f => f(f)\nx = w(w)", "200 levels"),
    "circle-of-macros": ("macro a() { b() }\nmacro b() { a() }\na()", "calls itself"),
    "doubled-string": (doubled('"a"', "v + v"), "--max-memory"),
    "doubled-list": (doubled("[1]", "v + v"), "--max-memory"),
    "doubled-sharing": (doubled("1", "[v, v]"), "--max-memory"),
    "doubled-macro": (MACROS + "macro m0() { n { a = 1 } }", "error[E110]"),
    "huge-range": ("x = len(range(0, 9000000000000))", "--max-memory"),
    "huge-syntax-tree": ("x = [" + "1," * 40_000_000 + "]", "--max-memory"),
    "huge-pattern": ('x = "a" =~ "' + r"\\pL{1000}" * 40 + '"', "fixed limit"),
    "nested-repeats": ('x = "a" =~ "((a{1000}){1000}){1000}"', "more than 1000 times"),
    "nested-loops": ("let r = range(0, 9000)\nfor a in r { for b in r { for c in r {} } }", "--max-iterations"),
    "busy-arithmetic": (busy("a + b > c"), "--max-steps"),
    "busy-patterns": (busy(r'"a" =~ "(?i)\\p{Any}${a}-${b}-${c}"'), "--max-steps"),
    "busy-decoding": (busy('len(yaml_decode("a: [${a}, ${b}]\\nb: {c: ${c}}")) > 0'), "--max-steps"),
    "doubled-merging": (doubled("{}", "{ a = v, b = v }") + ".map_values(v => deep_merge(v, v))", "--max-"),
    "doubled-walk": ("x = len(walk(" + doubled("1", "[v, v]")[4:] + "))", "--max-"),
    "huge-yaml": ('x = len(yaml_decode("[" + repeat("[a],", 30000000) + "]"))', "--max-"),
    "doubled-calls": (numbered(60, "let f¶ = a => f§(a) + f§(a)\n") + "let f0 = a => a\nx = f60(0)", "--max-steps"),
    "recursive-schema": (
        'schema "s" { v: union(ref("s"), ref("s")) }\ns { v = reduce(range(0, 60), (v, _) => { v = v }, 1) }',
        "--max-steps",
    ),
    "endless-recursion": ("let f = n => n == 0 ? 0 : f(n + 1)\nx = f(1)", "200 levels"),
    "doubled-recursion": ("let f = n => n == 0 ? 0 : f(n - 1) + f(n - 1)\nx = f(60)", "--max-steps"),
    "doubled-extensions": (
        "n b0 {}\n" + numbered(60, "n b¶ {\n@extends(b§)\nn left {}\n@extends(b§)\nn right {}\n}\n"),
        "error[E110]",
    ),
    "chain-of-extensions": ("n b0 {}\n" + numbered(LONG, "@extends(b§)\nn b¶ {}\n"), "error[E110]"),
    "overrides-of-their-own-children": ("n {}\n" + "@override\nquery(..n) { n a {}\nn b {} }\n" * 60, "error[E110]"),
    "doubled-defaults": (
        'schema "s0" {}\n'
        + numbered(60, 'schema "s¶" { a: ref("s§") @default({}), b: ref("s§") @default({}) }\n')
        + "s60 {}",
        "error[E110]",
    ),
    "doubled-instances": ('import "doubled-instances/m30.wcl" as m\nm {}', "error[E110]"),
    "nested-comprehensions": (RANGE + "x = [for a in r { for b in r { for c in r {} } }]", "--max-iterations"),
    "deep-comprehension": ("x = [" + "if true { " * LONG + "}" * LONG + "]", "200 levels"),
    "doubled-spread": (doubled("[1]", "[...v, ...v]"), "--max-memory"),
    "spread-into-blocks": (
        RANGE + 'let m = { for i in r { "k${i}" = i } }\nfor a in r { n { ...m } }',
        "error[E110]",
    ),
    "doubled-override": ('n a { v = "a" }\n' + "@override\nn a { v = v + v }\n" * 60, "--max-memory"),
    "long-override-chain": ("n a { v = 0 }\n" + "@override\nn a { v = v + 1 }\n" * 20_000, None),
    "huge-repeat": ('x = repeat("ab", 9000000000000000000)', "--max-memory"),
    "huge-padding": ('x = pad_left("a", 9000000000000000000)', "--max-memory"),
    "huge-indent": ('x = indent(repeat("a\\n", 100000), 100000000)', "--max-memory"),
    "doubled-flat-map": (doubled("[1]", "flat_map([1, 2], _ => v)"), "--max-memory"),
    "doubled-quoting": (doubled('"\'"', "shell_quote(v)"), "error[E110]"),
    "encoded-sharing": ("let " + doubled("1", "[v, v]") + "\ny = len(yaml_encode(x))", "error[E110]"),
    "yaml-aliases": (f'x = yaml_decode("{ALIASES}")', "error[E110]"),
    "deep-yaml": (f'x = yaml_decode(repeat("- ", {LONG}))', "200 levels"),
    "deep-toml": (f'x = toml_decode("a = " + repeat("[", {LONG}))', "200 levels"),
    "many-errors": (numbered(50_000, "a§ = ghost§\n"), "49900"),
    "error-in-a-huge-line": ('x = "' + "a" * 10_000_000 + '" + ghost', "error[E040]"),
    "all-iterations": ("for i in range(0, 2000000) { n { v = i } }", None),
    "million-strings": (STRINGS + "x = len(sort(all)) - len(distinct(all))", None),
}


# Each module has two instances of the one before it.
MODULES = {"m0.wcl": "a = 1"} | {f"m{n + 1}.wcl": f'import "m{n}.wcl" as m\nm a {{}}\nm b {{}}' for n in range(30)}


def passes(command: str, path: Path, wanted: str | None) -> bool:
    """Runs one document, and prints what it took. The memory is never less than this script's own."""
    capped = f'ulimit -v {MAX_ADDRESS_SPACE >> 10} && ulimit -t {MAX_SECONDS} && exec "$0" "$@"'
    arguments = ["sh", "-c", capped, command, "eval", "--compact", str(path)]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as child:
        assert child.stderr is not None
        report = child.stderr.read().decode()
        _, status, usage = os.wait4(child.pid, 0)
    status, resident = os.waitstatus_to_exitcode(status), usage.ru_maxrss << 10
    is_right = (status, report) == (0, "") if wanted is None else status == 1 and wanted in report
    is_right = is_right and resident < MAX_RESIDENT and len(report) < 100_000
    print(f"{path.stem:22} {usage.ru_utime + usage.ru_stime:5.1f} s {resident >> 20:5} MiB", flush=True)
    if not is_right:
        print(f"FAILED with status {status}; wanted {wanted!r}\n{report[:600]}\n…\n{report[-200:]}")
    return is_right


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    modules = Path(sys.argv[2]) / "doubled-instances"
    modules.mkdir(exist_ok=True)
    for name, text in MODULES.items():
        (modules / name).write_text(text, encoding="utf-8")
    results = []
    for name in sys.argv[3:] or DOCUMENTS:
        (text, wanted), path = DOCUMENTS[name], Path(sys.argv[2]) / f"{name}.wcl"
        path.write_text(text, encoding="utf-8")
        results.append(passes(sys.argv[1], path, wanted))
        path.unlink()
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
