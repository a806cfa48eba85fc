"""Where a value came from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class Explanation:
    """One step in the story of a value, and the steps that it rests on. `str()` of the root draws the tree."""

    kind: str
    """What this step is: `attribute`, `let`, `variable`, `default`, `loop`, `macro` and so on."""
    label: str
    """The name concerned, or a few words."""
    expression: str | None
    """The source text of its expression."""
    file: str | None
    line: int
    """From 1, as is the column; 0 for a step without a place."""
    column: int
    value: Any
    """`None` if it has none or is sensitive."""
    sensitive: bool
    children: list[Explanation]
    rendered: str | None = field(default=None, repr=False)
    """The tree as text. Only the root has it."""

    def __str__(self) -> str:
        return self.rendered or repr(self)


def explanation_from(data: dict[str, Any]) -> Explanation:
    """Make an explanation of the core's data, without recursion, for which a small thread has no room."""
    top: list[Explanation] = []
    unfilled = [(top, [data])]
    while unfilled:
        steps, children = unfilled.pop()
        for fields in children:
            below = fields.pop("children")
            step = Explanation(**fields, children=[])
            steps.append(step)
            unfilled.append((step.children, below))
    return top[0]
