"""Python objects on their way into a document and back."""

import enum
import math
from collections import OrderedDict
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from ipaddress import ip_address, ip_network
from pathlib import Path
from types import MappingProxyType, SimpleNamespace
from uuid import UUID

import pydantic
import pytest

import wcl


class Plan(enum.Enum):
    PRO = "pro"


@dataclass(slots=True)
class User:
    plan: Plan
    friend: object = None


class Login(pydantic.BaseModel):
    user_name: str = pydantic.Field(alias="user-name")
    password: pydantic.SecretStr
    site: pydantic.HttpUrl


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
    ("value", "plain"),
    [
        (User(Plan.PRO, SimpleNamespace(a=1)), {"plan": "pro", "friend": {"a": 1}}),
        (
            Login(**{"user-name": "u", "password": "p", "site": "https://a.test/"}),
            {"user-name": "u", "password": "p", "site": "https://a.test/"},
        ),
        ([date(2030, 1, 2), datetime(2030, 1, 2, 3, tzinfo=timezone.utc)], ["2030-01-02", "2030-01-02T03:00:00+00:00"]),
        ({Plan.PRO: frozenset("cab")}, {"pro": ["a", "b", "c"]}),
        ([Decimal("19.99"), Decimal("2.0"), Decimal(2**62 + 1)], [19.99, 2.0, 2**62 + 1]),
        ([Path("a"), ip_address("::1"), ip_network("10.0.0.0/8")], ["a", "::1", "10.0.0.0/8"]),
        (UUID(int=1), "00000000-0000-0000-0000-000000000001"),
    ],
    ids=["dataclass", "model", "dates", "enum and set", "decimals", "names", "uuid"],
)
def test_ordinary_objects_are_taken_everywhere(value, plain):
    doc = wcl.parse("export let same = v => v\nout = f()", functions={"f": lambda _: value})
    assert repr(round_trip(value)) == repr(doc.call("same", value)) == repr(doc.values["out"]) == repr(plain)


@pytest.mark.parametrize("seconds", [0, 90, 1.5, 0.000_25, -30])
def test_a_timedelta_is_a_duration(seconds):
    assert wcl.parse("").evaluate("to_seconds(d)", {"d": timedelta(seconds=seconds)}) == seconds


def test_a_record_can_be_all_the_variables():
    source, user = "let plan: string\nlet friend: any\nout = [plan, friend]", User(Plan.PRO)
    assert wcl.loads(source, variables=user) == wcl.compile(source).run(user).values == {"out": ["pro", None]}


@pytest.mark.parametrize(
    ("value", "exception", "says"),
    [
        (object(), TypeError, "type `object`"),
        ([{1, "a"}], ValueError, "no order"),
        (b"bytes", TypeError, "type `bytes`"),
        (Decimal("0.12345678901234567890"), ValueError, "no float equals"),
        (User, TypeError, "type `type`"),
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
    user = User(Plan.PRO)
    user.friend = user
    for value in (ring, knot, user):
        with pytest.raises(ValueError, match="contains itself"):
            round_trip(value)


def test_a_variable_that_doubles_sixty_times_is_refused():
    value = "x" * 2**20
    for _ in range(60):
        value = [value, value]
    with pytest.raises(ValueError, match="1 GiB"):
        round_trip(value)
