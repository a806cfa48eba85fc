"""Kubernetes objects with one seeded mistake each, and their text in WCL."""

import copy
import json
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Place = tuple[str | int, ...]
VALUES: list[Any] = [7, 1.5, "seven", True, ["seven"], {"seven": 7}]


@dataclass
class Sample:
    label: str
    schema: str
    data: Any
    # Where a value of another type stands. As a block, a map would pass for a list of one.
    retyped: Place | None = None


def places(value: Any, at: Place = ()) -> Iterator[Place]:
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for step, part in inner:
        yield (*at, step)
        yield from places(part, (*at, step))


def holder(data: Any, place: Place) -> Any:
    for step in place[:-1]:
        data = data[step]
    return data


def with_mistakes(samples: list[Sample], seed: int) -> Iterator[Sample]:
    """For each place in each kind of object, one copy with its key misspelt and one with a value of another type."""
    chance, seen = random.Random(seed), set()
    for sample in samples:
        for place in places(sample.data):
            label = f"{sample.schema}.{'.'.join(step if isinstance(step, str) else '*' for step in place)}"
            if label in seen:
                continue
            seen.add(label)
            key, data = place[-1], copy.deepcopy(sample.data)
            parent = holder(data, place)
            parent[key] = chance.choice([value for value in VALUES if type(value) is not type(parent[key])])
            yield Sample(f"{label} = {parent[key]!r}", sample.schema, data, place)
            if isinstance(key, str):
                data = copy.deepcopy(sample.data)
                parent, at = holder(data, place), chance.choice([i for i, c in enumerate(key) if c.isalnum()])
                misspelt = key[: at + 1] + key[at:]
                parent[misspelt] = parent.pop(key)
                yield Sample(f"{label} as {misspelt}", sample.schema, data)


def literal(value: Any) -> str:
    """JSON is WCL, but for interpolation."""
    return json.dumps(value).replace("${", "\\${")


def as_maps(sample: Sample) -> str:
    return " ".join(f"{literal(key)} = {literal(value)}," for key, value in sample.data.items())


def as_blocks(sample: Sample) -> str:
    """Every map, and every list of maps, is written as blocks."""

    def body(data: dict[str, Any], at: Place) -> Iterator[str]:
        for key, value in data.items():
            place = (*at, key)
            parts = {(*place, i): part for i, part in enumerate(value)} if isinstance(value, list) else {place: value}
            if (
                parts
                and all(isinstance(part, dict) for part in parts.values())
                and sample.retyped not in (place, *parts)
            ):
                yield from (f"{literal(key)} {{ {' '.join(body(part, inner))} }}" for inner, part in parts.items())
            else:
                yield f"{literal(key)} = {literal(value)},"

    return " ".join(body(sample.data, ()))
