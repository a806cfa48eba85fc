"""The licences that go with each binary: WCL's, and those of the works that are linked into it."""

import json
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

from .platforms import PLATFORMS
from .workspace import ROOT, copy, output_of, write

NOTICES = "THIRD-PARTY-NOTICES"
SHIPPED_CRATES = ("wcl-c", "wcl-cli", "wcl-node", "wcl-python", "wcl-ruby", "wcl-wasm", "wcl-wasm-tools")
TARGETS = (*(platform.rust for platform in PLATFORMS), "wasm32-unknown-unknown")
LICENCE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice)(?!.*\.rs$)", re.IGNORECASE)

# In `crates`, by their repository's name, the texts of crates that were published without theirs.
KEPT_TEXTS = Path(__file__).with_name("licence_texts")
# What compilers link in by themselves, and its text in `runtime`.
RUNTIME = {"Rust's standard library": "rust", "musl": "musl", "mingw-w64": "mingw-w64"}


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace").strip()


def texts_of_crate(folder: Path, repository: str | None) -> list[str]:
    """Also those in its subfolders, as for a table of Unicode's. Empty if no text is known."""
    files = sorted(file for file in folder.rglob("*") if LICENCE_FILE.match(file.name) and file.is_file())
    kept = KEPT_TEXTS / "crates" / f"{Path(repository or '').stem}.txt"
    return list(map(_read, files or filter(Path.is_file, [kept])))


@cache
def texts_by_work() -> dict[str, list[str]]:
    """The licence texts of all that is in any binary of a release."""
    selection = [*(f"--package={name}" for name in SHIPPED_CRATES), *(f"--target={target}" for target in TARGETS)]
    tree = output_of("cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none", *selection)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    texts = {work: [_read(KEPT_TEXTS / "runtime" / f"{file}.txt")] for work, file in RUNTIME.items()}
    for crate in json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1"))["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            folder = Path(crate["manifest_path"]).parent
            texts[f"{crate['name']} {crate['version']}"] = texts_of_crate(folder, crate["repository"])
    return texts


def add_licences(folder: Path) -> None:
    """Writes LICENSE and THIRD-PARTY-NOTICES."""
    works_by_text = defaultdict(list)
    for work, texts in texts_by_work().items():
        for text in texts:
            works_by_text[text].append(work)
    sections = (f"{'=' * 80}\n{', '.join(works)}\n\n{text}\n" for text, works in works_by_text.items())
    copy(ROOT / "LICENSE", folder / "LICENSE")
    write(folder / NOTICES, "\n".join(["Each of WCL's binaries holds some of these works.\n", *sections]))
