"""A document's values as the program's own types."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar, cast

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

    from ._document import Document

T = TypeVar("T")


def decode(document: Document, into: type[T]) -> T:
    """Return the values as `into`, or raise a `ValueError` that has the place of each one that does not fit."""
    values = document.values
    # `typing.is_typeddict` does not know those of `typing_extensions`.
    if hasattr(into, "__required_keys__"):
        return cast("T", values)
    try:
        import pydantic
    except ImportError as missing:
        raise TypeError(f"decoding into {into!r} needs pydantic; only a TypedDict does without") from missing
    try:
        return pydantic.TypeAdapter(into).validate_python(values)
    except pydantic.ValidationError as invalid:
        faults = invalid.errors()
    # Raised out here, so that it keeps no link to pydantic's error, which prints the values, secrets too.
    heading, masked = f"the values do not fit {getattr(into, '__name__', into)}", document.masked_values()
    raise ValueError("\n".join([heading, *(_describe(document, masked, fault) for fault in faults)]))


def _describe(document: Document, masked: Any, fault: ErrorDetails) -> str:
    value: Any = document.values
    path: list[str | int] = []
    shown: list[str] = []
    # Some steps are not in the values: a missing key, or the member of a union.
    for step in fault["loc"]:
        is_secret = _has(value, step) and not _has(masked, step)
        shown.append("<sensitive>" if is_secret else str(step))
        if _has(value, step):
            value, masked = value[step], None if is_secret else masked[step]
            path.append(step)
    place = document.locate(*path)
    # A validator's message may quote the value.
    why = fault["msg"] if fault["type"] == "missing" or (place and not place.sensitive) else fault["type"]
    return f"{place}: {'.'.join(shown)}: {why}"


def _has(value: object, step: str | int) -> bool:
    return step in range(len(value)) if isinstance(value, list) else isinstance(value, dict) and step in value
