"""Shows what ten times the size costs `wcl eval` in time and memory.

usage: scaling.py scaling WCL FOLDER    the workloads, and single features
       scaling.py growth WCL FOLDER     the patterns of growth.py
       scaling.py check WCL FOLDER      times nothing; fails if a limit stops one of those patterns
"""

import sys
from pathlib import Path

from catalogue import COMPARED, chosen, eval_command
from documents import Files, Maker, lines, write
from growth import PATTERNS
from measure import costs, print_header, print_row, succeeds

RUNS = 5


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


def written_alike(n: int) -> Files:
    start = 'let zone = "eu"\nschema "queue" { owner: string\n size: int @default(8) }\n'
    block = 'queue q{0} {{ owner = upper("team-{1}")\n topic t{0} {{ url = "${{zone}}/{0}/${{size}}" }} }}'
    return {"main.wcl": start + lines(n, lambda i: block.format(i, i % 40))}


def written_instances(n: int) -> Files:
    module = 'let topic: string\nlet workers: int = 1\nconsumer { group = "${topic}-readers", threads = workers * 2 }\n'
    instances = lines(n, lambda i: f'reader r{i} {{ topic = "t{i}", workers = {1 + i % 4} }}')
    return {"main.wcl": 'import "reader.wcl" as reader\n' + instances, "reader.wcl": module}


def summed_range(n: int) -> Files:
    return {"main.wcl": f"total = range(0, {n}).map(i => i * i % 7).filter(i => i > 2).sum()\n"}


CASES: dict[str, tuple[Maker, int]] = {
    **{name: (make, 200_000) for name, make in COMPARED.items()},
    "imported files": (imported_files, 2_000),
    "macro calls": (macro_calls, 100_000),
    "partial fragments of one block": (partial_fragments, 10_000),
    "CSV rows under a schema": (csv_rows, 500_000),
    "blocks with a query each": (query_in_each_block, 20_000),
    "blocks with a `ref` each": (ref_in_each_block, 20_000),
    "values in `distinct` and `sort`": (distinct_and_sort, 1_000_000),
    "steps of a growing `reduce`": (grown_by_reduce, 1_000_000),
    "blocks that are written alike": (written_alike, 100_000),
    "instances that are written out": (written_instances, 100_000),
    "values from `range` to `sum`": (summed_range, 5_000_000),
}


def print_table(wcl: str, folder: Path, cases: dict[str, tuple[Maker, int]]) -> None:
    print_header("Workload", "Size", "ms", "MB", "Time, against a tenth", "Memory, against a tenth")
    for name, (make, size) in chosen(cases):
        commands = [eval_command(wcl, write(folder / f"{name}-{n}", make(n))) for n in (size // 10, size)]
        if not succeeds(commands[1]):
            print_row(name, f"{size:,}", "refused", *[""] * 3)
            continue
        tenth, whole = costs(commands, RUNS)
        growth = (whole.milliseconds / tenth.milliseconds, whole.megabytes / tenth.megabytes)
        print_row(
            name, f"{size:,}", f"{whole.milliseconds:.0f}", f"{whole.megabytes:.0f}", *(f"{x:.1f}" for x in growth)
        )


def check(wcl: str, folder: Path) -> None:
    entries = {name: write(folder / name, make(size)) for name, (make, size) in chosen(PATTERNS)}
    refused = [name for name, entry in entries.items() if not succeeds(eval_command(wcl, entry))]
    if refused:
        sys.exit(f"these do not evaluate within the default limits: {', '.join(refused)}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["scaling", wcl, folder]:
            print_table(wcl, Path(folder), CASES)
        case ["growth", wcl, folder]:
            print_table(wcl, Path(folder), PATTERNS)
        case ["check", wcl, folder]:
            check(wcl, Path(folder))
        case _:
            sys.exit(__doc__)
