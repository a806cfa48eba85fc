"""The objects that are taken as values, besides dicts, lists and scalars."""

from __future__ import annotations

import dataclasses
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from datetime import date, time, timedelta
from enum import Enum
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, ClassVar, Protocol, TypeAlias, cast


class _Dataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]


class _Model(Protocol):
    def model_dump(self) -> dict[str, Any]: ...


Record: TypeAlias = Mapping[str, object] | _Dataclass | _Model | SimpleNamespace
"""What is taken as a map."""

# By module and name, so that nothing is imported for a program that does not use them.
_TEXTS = {
    "uuid": ["UUID"],
    "ipaddress": ["IPv4Address", "IPv6Address", "IPv4Network", "IPv6Network"],
    "pydantic_core": ["Url", "MultiHostUrl"],
    "pydantic.networks": ["AnyUrl", "_BaseMultiHostUrl"],
}


class _InexactError(Exception):
    """No value stands for the object without a loss."""


def plain(value: object, subject: str) -> object:
    """Return what stands for `value`, or `value` itself if nothing does. The native module converts its parts."""
    try:
        while (convert := _converter(cast("Any", type(value)))) is not None:
            value = convert(value)
    except _InexactError as why:
        raise ValueError(f"{subject} holds {why}") from None
    return value


@lru_cache(maxsize=256)
def _converter(kind: type) -> Callable[[Any], object] | None:
    if dataclasses.is_dataclass(kind):
        return _attributes(field.name for field in dataclasses.fields(kind))
    if hasattr(kind, "__attrs_attrs__"):
        return _attributes(field.name for field in kind.__attrs_attrs__)
    converters: list[tuple[type | tuple[type, ...], Callable[[Any], object]]] = [
        (Enum, lambda member: member.value),
        ((date, time), lambda moment: moment.isoformat()),
        (timedelta, _duration),
        (os.PathLike, os.fsdecode),
        (SimpleNamespace, vars),
        (AbstractSet, _sorted),
        (_imported("decimal", "Decimal"), _number),
        (_imported("pydantic.main", "BaseModel"), lambda model: model.model_dump(by_alias=True)),
        (_imported("pydantic.types", "SecretStr", "Secret"), lambda secret: secret.get_secret_value()),
        *((_imported(module, *names), str) for module, names in _TEXTS.items()),
    ]
    return next((convert for base, convert in converters if issubclass(kind, base)), None)


def _imported(module: str, *names: str) -> tuple[type, ...]:
    found = (getattr(sys.modules.get(module), name, None) for name in names)
    return tuple(kind for kind in found if isinstance(kind, type))


def _attributes(names: Iterable[str]) -> Callable[[object], object]:
    listed = tuple(names)
    return lambda record: {name: getattr(record, name) for name in listed}


def _sorted(members: AbstractSet[object]) -> list[Any]:
    """A set's own order differs from one run to the next."""
    converted: list[Any] = [plain(member, "a set") for member in members]
    try:
        return sorted(converted)
    except TypeError:
        raise _InexactError("a set whose members have no order") from None


def _duration(span: timedelta) -> str:
    microseconds = span // timedelta(microseconds=1)
    unit, size = next(pair for pair in [("s", 10**6), ("ms", 1000), ("us", 1)] if microseconds % pair[1] == 0)
    return f"{microseconds // size}{unit}"


def _number(decimal: Any) -> int | float:
    if decimal.is_finite() and decimal.as_tuple().exponent >= 0 and abs(decimal) < 2**63:
        return int(decimal)
    if decimal.is_nan() or type(decimal)(repr(float(decimal))) != decimal:
        raise _InexactError("a Decimal that no float equals; round it, or pass it as a string")
    return float(decimal)
