"""What is wrong with a document, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, slots=True)
class _Place:
    message: str
    file: str
    line: int
    """The first line, from 1."""
    column: int
    """The first column, from 1, in characters."""
    end_line: int
    end_column: int
    """The column just past the end."""
    start_byte: int
    """The offset in the file's text as UTF-8, with LF line ends and no byte-order mark."""
    end_byte: int


@dataclass(frozen=True, slots=True)
class Related(_Place):
    """Another place that takes part in a diagnostic."""


@dataclass(frozen=True, slots=True)
class Diagnostic(_Place):
    """An error or warning. `str()` gives its rendered text."""

    severity: Literal["error", "warning"]
    code: str
    """A stable code, such as `E040`."""
    help: str | None
    """How to put it right."""
    related: list[Related] = field(hash=False)
    rendered: str = field(repr=False)
    """All of it as the command prints it, with an excerpt of the source."""

    def __str__(self) -> str:
        return self.rendered


class WclError(ValueError):
    """A document has errors, and the call needs one without."""

    diagnostics: list[Diagnostic]
    """The errors."""

    def __init__(self, message: str, diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = list(diagnostics)


class WclWarning(UserWarning):
    """A warning of a document that was loaded."""

    diagnostic: Diagnostic

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


# Tracebacks show the name that users import.
WclError.__module__ = WclWarning.__module__ = "wcl"


def diagnostic_from(data: dict[str, Any]) -> Diagnostic:
    """Make a diagnostic of the core's data."""
    fields = data.copy()
    fields.pop("host_failure", None)
    related = [Related(**place) for place in fields.pop("related")]
    return Diagnostic(**fields, related=related)


def error_from(message: str, errors: list[dict[str, Any]], cause: BaseException | None = None) -> WclError:
    """Make the exception that the native module raises."""
    error = WclError(message, map(diagnostic_from, errors))
    if cause is not None:
        error.__cause__ = cause
    return error
