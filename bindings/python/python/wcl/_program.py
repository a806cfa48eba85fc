"""A document that is compiled once and run many times."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast, final

from . import _native
from ._document import Document
from ._functions import guard_functions

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import CancelToken, Compilation
    from ._options import Options, StrPath
    from ._values import Record


@dataclass(frozen=True, slots=True)
class Input:
    """A name that a variable can set."""

    name: str
    type: str
    """As it is declared, or else that of the default."""
    required: bool
    sensitive: bool
    default: Any
    """`None` if it has none, is sensitive or needs another input."""
    expression: str | None
    """The source text of the default."""
    rules: list[str]
    """Its `@validate` and `@each`, as they are written."""
    doc: str | None
    file: str
    line: int


@final
class Program:
    """A compiled document, made by `compile` or `compile_file`. Any number of threads can run it at once."""

    __slots__ = ("__weakref__", "_compilation", "_inputs")

    def __init__(self, compilation: Compilation) -> None:
        self._compilation = compilation
        self._inputs: list[Input] | None = None

    def run(self, variables: Record | None = None, *, cancel: CancelToken | None = None) -> Document:
        """Evaluate it. The variables win over those it was compiled with, and faults are the document's diagnostics."""
        return Document(self._compilation.run(variables, cancel))

    @property
    def inputs(self) -> list[Input]:
        """What variables can set, those of the entry file first."""
        if self._inputs is None:
            self._inputs = [Input(**fields) for fields in self._compilation.call("inputs")]
        return self._inputs.copy()

    def has_changed(self, *, cancel: CancelToken | None = None) -> bool:
        """Return whether a file that was read or sought has changed, appeared or gone since."""
        return cast("bool", self._compilation.call("has_changed", cancel=cancel))


def compile(source: str, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Program:
    """Read, parse and compile a text and its imports. Raises `WclError` for a fault in those steps."""
    functions = guard_functions(options.pop("functions", None))
    return Program(_native.compile(source, options, functions, cancel))


def compile_file(path: StrPath, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Program:
    """Compile a file, as `compile` does a text. Raises `OSError` if that file cannot be read."""
    functions = guard_functions(options.pop("functions", None))
    return Program(_native.compile_file(os.fsdecode(path), options, functions, cancel))
