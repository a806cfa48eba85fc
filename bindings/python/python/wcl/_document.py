"""The result of an evaluation."""

from __future__ import annotations

import copy
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias, TypeVar, cast, final

from ._blocks import Block, blocks_from
from ._decoding import decode
from ._diagnostics import Diagnostic, WclWarning, diagnostic_from, error_from
from ._explanation import Explanation, explanation_from
from ._native import CancelToken, Evaluation

if TYPE_CHECKING:
    from collections.abc import Sequence
    from pathlib import Path

    from ._values import Record

T = TypeVar("T")
Format: TypeAlias = Literal[
    "json",
    "compact-json",
    "yaml",
    "yaml-stream",
    "toml",
    "text",
    "env",
    "env-sh",
    "env-node",
    "env-python-dotenv",
    "env-compose",
    "env-docker",
    "ini",
    "properties",
    "xml",
    "wcl",
]


@dataclass(frozen=True, slots=True)
class Location:
    """Where a value was made. `str()` gives `file:line:column`."""

    file: str
    line: int
    column: int
    sensitive: bool = False
    """Whether the value holds a secret."""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True, slots=True)
class Diff:
    """What differs between two documents. It is true if anything does, and `str()` gives its rendered text."""

    changes: list[dict[str, Any]]
    """As `wcl diff --format json` lists them."""
    rendered: str

    def __bool__(self) -> bool:
        return bool(self.changes)

    def __str__(self) -> str:
        return self.rendered


@dataclass(frozen=True, slots=True)
class _Unpickled:
    """Stands in for the evaluation, which cannot leave its process."""

    paths: list[Path]
    failed: bool
    diagnostic_fields: list[dict[str, Any]]

    def has_errors(self) -> bool:
        return self.failed

    def call(self, name: str, *_arguments: object, **_settings: object) -> Any:
        """Answer the few operations that need no evaluation."""
        if name == "files":
            return self.paths.copy()
        if name == "diagnostics":
            return self.diagnostic_fields
        if name == "values" and self.failed:
            errors = [fields for fields in self.diagnostic_fields if fields["severity"] == "error"]
            raise error_from("\n\n".join(fields["rendered"] for fields in errors), errors)
        self.refuse()

    @staticmethod
    def refuse() -> NoReturn:
        raise ValueError("a pickled document has only its values, diagnostics and files; parse it again for more")


@final
class Document:
    """An evaluated document, made by `parse`, `parse_file` or `Program.run`. It can be shared between threads.

    With errors, `values` and every method but `explain` raise `WclError`.
    A pickled copy has its values, diagnostics and files, and its methods raise `ValueError`.
    """

    __slots__ = ("__weakref__", "_diagnostics", "_evaluation", "_values")

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation: Evaluation | _Unpickled = evaluation
        # Threads that race to build the values each add theirs, and all take the first.
        self._values: list[dict[str, Any]] = []
        self._diagnostics: list[Diagnostic] | None = None

    @property
    def values(self) -> dict[str, Any]:
        """The output, built on first use and then the same dict every time. Raises `WclError` if there are errors."""
        if self._evaluation.has_errors():
            self._evaluation.call("values")  # It raises them.
        return self.partial_values

    @property
    def partial_values(self) -> dict[str, Any]:
        """Whatever did evaluate, also with errors. Any key may be missing, and any value may break its schema."""
        if not self._values:
            self._values.append(self._evaluation.call("partial_values"))
        return self._values[0]

    @property
    def has_errors(self) -> bool:
        """Whether any diagnostic is an error."""
        return self._evaluation.has_errors()

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The errors and warnings, in phase order and then source order."""
        if self._diagnostics is None:
            self._diagnostics = [diagnostic_from(data) for data in self._evaluation.call("diagnostics")]
        return self._diagnostics.copy()

    @property
    def errors(self) -> list[Diagnostic]:
        """The diagnostics that are errors."""
        return [found for found in self.diagnostics if found.severity == "error"]

    @property
    def files(self) -> list[Path]:
        """Every file that was read, data files too, with the entry file first."""
        return cast("list[Path]", self._evaluation.call("files"))

    def check(self, *, stacklevel: int = 1) -> Document:
        """Raise `WclError` if there are errors, give each warning to `warnings.warn`, and return the document."""
        if self.has_errors:
            self._evaluation.call("values")  # It raises them.
        for found in self.diagnostics:
            warnings.warn(WclWarning(found), stacklevel=stacklevel + 1)
        return self

    def decode(self, into: type[T]) -> T:
        """Return the values as a type. A `TypedDict` is taken on trust; pydantic checks and builds any other."""
        return decode(self, into)

    def masked_values(self, *, cancel: CancelToken | None = None) -> dict[str, Any]:
        """Return the output with `"<sensitive>"` for each secret, as for a log."""
        return cast("dict[str, Any]", self._evaluation.call("masked_values", cancel=cancel))

    def has_changed(self, *, cancel: CancelToken | None = None) -> bool:
        """Return whether a file that was read or sought has changed, appeared or gone since."""
        return cast("bool", self._evaluation.call("has_changed", cancel=cancel))

    def blocks(self, *, cancel: CancelToken | None = None) -> list[Block]:
        """Return the top-level blocks, in document order."""
        return blocks_from(self._evaluation.call("blocks", cancel=cancel))

    def blocks_of_type(self, kind: str, *, cancel: CancelToken | None = None) -> list[Block]:
        """Return the top-level blocks of one kind."""
        return blocks_from(self._evaluation.call("blocks_of_type", kind, cancel=cancel))

    def query(self, pipeline: str, *, cancel: CancelToken | None = None) -> list[Any]:
        """Run a pipeline such as `service | .port > 1024 | .host`. Raises `ValueError` for a bad one."""
        return cast("list[Any]", self._evaluation.call("query", pipeline, cancel=cancel))

    def call(self, name: str, /, *arguments: object, cancel: CancelToken | None = None) -> Any:
        """Return what a function that the document exports gives. Raises `WclError` if it fails."""
        return self._evaluation.call("call", name, arguments, cancel=cancel)

    def evaluate(self, expression: str, variables: Record | None = None, *, cancel: CancelToken | None = None) -> Any:
        """Return the value of an expression that sees the variables, and what the entry file sees.

        Raises `WclError` for a bad one. Users' data belongs in the variables, and never in the text.
        """
        return self._evaluation.call("evaluate_with", expression, {} if variables is None else variables, cancel=cancel)

    def locate(self, *path: str | int, cancel: CancelToken | None = None) -> Location | None:
        """Return where the value at these keys and indexes was made, or `None` if nothing was evaluated."""
        place = self._evaluation.call("locate", path, cancel=cancel)
        return None if place is None else Location(**place)

    def explain(self, path: str, *, cancel: CancelToken | None = None) -> Explanation:
        """Tell where the value at a path such as `service#api.port` came from. Raises `ValueError` without one."""
        return explanation_from(self._evaluation.call("explain", path, cancel=cancel))

    def to_json(self, *, cancel: CancelToken | None = None) -> str:
        """Return the output as compact JSON."""
        return cast("str", self._evaluation.call("to_json", cancel=cancel))

    def to_yaml(self, *, cancel: CancelToken | None = None) -> str:
        """Return the output as YAML."""
        return cast("str", self._evaluation.call("to_yaml", cancel=cancel))

    def to_format(self, format: Format, path: Sequence[str | int] = (), *, cancel: CancelToken | None = None) -> str:
        """Return the output, or the part at a path of keys and indexes, in any format of the command."""
        return cast("str", self._evaluation.call("to_format", format, path, cancel=cancel))

    def to_toml(self, *, cancel: CancelToken | None = None) -> str:
        """Return the output as TOML, without its null entries. Raises `WclError` for a null in a list."""
        return cast("str", self._evaluation.call("to_toml", cancel=cancel))

    def __repr__(self) -> str:
        # No values, as they may be secrets.
        return f"<wcl.Document {'with' if self.has_errors else 'without'} errors>"

    def __getstate__(self) -> tuple[dict[str, Any], _Unpickled]:
        return self.partial_values, _Unpickled(self.files, self.has_errors, self._evaluation.call("diagnostics"))

    def __setstate__(self, state: tuple[dict[str, Any], _Unpickled]) -> None:
        values, self._evaluation = state
        self._values, self._diagnostics = [values], None

    def __copy__(self) -> Document:
        return self._with_values(self._values[:1])

    def __deepcopy__(self, memo: dict[int, Any]) -> Document:
        return self._with_values(copy.deepcopy(self._values[:1], memo))

    def _with_values(self, values: list[dict[str, Any]]) -> Document:
        """Return a copy that, unlike a pickled one, keeps the evaluation."""
        twin = Document.__new__(Document)
        twin._evaluation, twin._values, twin._diagnostics = self._evaluation, values, None
        return twin


def diff(old: Document, new: Document, *, cancel: CancelToken | None = None) -> Diff:
    """Compare two documents' values, and find the cause of each change. Secrets are masked."""
    if not isinstance(old, Document) or not isinstance(new, Document):
        raise TypeError("`diff` takes two documents, as `parse` gives them")
    if isinstance(old._evaluation, _Unpickled) or isinstance(new._evaluation, _Unpickled):
        _Unpickled.refuse()
    return Diff(**old._evaluation.diff(new._evaluation, cancel))
