"""The functions that a program gives to a document."""

import signal
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import partial
from types import TracebackType
from typing import Any, TypeAlias

from ._native import remaining_stack

Function: TypeAlias = Callable[[list[Any]], object]

# A function may evaluate another document. Python's recursion limit does not see the native stack that this takes.
MAX_DEPTH = 32
STACK_FOR_AN_EVALUATION = 64 * 1024
_depth = ContextVar("wcl.function_depth", default=0)


def guard_functions(functions: Mapping[str, Function] | None) -> dict[str, Function] | None:
    """Check the option `functions`, and limit how deep their calls nest."""
    if functions is None:
        return None
    if not isinstance(functions, Mapping):
        raise TypeError("the option `functions` must be a mapping of names to callables")
    for name, function in functions.items():
        if not isinstance(name, str) or not callable(function):
            raise TypeError(f"the option `functions` must map names to callables, which its entry {name!r} does not")
    return {name: partial(_call, function) for name, function in functions.items()}


def passes_a_signal_handler(traceback: TracebackType | None) -> bool:
    """Tell whether an exception left a signal handler, which Python may run in the middle of any function."""
    codes = []
    while traceback is not None:
        codes.append(traceback.tb_frame.f_code)
        traceback = traceback.tb_next
    handlers = map(signal.getsignal, range(1, signal.NSIG))
    return any(_code_of(handler) in codes for handler in handlers if callable(handler))


def _code_of(handler: Callable[..., object]) -> object:
    while isinstance(handler, partial):
        handler = handler.func
    return getattr(handler, "__code__", None) or getattr(type(handler).__call__, "__code__", None)


def _call(function: Function, arguments: list[Any]) -> object:
    depth = _depth.get()
    if depth == MAX_DEPTH:
        raise RecursionError(f"host functions nest deeper than the limit of {MAX_DEPTH} calls")
    if depth and (left := remaining_stack()) is not None and left < STACK_FOR_AN_EVALUATION:
        raise RecursionError("host functions nest deeper than this thread's stack allows")
    token = _depth.set(depth + 1)
    try:
        return function(arguments)
    finally:
        _depth.reset(token)
