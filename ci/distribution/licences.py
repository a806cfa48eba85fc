"""The licences that go with each binary: WCL's, and those of the crates that are linked into it."""

import json
from collections import defaultdict
from functools import cache
from pathlib import Path

from .workspace import ROOT, copy, output_of, write

SHIPPED_CRATES = ("wcl-cli", "wcl-node", "wcl-python", "wcl-ruby", "wcl-wasm")


@cache
def _notices() -> str:
    selection = [f"--package={name}" for name in SHIPPED_CRATES]
    tree = output_of(
        "cargo", "tree", "--locked", "--target=all", "--edges=normal,no-proc-macro", "--prefix=none", *selection
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates_by_text = defaultdict(list)
    for crate in json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1"))["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            files = sorted(Path(crate["manifest_path"]).parent.glob("[LC][IO][CP][EY][NR]*"))
            texts = [file.read_text(encoding="utf-8", errors="replace").strip() for file in files if file.is_file()]
            for text in texts or [f"{crate['license']}; see {crate['repository']}"]:
                crates_by_text[text].append(f"{crate['name']} {crate['version']}")
    sections = (f"{'=' * 80}\n{', '.join(crates)}\n\n{text}\n" for text, crates in crates_by_text.items())
    introduction = "WCL's binaries hold Rust's standard library (MIT OR Apache-2.0), and some of these crates.\n"
    return "\n".join([introduction, *sections])


def add_licences(folder: Path) -> None:
    """Writes LICENSE and THIRD-PARTY-NOTICES."""
    copy(ROOT / "LICENSE", folder / "LICENSE")
    write(folder / "THIRD-PARTY-NOTICES", _notices())
