"""Blocks, with the structure and decorators that the output leaves out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True, repr=False)
class Decorator:
    """An evaluated decorator. Printing it shows only its arguments' names."""

    name: str
    """Its name, without the `@`."""
    args: dict[str, Any]
    """Its arguments by parameter name, whether they were given by name or by position."""

    def __repr__(self) -> str:
        return f"<wcl.Decorator name={self.name!r} args={list(self.args)}>"


@dataclass(frozen=True, slots=True, repr=False)
class Block:
    """An evaluated block. Printing it shows its attributes' names but not their values, which may be secrets."""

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

    def __repr__(self) -> str:
        return (
            f"<wcl.Block kind={self.kind!r} id={self.id!r} attributes={list(self.attributes)} "
            f"children={self.children} decorators={self.decorators}>"
        )


def blocks_from(data: list[dict[str, Any]]) -> list[Block]:
    """Make blocks of the core's data, without recursion, for which a small thread has no room."""
    top: list[Block] = []
    unfilled = [(top, data)]
    while unfilled:
        blocks, data = unfilled.pop()
        for fields in data:
            decorators = [Decorator(**decorator) for decorator in fields["decorators"]]
            block = Block(fields["kind"], fields["id"], fields["attributes"], [], decorators)
            blocks.append(block)
            unfilled.append((block.children, fields["children"]))
    return top
