"""Python callables that a document calls."""

import math

import pytest

import wcl


def only_error(function):
    (error,) = wcl.parse("a = f()", functions={"f": function}).errors
    assert (error.code, error.line, error.column) == ("E056", 1, 5)
    return error.message


def test_a_function_takes_one_list():
    values = wcl.loads('a = echo(1, 2.0, "\\0", [null], { k = :s })', functions={"echo": lambda arguments: arguments})
    assert repr(values) == repr({"a": [1, 2.0, "\0", [None], {"k": "s"}]})


def test_an_exception_is_a_diagnostic():
    assert "KeyError: 'gone'" in only_error(lambda _: {}["gone"])


@pytest.mark.parametrize(("result", "says"), [(object(), "`object`"), (2**64, "64 bits"), (math.nan, "NaN")])
def test_a_result_without_a_value_is_a_diagnostic(result, says):
    assert says in only_error(lambda _: result)


@pytest.mark.parametrize("interruption", [KeyboardInterrupt, SystemExit])
def test_an_interruption_reaches_the_caller_and_ends_the_calls(interruption):
    calls = []

    def stop(arguments):
        calls.append(arguments)
        raise interruption

    with pytest.raises(interruption):
        wcl.parse("a = stop(1)\nb = stop(2)", functions={"stop": stop})
    assert len(calls) == 1


def test_a_function_may_parse_again():
    def factorial(arguments):
        source = "out = n == 0 ? 1 : n * factorial(n - 1)"
        return wcl.loads(source, variables={"n": arguments[0]}, functions={"factorial": factorial})["out"]

    assert factorial([20]) == math.factorial(20)


@pytest.mark.parametrize("functions", [[len], {"f": 1}, {1: len}])
def test_what_is_no_function_is_refused(functions):
    with pytest.raises(TypeError, match="the option `functions`"):
        wcl.parse("", functions=functions)
