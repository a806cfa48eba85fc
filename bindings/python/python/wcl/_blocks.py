"""Blocks, with the structure and decorators that the output leaves out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Decorator:
    """An evaluated decorator."""

    name: str
    """Its name, without the `@`."""
    args: dict[str, Any]
    """Its arguments by parameter name, whether they were given by name or by position."""


@dataclass(frozen=True, slots=True)
class Block:
    """An evaluated block."""

    kind: str
    """`server` in `server web { … }`."""
    id: str | None
    """`web` in `server web { … }`."""
    attributes: dict[str, Any]
    """Its attributes and tables, as they are output."""
    children: list[Block]
    """The blocks inside it, in document order."""
    decorators: list[Decorator]
    """Its decorators, in source order."""

    def get(self, name: str, default: Any = None) -> Any:
        """Return the attribute of this name, or `default` if there is none."""
        return self.attributes.get(name, default)

    def has_decorator(self, name: str) -> bool:
        """Return whether it has a decorator of this name, given without the `@`."""
        return any(decorator.name == name for decorator in self.decorators)


def block_from(data: dict[str, Any]) -> Block:
    """Make a block of the core's data."""
    children = [block_from(child) for child in data["children"]]
    decorators = [Decorator(**decorator) for decorator in data["decorators"]]
    return Block(data["kind"], data["id"], data["attributes"], children, decorators)
