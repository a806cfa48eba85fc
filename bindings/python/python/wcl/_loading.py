"""Evaluating a text or a file."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, TypeVar, overload

from . import _native
from ._document import Document
from ._functions import guard_functions

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import CancelToken
    from ._options import Options, StrPath

T = TypeVar("T")


def parse(source: str, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Document:
    """Evaluate a text. Its faults are the document's diagnostics; only a bad option or variable raises."""
    functions = guard_functions(options.pop("functions", None)) if options else None
    return Document(_native.parse(source, options, functions, cancel))


def parse_file(path: StrPath, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Document:
    """Read and evaluate a file, as `parse` does a text. Raises `OSError` if that file cannot be read."""
    functions = guard_functions(options.pop("functions", None)) if options else None
    return Document(_native.parse_file(os.fsdecode(path), options, functions, cancel))


@overload
def loads(source: str, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> dict[str, Any]: ...
@overload
def loads(source: str, *, into: type[T], cancel: CancelToken | None = None, **options: Unpack[Options]) -> T: ...
def loads(
    source: str, *, into: type[T] | None = None, cancel: CancelToken | None = None, **options: Unpack[Options]
) -> T | dict[str, Any]:
    """Return the values of a text, or raise `WclError` if it has errors. `into` is as for `Document.decode`."""
    document = parse(source, cancel=cancel, **options).check(stacklevel=2)
    return document.values if into is None else document.decode(into)


@overload
def load(path: StrPath, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> dict[str, Any]: ...
@overload
def load(path: StrPath, *, into: type[T], cancel: CancelToken | None = None, **options: Unpack[Options]) -> T: ...
def load(
    path: StrPath, *, into: type[T] | None = None, cancel: CancelToken | None = None, **options: Unpack[Options]
) -> T | dict[str, Any]:
    """Return the values of a file, or raise `WclError` if it has errors. `into` is as for `Document.decode`."""
    document = parse_file(path, cancel=cancel, **options).check(stacklevel=2)
    return document.values if into is None else document.decode(into)
