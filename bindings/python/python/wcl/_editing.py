"""Changes to a text that keep its comments and layout."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias, cast, final

from . import _native
from ._functions import guard_functions

if TYPE_CHECKING:
    from collections.abc import Sequence

    from typing_extensions import Unpack

    from ._native import CancelToken
    from ._options import Options
    from ._values import Record

Place: TypeAlias = "str | Sequence[str | int]"
"""A path such as `service#api.port`, or keys and indexes, in which a key may hold any text."""


@final
class Edit:
    """Changes to a text, made by `edit`. Each method adds one and returns this object."""

    __slots__ = ("_cancel", "_changes", "_functions", "_options", "_source")

    def __init__(self, source: str, cancel: CancelToken | None, options: Options) -> None:
        self._functions = guard_functions(options.pop("functions", None))
        self._source, self._cancel, self._options = source, cancel, options
        self._changes: list[object] = []

    def set(self, path: Place, value: object) -> Edit:
        """Set the value at a path."""
        return self._with({"set": path, "value": value})

    def add(
        self, kind: str, id: str | None = None, values: Record | None = None, *, parent: Place | None = None
    ) -> Edit:
        """Add a block with these attributes, at the top level or in the block `parent`."""
        return self._with({"add": kind, "id": id, "in": parent, "values": values})

    def add_row(self, table: Place, values: Record) -> Edit:
        """Add a row to a table, with its cells by column."""
        return self._with({"add_row": table, "values": values})

    def remove(self, path: Place) -> Edit:
        """Remove what is at a path."""
        return self._with({"remove": path})

    @property
    def text(self) -> str:
        """The text after all changes. Raises `WclError` if they bring errors, and `ValueError` for a wrong path."""
        compilation = _native.compile(self._source, self._options, self._functions, self._cancel)
        return cast("str", compilation.call("edit", self._source, self._changes, cancel=self._cancel))

    def _with(self, change: dict[str, object]) -> Edit:
        # Copied, as the caller may change the value before `text` is read.
        self._changes.append(_native.snapshot(change, "the change"))
        return self


def edit(source: str, *, cancel: CancelToken | None = None, **options: Unpack[Options]) -> Edit:
    """Start to change a text. The options are those with which the result is checked."""
    return Edit(source, cancel, options)
