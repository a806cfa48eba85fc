"""A configuration that follows its files, and keeps the last good version."""

from __future__ import annotations

import os
import threading
import time
import weakref
from typing import TYPE_CHECKING, Any, final

from ._loading import parse_file

if TYPE_CHECKING:
    from collections.abc import Callable

    from typing_extensions import Self, Unpack

    from ._document import Document
    from ._options import Options, StrPath

# How long files must stay as they are to count as written. An editor may empty a file before it fills it.
_SETTLING_SECONDS = 0.05


@final
class Watcher:
    """The last version of a file that had no errors. It can be shared between threads."""

    def __init__(
        self,
        path: StrPath,
        *,
        interval: float | None = 1.0,
        on_change: Callable[[Document], object] | None = None,
        on_error: Callable[[Exception], object] | None = None,
        **options: Unpack[Options],
    ) -> None:
        """Load the file, and raise as `load` does. Then refresh every `interval` seconds, unless that is `None`.

        The callbacks run on the watcher's thread. Without `on_error`, a bad version goes to the logger `wcl`.
        """
        if interval is not None and not interval > 0:
            raise ValueError("the interval must be a positive number of seconds, or None")
        self._path, self._options = os.path.abspath(path), options
        self._on_change, self._on_error = on_change, on_error
        self._document = parse_file(self._path, **options).check(stacklevel=2)
        # The latest attempt, good or bad, knows which files to look at. It is `None` while the entry is unreadable.
        self._latest: Document | None = self._document
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._thread: threading.Thread | None = None
        if interval is not None:
            arguments = (weakref.WeakMethod(self._poll), self._closed, interval)
            self._thread = threading.Thread(target=_repeat, args=arguments, name="wcl.Watcher", daemon=True)
            self._thread.start()

    @property
    def document(self) -> Document:
        """The last good document. It stays as it is, whatever is loaded later."""
        return self._document

    @property
    def values(self) -> dict[str, Any]:
        """The values of the last good document."""
        return self._document.values

    def refresh(self) -> Document | None:
        """Load again if anything has changed, and return the new document. Each bad version raises once."""
        with self._lock:
            if self._latest is not None and not self._latest.has_changed():
                return None
            try:
                attempt = self._read()
            except OSError:
                was_readable, self._latest = self._latest is not None, None
                if was_readable:
                    raise
                return None
            time.sleep(_SETTLING_SECONDS)
            if attempt.has_changed():
                return None
            self._latest = attempt
            self._document = attempt.check(stacklevel=2)
            return attempt

    def close(self) -> None:
        """Stop the thread, and wait for a callback that is running. The last good document stays."""
        self._closed.set()
        if self._thread is not None and self._thread is not threading.current_thread():
            self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _read(self) -> Document:
        try:
            return parse_file(self._path, **self._options)
        except OSError:
            # An editor may move the old file away before it writes the new one.
            time.sleep(_SETTLING_SECONDS)
            return parse_file(self._path, **self._options)

    def _poll(self) -> None:
        import logging  # Here, so that importing the package stays quick.

        try:
            try:
                document = self.refresh()
            except Exception as error:  # noqa: BLE001 - a warning filter too can raise, and the thread must go on.
                if self._on_error is None:
                    logging.getLogger("wcl").error("%s keeps its last good version: %s", self._path, error)
                else:
                    self._on_error(error)
            else:
                if document is not None and self._on_change is not None:
                    self._on_change(document)
        except Exception:
            logging.getLogger("wcl").exception("a callback for %s failed", self._path)


def _repeat(poll: weakref.WeakMethod[Callable[[], None]], closed: threading.Event, interval: float) -> None:
    """Poll until the watcher is closed or collected."""
    while not closed.wait(interval) and (alive := poll()) is not None:
        alive()
        del alive
