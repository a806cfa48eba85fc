"""WCL, a typed, block-structured configuration language.

>>> import wcl
>>> wcl.loads("let port = 80  server web { port = port }", variables={"port": 8080})
{'server': {'web': {'port': 8080}}}
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._blocks import Block, Decorator
from ._diagnostics import Diagnostic, Related, WclError, WclWarning
from ._document import Diff, Document, Location, diff
from ._editing import Edit, edit
from ._explanation import Explanation
from ._loading import load, loads, parse, parse_file
from ._native import CancelledError, CancelToken
from ._program import Input, Program, compile, compile_file
from ._watcher import Watcher

if TYPE_CHECKING:
    from ._values import Record

__all__ = [
    "Block",
    "CancelToken",
    "CancelledError",
    "Decorator",
    "Diagnostic",
    "Diff",
    "Document",
    "Edit",
    "Explanation",
    "Input",
    "Location",
    "Program",
    "Related",
    "Watcher",
    "WclError",
    "WclWarning",
    "compile",
    "compile_file",
    "diff",
    "dumps",
    "edit",
    "format",
    "load",
    "loads",
    "parse",
    "parse_file",
]
__version__: str = _native.VERSION


def dumps(data: Record) -> str:
    """Return a WCL text whose values are `data`."""
    return _native.dumps(data)


def format(source: str) -> str:
    """Return a text in canonical form, or raise `WclError` if it has syntax errors."""
    return _native.format(source)
