"""Shows what ten times the size costs `wcl eval` in time and memory.

usage: scaling.py WCL FOLDER
"""

import sys
from collections.abc import Callable
from pathlib import Path

import workloads
from measure import Command, costs, print_header, print_row

Files = dict[str, str]
RUNS = 5


def lines(count: int, line: Callable[[int], str]) -> str:
    return "".join(line(i) + "\n" for i in range(count))


def imported_files(n: int) -> Files:
    part = 'import "../base.wcl"\nfor k in range(0, 3) {{ node n{0}-${{k}} {{ port = base + {0}, env = env }} }}\n'
    files = {f"parts/p{i}.wcl": part.format(i) for i in range(n)}
    return {"main.wcl": 'let env = "prod"\nimport "parts/*.wcl"\n', "base.wcl": "export let base = 1\n", **files}


def macro_calls(n: int) -> Files:
    macro = (
        'macro site(name: string, port: int) { let host = "${name}.test"\n site name { url = "${host}:${port}" } }\n'
    )
    return {"main.wcl": macro + lines(n, lambda i: f'site("s{i}", {i})')}


def partial_fragments(n: int) -> Files:
    return {
        "main.wcl": lines(n, lambda i: f"partial app a {{ v{i} = {f'v{i - 1} + 1' if i else 0}\n route r{i} {{}} }}")
    }


def csv_rows(n: int) -> Files:
    schema = 'schema "row" { id: int @validate(min = 0)\n name: string\n ratio: float\n on: bool }\n'
    rows = lines(n, lambda i: f'{i},"name, {i}",{i % 97}.5,{"TRUE" if i % 3 else "false"}')
    return {
        "main.wcl": schema + 'table rows : row = import_table("rows.csv")\n',
        "rows.csv": "id,name,ratio,on\n" + rows,
    }


def query_in_each_block(n: int) -> Files:
    block = "node n{0} {{ group = {1}\n peers = query(node | .group == group | .id)\n all = len(query(node)) }}"
    return {"main.wcl": lines(n, lambda i: block.format(i, i // 4))}


def ref_in_each_block(n: int) -> Files:
    loop = 'for i in range(0, N) { node n${i} { port = i\n peer = ref("n${(i * 7 + 1) % N}").port } }\n'
    return {"main.wcl": loop.replace("N", str(n))}


def distinct_and_sort(n: int) -> Files:
    numbers = f"let numbers = map(range(0, {n}), i => i * 7919 % {n // 2 + 1})\n"
    return {
        "main.wcl": numbers + 'a = len(sort(distinct(numbers)))\nb = len(distinct(sort(map(numbers, i => "k${i}"))))\n'
    }


def grown_by_reduce(n: int) -> Files:
    grow = f"len(reduce(range(0, {n}), %s))"
    steps = ("[], (all, i) => all + [i]", '"", (all, i) => all + "${i},"', '"", (all, i) => "${all}${i},"')
    return {"main.wcl": lines(len(steps), lambda i: f"v{i} = {grow % steps[i]}")}


def shared(workload: Callable[[int], workloads.Pair]) -> Callable[[int], Files]:
    return lambda n: {"main.wcl": workload(n)[0]}


CASES: list[tuple[str, Callable[[int], Files], int]] = [
    *((each.__name__, shared(each), 200_000) for each in workloads.WORKLOADS if each is not workloads.small),
    ("imported files", imported_files, 2_000),
    ("macro calls", macro_calls, 100_000),
    ("partial fragments of one block", partial_fragments, 10_000),
    ("CSV rows under a schema", csv_rows, 500_000),
    ("blocks with a query each", query_in_each_block, 20_000),
    ("blocks with a `ref` each", ref_in_each_block, 20_000),
    ("values in `distinct` and `sort`", distinct_and_sort, 1_000_000),
    ("steps of a growing `reduce`", grown_by_reduce, 1_000_000),
]


def write(folder: Path, files: Files) -> Path:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "main.wcl"


def main(wcl: str, folder: Path) -> None:
    print_header("Workload", "Size", "ms", "MB", "Time, against a tenth", "Memory, against a tenth")
    for number, (name, make, size) in enumerate(CASES):
        commands: list[Command] = [[wcl, "eval", write(folder / f"{number}-{n}", make(n))] for n in (size // 10, size)]
        tenth, whole = costs(commands, RUNS)
        growth = (whole.milliseconds / tenth.milliseconds, whole.megabytes / tenth.megabytes)
        print_row(
            name, f"{size:,}", f"{whole.milliseconds:.0f}", f"{whole.megabytes:.0f}", *(f"{x:.1f}" for x in growth)
        )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
