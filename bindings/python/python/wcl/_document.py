"""The result of an evaluation."""

from typing import Any, final

from ._blocks import Block, block_from
from ._diagnostics import Diagnostic, diagnostic_from
from ._explanation import Explanation, explanation_from
from ._native import Evaluation


@final
class Document:
    """An evaluated document, made by `parse` or `parse_file`. It can be shared between threads."""

    __slots__ = ("__weakref__", "_diagnostics", "_evaluation", "_values")

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._values: dict[str, Any] | None = None
        self._diagnostics: list[Diagnostic] | None = None

    @property
    def values(self) -> dict[str, Any]:
        """The output; with errors, whatever did evaluate. Built on first use, and then the same dict every time."""
        if self._values is None:
            self._values = self._evaluation.values()
        return self._values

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

    def blocks(self) -> list[Block]:
        """Return the top-level blocks, in document order."""
        return [block_from(data) for data in self._evaluation.blocks(None)]

    def blocks_of_type(self, kind: str) -> list[Block]:
        """Return the top-level blocks of one kind."""
        if not isinstance(kind, str):
            raise TypeError(f"the kind must be a str, not {type(kind).__name__}")
        return [block_from(data) for data in self._evaluation.blocks(kind)]

    def query(self, pipeline: str) -> list[Any]:
        """Run a pipeline such as `service | .port > 1024 | .host`. Raises `ValueError` for a bad one."""
        return self._evaluation.query(pipeline)

    def explain(self, path: str) -> Explanation:
        """Tell where the value at a path such as `service#api.port` came from. Raises `ValueError` without one."""
        return explanation_from(self._evaluation.explain(path))

    def to_json(self) -> str:
        """Return the output as compact JSON."""
        return self._evaluation.to_json()

    def __repr__(self) -> str:
        # No values, as they may be secrets.
        return f"<wcl.Document {'with' if self.has_errors else 'without'} errors>"

    def _checked_values(self) -> dict[str, Any]:
        self._evaluation.raise_errors()
        return self.values
