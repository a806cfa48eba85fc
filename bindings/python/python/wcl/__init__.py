"""WCL, a typed, block-structured configuration language.

>>> import wcl
>>> wcl.loads("let port = 80  server web { port = port }", variables={"port": 8080})
{'server': {'web': {'port': 8080}}}
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from . import _native
from ._blocks import Block, Decorator
from ._diagnostics import Diagnostic, Related, WclError
from ._document import Document
from ._explanation import Explanation
from ._functions import guard_functions
from ._native import CancelledError, CancelToken

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import Options, StrPath

__all__ = [
    "Block",
    "CancelToken",
    "CancelledError",
    "Decorator",
    "Diagnostic",
    "Document",
    "Explanation",
    "Related",
    "WclError",
    "format",
    "load",
    "loads",
    "parse",
    "parse_file",
]
__version__: str = _native.VERSION


def parse(source: str, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Document:
    """Evaluate a text. Its faults are the document's diagnostics; only a bad option or variable raises."""
    functions = guard_functions(options.pop("functions", None)) if options else None
    return Document(_native.parse(source, options, functions, cancel))


def parse_file(path: StrPath, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Document:
    """Read and evaluate a file, as `parse` does a text. Raises `OSError` if that file cannot be read."""
    functions = guard_functions(options.pop("functions", None)) if options else None
    return Document(_native.parse_file(os.fsdecode(path), options, functions, cancel))


def loads(source: str, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> dict[str, Any]:
    """Return the values of a text, or raise `WclError` if it has errors."""
    return parse(source, cancel=cancel, **options).values


def load(path: StrPath, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> dict[str, Any]:
    """Return the values of a file, or raise `WclError` if it has errors."""
    return parse_file(path, cancel=cancel, **options).values


def format(source: str) -> str:
    """Return a text in canonical form, or raise `WclError` if it has syntax errors."""
    return _native.format(source)
