"""The keyword arguments of an evaluation, for type checkers and editors. The core is what checks them."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

from ._functions import Function
from ._values import Record

StrPath: TypeAlias = str | PathLike[str]


class Options(TypedDict, total=False):
    """`None` leaves an option at its default."""

    variables: Record | None
    """Values that replace the lets of their names."""
    env_prefix: str | None
    """Sets inputs from the environment: with `"APP_"`, `APP_PORT` sets `port`."""
    secrets_dir: StrPath | None
    """A folder whose files set the inputs of their names."""
    functions: Mapping[str, Function] | None
    """Functions that the document can call. Each takes one list of arguments."""
    root_dir: StrPath | None
    """The folder that imports cannot leave: by default the file's. Without it, a text reads nothing from disk."""
    files: Mapping[str, str] | None
    """Texts by path under the root, consulted before any disk."""
    allow_imports: bool | None
    """With `False`, every import is an error."""
    lib_paths: Sequence[StrPath] | None
    """Folders searched for `import <library.wcl>`."""
    no_default_lib_paths: bool | None
    """Leaves the system's data folders out of that search."""
    schemas: Sequence[StrPath] | None
    """Files whose schemas apply as if the entry imported them."""
    policies: Sequence[StrPath] | None
    """Files that check the result, each by its path or as `<package/file.wcl>`."""
    merge_conflict_mode: Literal["strict", "last_wins"] | None
    """What happens when two fragments of a partial block set one attribute."""
    strict: bool | None
    """Makes an error of every warning."""
    deny: Sequence[str] | Literal["all"] | None
    """Makes errors of the warnings with these codes, such as `["W002"]`, or of every warning with `"all"`."""
    file_name: StrPath | None
    """The entry's name in diagnostics."""
    timeout_ms: int | None
    """The milliseconds that the evaluation, and each later query, may take."""
    max_import_depth: int | None
    max_macro_depth: int | None
    max_loop_depth: int | None
    max_iterations: int | None
    max_steps: int | None
    max_memory: int | None
    max_source_bytes: int | None
