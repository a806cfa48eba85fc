"""Programs, and calls on a document with the caller's data."""

import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

import wcl

RULES = """
let _key = "hidden"
export let greet = user => "Hello, ${user.name}"
export let share = n => 100 / n
export let total = n => sum(map(range(0, n), i => i * 2))
"""


def codes(error):
    return [found.code for found in error.value.diagnostics]


def fail(arguments):
    raise KeyError(*arguments)


def test_a_program_runs_with_each_set_of_variables():
    program = wcl.compile("let a: int\nlet b: int\nsum = a + b", variables={"a": 1, "b": 2})
    assert [program.run(given).values["sum"] for given in (None, {"b": 10}, {"a": 5.0}, {})] == [3, 11, 7, 3]
    assert [found.code for found in program.run(variables={"a": "one"}).errors] == ["E071"]
    with pytest.raises(TypeError, match="must be a mapping"):
        program.run([1])
    with pytest.raises(ValueError, match=r"the variable `a` .*NaN"):
        program.run({"a": float("nan")})


def test_a_program_lists_its_inputs():
    port, token = wcl.compile("/// Where to listen.\nlet port = 80\n@sensitive\nlet token: string").inputs
    assert (port.name, port.type, port.required, port.default, port.doc) == (
        "port",
        "int",
        False,
        80,
        "Where to listen.",
    )
    assert (token.required, token.sensitive, token.line) == (True, True, 4)


def test_a_program_reads_its_files_once(tmp_path):
    path = tmp_path / "main.wcl"
    with pytest.raises(FileNotFoundError):
        wcl.compile_file(path)
    path.write_text("a = 1")
    program = wcl.compile_file(path)
    assert not program.has_changed()
    path.write_text("a = )(")
    assert (program.run().values, program.has_changed()) == ({"a": 1}, True)
    with pytest.raises(wcl.WclError):
        wcl.compile_file(path)


def test_a_callers_text_stays_text():
    doc, user = wcl.parse(RULES), {"name": "${_key}"}
    assert doc.call("greet", user) == doc.evaluate("greet(u)", variables={"u": user}) == "Hello, ${_key}"


def test_each_answer_is_a_new_dict_with_its_own_keys_and_values():
    doc = wcl.parse("export let same = v => v")
    # More sets of keys than are remembered, some of which start alike or differ only in order.
    maps = [
        dict.fromkeys(keys, value)
        for value in (False, True, None, 0, [{"a": 1}])
        for keys in ("ab", "ba", "abc", "a", "")
    ]
    for given in [*maps, *({f"k{n}": n} for n in range(40)), *maps]:
        answer = doc.call("same", given)
        assert repr(answer) == repr(given)
        answer["changed"] = True


def test_a_failed_call_has_its_place_and_spoils_nothing():
    doc = wcl.parse(RULES)
    with pytest.raises(wcl.WclError, match="division by zero") as error:
        doc.call("share", 0)
    assert (error.value.diagnostics[0].line, error.value.__cause__) == (4, None)
    with pytest.raises(ValueError, match="greet"):
        doc.call("gret", {})
    with pytest.raises(TypeError, match="the arguments"):
        doc.call("share", object())
    assert doc.call("share", 4) == 25


def test_each_call_has_the_limits_afresh():
    doc = wcl.parse(RULES, max_steps=20_000)
    assert {doc.call("total", 500) for _ in range(100)} == {249_500}
    with pytest.raises(wcl.WclError) as error:
        doc.call("total", 100_000)
    assert codes(error) == ["E110"]


def test_threads_are_inside_one_program_and_one_document_at_once():
    # Each gets past the barrier only while all four are in the middle of a call.
    barrier = threading.Barrier(4, timeout=60)
    functions = {"meet": lambda arguments: barrier.wait() * 0 + arguments[0]}
    program = wcl.compile("let n: int\nout = meet(n)", functions=functions)
    doc = wcl.parse("export let f = n => meet(n) * 2", functions=functions)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda n: (program.run({"n": n}).values["out"], doc.call("f", n)), range(4))
        assert list(results) == [(n, n * 2) for n in range(4)]


def test_a_function_may_call_its_own_document():
    functions = {"again": lambda arguments: doc.call("factorial", *arguments)}
    doc = wcl.compile("export let factorial = n => n == 0 ? 1 : n * again(n - 1)", functions=functions).run()
    assert (doc.call("factorial", 5), doc.evaluate("again(3)")) == (120, 6)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda functions: wcl.loads("a = 1 / 0\nb = fail(7)", functions=functions),
        lambda functions: wcl.parse("b = fail(7)", functions=functions).to_json(),
        lambda functions: wcl.compile("b = fail(7)", functions=functions).run().values,
        lambda functions: wcl.parse("export let f = n => fail(n)", functions=functions).call("f", 7),
        lambda functions: wcl.parse("", functions=functions).evaluate("fail(7)"),
        lambda functions: wcl.diff(wcl.parse(""), wcl.parse("b = fail(7)", functions=functions)),
        lambda functions: wcl.edit("a = 1\nb = a > 1 ? fail(a) : 0", functions=functions).set("a", 7).text,
    ],
    ids=["loads", "parse", "run", "call", "evaluate", "diff", "edit"],
)
def test_a_functions_exception_is_the_cause(attempt):
    with pytest.raises(wcl.WclError, match="E056") as error:
        attempt({"fail": fail})
    cause = error.value.__cause__
    assert (type(cause), cause.args, cause.__traceback__ is not None) == (KeyError, (7,), True)


def test_a_cycle_through_functions_and_causes_is_collected():
    class Service:
        def __init__(self):
            self.program = wcl.compile("a = f()", functions={"f": self.look_up})
            self.doc = self.program.run()

        def look_up(self, _):
            raise KeyError(self)

    service = weakref.ref(Service())
    gc.collect()
    assert service() is None
