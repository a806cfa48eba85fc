"""Profile-guided optimisation: a first build counts which code runs, and the compiler lays out the second by that."""

import re
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import cases

from .workspace import ROOT, TOOLS, copy, copy_tracked, in_part, new_folder, output_of, run

# Evaluates the entry files with a build.
Trainer = Callable[[Path, list[Path], dict[str, str]], None]

EXAMPLES = ("config/main.wcl", "compose/dev.wcl", "workflow/workflows.wcl")
# So that everyday files count for something beside the large ones.
EXAMPLE_RUNS = 200

PYTHON_TRAINING = """
import sys, wcl
for entry in sys.argv[1:]:
    wcl.parse_file(entry).values
"""

C_TRAINING = """
import sys
from ctypes import CDLL, c_ssize_t, c_void_p
library = CDLL(sys.argv[1])
library.wcl_parse_file.restype = library.wcl_document_values.restype = c_void_p
for entry in sys.argv[2:]:
    document = c_void_p(library.wcl_parse_file(entry.encode(), c_ssize_t(-1), None, None, None, None))
    library.wcl_string_free(c_void_p(library.wcl_document_values(document, None)))
    library.wcl_document_free(document)
"""


def train_command(command: Path, entries: list[Path], variables: dict[str, str]) -> None:
    for entry in entries:
        for name in ("json", "yaml"):
            # Many of the cases have errors on purpose.
            arguments = [str(command), "eval", "--format", name, str(entry)]
            status = subprocess.run(arguments, env=variables, capture_output=True, check=False).returncode
            if status not in {0, 1}:
                sys.exit(f"error: {entry} ended with status {status}")


def train_python(extension: Path, entries: list[Path], variables: dict[str, str]) -> None:
    folder = new_folder()
    copy_tracked("bindings/python/python", folder)
    copy(extension, folder / "wcl/_native.abi3.so")
    run(sys.executable, "-c", PYTHON_TRAINING, *entries, folder=folder, **variables)


def train_c(library: Path, entries: list[Path], variables: dict[str, str]) -> None:
    run(sys.executable, "-c", C_TRAINING, library, *entries, folder=ROOT, **variables)


@cache
def _entries() -> list[Path]:
    folder = new_folder()
    entries = [Path(line) for line in output_of(sys.executable, "-B", "bench/training.py", folder).splitlines()]
    entries += [ROOT / "examples" / name for name in EXAMPLES] * EXAMPLE_RUNS
    for number, case in enumerate(cases.read_all_cases()):
        # A document that runs into a limit would outweigh all others.
        if "E110" not in case.get("errors", ""):
            cases.write_files(case, folder / str(number) / "root")
            entries.append(folder / str(number) / "root" / cases.ENTRY)
    return entries


def install_profile_merger() -> Path:
    """`llvm-profdata` must be of the compiler's own LLVM. rustup has it as the component `llvm-tools`."""
    own = Path(output_of("rustc", "--print=target-libdir").strip()).with_name("bin") / "llvm-profdata"
    if own.exists():
        return own
    major = re.findall(r"LLVM version: (\d+)", output_of("rustc", "-vV"))[0]
    in_part("rust", "conda_install", f"llvm-{major}", f"llvm-tools={major}")
    return TOOLS / f"llvm-{major}/bin/llvm-profdata"


def order_functions(command: Path) -> Path:
    """The list for tools/cli/build.rs, from a build that has its symbols."""
    order = new_folder() / "function_order.txt"
    run(sys.executable, "-B", "ci/order_functions.py", command, order)
    return order


def record_profile(counting_build: Path, train: Trainer) -> Path:
    counts = new_folder()
    train(counting_build, _entries(), {"LLVM_PROFILE_FILE": str(counts / "%m.profraw")})
    run(install_profile_merger(), "merge", "--output", counts / "merged.profdata", *counts.glob("*.profraw"))
    return counts / "merged.profdata"
