"""The documents that are compared with peers, and the choice among any set of documents."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import realistic
import workloads
from documents import Maker
from kubernetes import kubernetes
from measure import Command

T = TypeVar("T")
SIZE = 20_000


def alone(workload: Callable[[int], workloads.Pair]) -> Maker:
    """A workload that is one file in each language."""
    return lambda n: dict(zip(("main.wcl", "main.jsonnet"), workload(n), strict=True))


COMPARED: dict[str, Maker] = {
    **{each.__name__: alone(each) for each in workloads.WORKLOADS if each is not workloads.small},
    **{each.__name__: each for each in realistic.WORKLOADS},
    "kubernetes": kubernetes,
}
# The documents of which one list is written as a YAML stream, and the expression for it.
STREAMS = {"kubernetes": "query(..manifest)"}


def chosen(documents: dict[str, T]) -> list[tuple[str, T]]:
    """Those that the variable ONLY names, with commas between; without it, all."""
    only = os.environ.get("ONLY")
    return [(name, document) for name, document in documents.items() if not only or name in only.split(",")]


def eval_command(wcl: str, entry: Path) -> Command:
    return [wcl, "eval", "--root", entry.parent, entry]
