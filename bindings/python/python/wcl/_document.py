"""The result of an evaluation."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, final

from ._blocks import Block, blocks_from
from ._diagnostics import Diagnostic, diagnostic_from
from ._explanation import Explanation, explanation_from
from ._native import CancelToken, Evaluation

if TYPE_CHECKING:
    from pathlib import Path


@dataclass(frozen=True, slots=True)
class _Unpickled:
    """Stands in for the evaluation, which cannot leave its process."""

    paths: list[Path]
    failed: bool
    diagnostic_fields: list[dict[str, Any]]

    def files(self) -> list[Path]:
        return self.paths.copy()

    def has_errors(self) -> bool:
        return self.failed

    def diagnostics(self) -> list[dict[str, Any]]:
        return self.diagnostic_fields


@final
class Document:
    """An evaluated document, made by `parse` or `parse_file`. It can be shared between threads.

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
        """The output; with errors, whatever did evaluate. Built on first use, and then the same dict every time."""
        if not self._values:
            self._values.append(self._live().values())
        return self._values[0]

    @property
    def has_errors(self) -> bool:
        """Whether any diagnostic is an error."""
        return self._evaluation.has_errors()

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The errors and warnings, in phase order and then source order."""
        if self._diagnostics is None:
            self._diagnostics = [diagnostic_from(data) for data in self._evaluation.diagnostics()]
        return self._diagnostics.copy()

    @property
    def errors(self) -> list[Diagnostic]:
        """The diagnostics that are errors."""
        return [found for found in self.diagnostics if found.severity == "error"]

    @property
    def files(self) -> list[Path]:
        """Every file that was read, data files too, with the entry file first."""
        return self._evaluation.files()

    def blocks(self) -> list[Block]:
        """Return the top-level blocks, in document order."""
        return blocks_from(self._live().blocks(None))

    def blocks_of_type(self, kind: str) -> list[Block]:
        """Return the top-level blocks of one kind."""
        if not isinstance(kind, str):
            raise TypeError(f"the kind must be a str, not {type(kind).__name__}")
        return blocks_from(self._live().blocks(kind))

    def query(self, pipeline: str, *, cancel: CancelToken | None = None) -> list[Any]:
        """Run a pipeline such as `service | .port > 1024 | .host`. Raises `ValueError` for a bad one."""
        return self._live().query(pipeline, cancel)

    def evaluate(self, expression: str, *, cancel: CancelToken | None = None) -> Any:
        """Return the value of an expression that sees what the entry file sees. Raises `ValueError` for a bad one."""
        return self._live().evaluate(expression, cancel)

    def explain(self, path: str) -> Explanation:
        """Tell where the value at a path such as `service#api.port` came from. Raises `ValueError` without one."""
        return explanation_from(self._live().explain(path))

    def to_json(self) -> str:
        """Return the output as compact JSON."""
        return self._live().to_json()

    def to_yaml(self) -> str:
        """Return the output as YAML."""
        return self._live().to_yaml()

    def to_toml(self) -> str:
        """Return the output as TOML, without its null entries. Raises `WclError` for a null in a list."""
        return self._live().to_toml()

    def __repr__(self) -> str:
        # No values, as they may be secrets.
        return f"<wcl.Document {'with' if self.has_errors else 'without'} errors>"

    def __getstate__(self) -> tuple[dict[str, Any], _Unpickled]:
        return self.values, _Unpickled(self.files, self.has_errors, self._evaluation.diagnostics())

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

    def _live(self) -> Evaluation:
        if isinstance(self._evaluation, Evaluation):
            return self._evaluation
        raise ValueError("a pickled document has only its values, diagnostics and files; parse it again for more")

    def _checked_values(self) -> dict[str, Any]:
        self._live().raise_errors()
        return self.values
