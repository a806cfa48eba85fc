from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, final

__all__ = [
    "VERSION",
    "CancelToken",
    "CancelledError",
    "Compilation",
    "Evaluation",
    "compile",
    "compile_file",
    "dumps",
    "format",
    "parse",
    "parse_file",
    "remaining_stack",
    "snapshot",
]

_Functions: TypeAlias = dict[str, Callable[[list[Any]], object]]

VERSION: str

class CancelledError(Exception): ...

@final
class CancelToken:
    def __new__(cls) -> CancelToken: ...
    def cancel(self) -> None: ...
    @property
    def cancelled(self) -> bool: ...

@final
class Evaluation:
    def has_errors(self) -> bool: ...
    def call(self, name: str, *arguments: object, cancel: CancelToken | None = None) -> Any: ...
    def diff(self, new: Evaluation, cancel: CancelToken | None) -> dict[str, Any]: ...

@final
class Compilation:
    def run(self, variables: object, cancel: CancelToken | None) -> Evaluation: ...
    def call(self, name: str, *arguments: object, cancel: CancelToken | None = None) -> Any: ...

def parse(
    source: str, options: Mapping[str, object], functions: _Functions | None, cancel: CancelToken | None
) -> Evaluation: ...
def parse_file(
    path: str, options: Mapping[str, object], functions: _Functions | None, cancel: CancelToken | None
) -> Evaluation: ...
def compile(
    source: str, options: Mapping[str, object], functions: _Functions | None, cancel: CancelToken | None
) -> Compilation: ...
def compile_file(
    path: str, options: Mapping[str, object], functions: _Functions | None, cancel: CancelToken | None
) -> Compilation: ...
def dumps(data: object) -> str: ...
def snapshot(value: object, subject: str) -> Any: ...
def format(source: str) -> str: ...
def remaining_stack() -> int | None: ...
