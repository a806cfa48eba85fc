"""Stopping a runaway: by a signal, a token or a timeout. No test here ends unless that works."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import pytest

import wcl

NO_LIMIT = {"max_steps": 2**62}
RANGE = "let r = range(0, 3000)\nn a {}\n"


def endless(test="a + b > c"):
    return f"count(r, z => count(r, a => count(r, b => count(r, c => {test}) > 0) > 0) > 0)"


def parse_endless(test="a + b > c", **options):
    # The second would run on if only the first were stopped.
    return wcl.parse(f"{RANGE}x = {endless(test)}\ny = {endless()}", **NO_LIMIT, **options)


RUNAWAYS = {
    "parse": parse_endless,
    "unused function": partial(parse_endless, functions={"f": bool}),
    "busy function": partial(parse_endless, "f(a)", functions={"f": lambda _: sum(range(1000)) > 0}),
    "query": lambda **cancel: wcl.parse(RANGE, **NO_LIMIT).query(f"n | .v == {endless()}", **cancel),
    "evaluate": lambda **cancel: wcl.parse(RANGE, **NO_LIMIT).evaluate(endless(), **cancel),
    "call": lambda **cancel: wcl.parse(f"{RANGE}export let f = () => {endless()}", **NO_LIMIT).call("f", **cancel),
    "run": lambda **cancel: wcl.compile(f"{RANGE}x = {endless()}", **NO_LIMIT).run(**cancel),
}
every_runaway = pytest.mark.parametrize("runaway", RUNAWAYS.values(), ids=RUNAWAYS)


@contextmanager
def signalled(handler, every=0):
    """Calls the handler once the process has worked for a while, so in the middle of the runaway."""
    previous = signal.signal(signal.SIGVTALRM, handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, every or 0.1, every)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def time_out(*_):
    raise TimeoutError


@every_runaway
def test_ctrl_c_stops_a_runaway(runaway):
    with pytest.raises(KeyboardInterrupt), signalled(signal.default_int_handler):
        runaway()
    assert wcl.loads("a = f()", functions={"f": len}) == {"a": 0}


@every_runaway
def test_a_handlers_exception_reaches_the_caller(runaway):
    with pytest.raises(TimeoutError), signalled(time_out):
        runaway()


def test_an_interruption_in_a_function_stops_the_rest():
    with pytest.raises(KeyboardInterrupt):
        parse_endless("f()", functions={"f": lambda _: signal.default_int_handler(signal.SIGINT, None)})


def test_a_handler_that_does_not_raise_spoils_nothing():
    count = "count(r, a => count(r, b => a > b) > 0)"
    handled = []
    with signalled(lambda *_: handled.append(None), every=0.005):
        doc = wcl.parse(f"{RANGE}x = {count}", **NO_LIMIT)
        assert (doc.errors, doc.values["x"], doc.evaluate(count)) == ([], 2999, 2999)
    assert handled


def test_a_handler_can_parse_while_a_runaway_goes_on():
    seen = []

    def handler(*_):
        seen.append(wcl.loads("a = 1"))
        if len(seen) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError), signalled(handler, every=0.1):
        parse_endless()
    assert seen == [{"a": 1}] * 3


def test_a_handler_is_refused_the_document_that_it_interrupted():
    doc = wcl.parse(RANGE, **NO_LIMIT)
    with pytest.raises(RuntimeError, match="signal handler"), signalled(lambda *_: doc.blocks()):
        doc.query(f"n | .v == {endless()}")
    assert doc.evaluate("len(r)") == 3000


@every_runaway
def test_a_token_stops_a_runaway_on_another_thread(runaway):
    token = wcl.CancelToken()
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(runaway, cancel=token)
        assert not token.cancelled
        threading.Timer(0.1, token.cancel).start()
        assert isinstance(result.exception(), wcl.CancelledError)
    assert token.cancelled


def test_a_token_concerns_only_the_calls_that_are_given_it(tmp_path):
    token = wcl.CancelToken()
    doc = wcl.parse("a = 1", cancel=token)
    token.cancel()
    assert doc.evaluate("a") == 1
    (tmp_path / "main.wcl").touch()
    for call, argument in [(wcl.loads, ""), (wcl.load, tmp_path / "main.wcl"), (doc.evaluate, "a")]:
        with pytest.raises(wcl.CancelledError):
            call(argument, cancel=token)


def test_a_timeout_is_a_diagnostic():
    assert [error.code for error in parse_endless(timeout_ms=20).errors] == ["E112"]
    with pytest.raises(ValueError, match="E112"):
        wcl.parse(RANGE, timeout_ms=500, **NO_LIMIT).evaluate(endless())
