"""Documents of several files, held as text until a benchmark writes them out."""

from collections.abc import Callable
from pathlib import Path

# Each file's text by its path. The entry is `main.wcl`, and a peer's is `main` with its own suffix.
Files = dict[str, str]
Maker = Callable[[int], Files]


def lines(count: int, line: Callable[[int], str]) -> str:
    return "".join(line(i) + "\n" for i in range(count))


def with_size(files: Files, size: int) -> Files:
    """The files with the size for each `§`."""
    return {name: text.replace("§", str(size)) for name, text in files.items()}


def write(folder: Path, files: Files) -> Path:
    """Gives the path of the entry."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "main.wcl"
