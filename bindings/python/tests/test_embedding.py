"""Threads, small stacks and long-running programs."""

import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import wcl


def on_a_small_stack(work, kib=512):
    previous = threading.stack_size(kib * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(work).result()
    finally:
        threading.stack_size(previous)


def test_eight_threads_parse_and_share_a_document():
    shared = wcl.parse("for i in range(0, 8) { n n-${i} { v = i } }")
    start = threading.Barrier(8)

    def work(number):
        start.wait()
        for _ in range(200):
            functions = {"own": lambda _: number}
            assert wcl.loads("a = v + own()", variables={"v": number}, functions=functions) == {"a": 2 * number}
            assert shared.query(f"n | .v == {number} | .v") == [number]
            assert shared.values["n"][f"n-{number}"] == shared.blocks()[number].attributes == {"v": number}

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(8)))


def test_the_gil_stays_off_in_a_free_threaded_python():
    has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
    assert has_gil != bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


def test_other_threads_run_during_an_evaluation():
    # With this interval, the other thread gets its turn only if the binding gives up the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    go, ran = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait() and ran.set())
    try:
        other.start()
        go.set()
        assert any(wcl.parse("a = sum(range(0, 100000))") and ran.is_set() for _ in range(5000))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_the_deepest_document_fits_a_small_stack():
    def work():
        doc = wcl.parse("n a {\n" * 195 + "v = deep" + "}" * 195, variables={"deep": [[[1]]]})
        value, (block,) = doc.values, doc.blocks()
        for _ in range(194):
            value, (block,) = value["n"]["a"], block.children
        return value["n"]["a"], block.attributes, doc.to_json().count("{")

    assert on_a_small_stack(work) == ({"v": [[[1]]]}, {"v": [[[1]]]}, 391)


@pytest.mark.parametrize(
    "source",
    [
        "a = " + "[" * 100_000,
        "n {" * 100_000,
        "let w = f => f(f)\na = w(w)",
        "a = reduce(range(0, 999), 0, (a, x) => [a])",
    ],
    ids=["lists", "blocks", "calls", "values"],
)
def test_too_deep_a_document_is_refused_on_a_small_stack(source):
    assert on_a_small_stack(lambda: wcl.parse(source).errors[0].code) == "E110"


def test_long_documents_fit_a_small_stack():
    chain = "".join(f"v{i} = v{i + 1} + 1\n" for i in range(100_000)) + "v100000 = 0"
    assert on_a_small_stack(lambda: wcl.loads(chain)["v0"]) == 100_000
    assert on_a_small_stack(lambda: wcl.parse(chain).explain("v0").value) == 100_000
    assert on_a_small_stack(lambda: wcl.loads("a = 0" + " + 1" * 100_000)) == {"a": 100_000}


@pytest.mark.parametrize(
    ("run", "says"),
    # glibc would give a thread of 128 KiB an earlier test's stack of 512.
    [(lambda work: work(), "limit of 32"), (partial(on_a_small_stack, kib=96), "stack")],
    ids=["main", "small"],
)
def test_a_function_that_parses_without_end_is_stopped(run, says):
    source = "a = again()\n" + "n {" * 195 + "}" * 195
    failures = []

    def again(_):
        failures.extend(wcl.parse(source, functions={"again": again}).errors)

    run(lambda: again([]))
    assert [says in failure.message for failure in failures] == [True]


def test_no_size_of_stack_crashes():
    script = Path(__file__).with_name("small_stacks.py")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout.split()[-2:] == ["256", "512"]


def test_memory_does_not_grow():
    # In a process of its own, where no memory that other tests freed can hide a leak.
    script = Path(__file__).with_name("memory_growth.py")
    assert int(subprocess.check_output([sys.executable, script])) < 1_000_000
