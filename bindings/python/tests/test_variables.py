"""Python objects on their way into a document and back."""

import enum
import math
from collections import OrderedDict
from pathlib import Path
from types import MappingProxyType

import pytest

import wcl


def round_trip(value):
    return wcl.loads("out = v", variables={"v": value})["out"]


def nested(depth):
    value = 1
    for _ in range(depth):
        value = [value]
    return value


def test_variables_replace_lets():
    source = "let PORT = 80\nlet DEBUG = false\nserver { port = PORT, debug = DEBUG }"
    doc = wcl.parse(source, variables={"PORT": 8080, "DEBUG": True})
    assert doc.values == {"server": {"port": 8080, "debug": True}}


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, False),
        *(0, 1, 2**53 + 1, 2**63 - 1, -(2**63)),
        *(1.0, -0.0, 5e-324, math.inf, -math.inf),
        *("", "a\0b", "é😀\U0010ffff", "${v}"),
        *([], {}, [1, [2.0, {"a": None}]], {"z": 1, "a": 2, "": 3, "\0😀": 4}),
        nested(200),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_value_comes_back_as_it_went(value):
    assert repr(round_trip(value)) == repr(value)


def test_tuples_mappings_and_subclasses_are_taken():
    level = enum.IntEnum("Level", {"HIGH": 3}).HIGH
    moved = OrderedDict(a=1, b=2)
    moved.move_to_end("a")
    assert repr(round_trip((level, MappingProxyType({"k": "v"}), moved))) == "[3, {'k': 'v'}, {'b': 2, 'a': 1}]"


@pytest.mark.parametrize(
    ("value", "exception", "says"),
    [
        (object(), TypeError, "type `object`"),
        ([{1, 2}], TypeError, "type `set`"),
        (b"bytes", TypeError, "type `bytes`"),
        (Path("a"), TypeError, "Path`"),
        ({1: 2}, TypeError, "key of type `int`"),
        (2**63, OverflowError, "64 bits"),
        (-(2**63) - 1, OverflowError, "64 bits"),
        ([math.nan], ValueError, "NaN"),
        (["\ud800"], ValueError, "surrogate"),
        (nested(201), ValueError, "200 levels"),
        (nested(100_000), ValueError, "200 levels"),
    ],
)
def test_what_has_no_value_is_refused_by_name(value, exception, says):
    with pytest.raises(exception, match=f"the variable `v` .*{says}"):
        round_trip(value)


def test_a_variable_that_contains_itself_is_refused():
    ring, knot = [], {}
    ring += [ring, ring]
    knot["self"] = knot
    for value in (ring, knot):
        with pytest.raises(ValueError, match="contains itself"):
            round_trip(value)


def test_a_variable_that_doubles_sixty_times_is_refused():
    value = "x" * 2**20
    for _ in range(60):
        value = [value, value]
    with pytest.raises(ValueError, match="1 GiB"):
        round_trip(value)
