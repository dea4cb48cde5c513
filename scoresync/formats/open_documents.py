"""Keeps files of many pages open, so that a page does not cost as much as its whole file."""

import atexit
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, Protocol, TypeVar

from scoresync.formats.limits import MIB
from scoresync.formats.score_files import Files

_MOST_BYTES, _MOST_OPEN = 128 * MIB, 32


class _Closes(Protocol):
    def close(self) -> object: ...


Document = TypeVar("Document", bound=_Closes)
Sizes = list[tuple[int, int]]


class OpenDocuments(Generic[Document]):
    """Documents are opened, used and closed by one thread at a time. The last used stay open."""

    def __init__(
        self, opener: Callable[[bytes], Document], measure: Callable[[str, Document], Sizes]
    ) -> None:
        self._opener, self._measure, self.lock = opener, measure, threading.Lock()
        self._open: dict[weakref.ref[object], tuple[Document, int]] = {}
        self._sizes = weakref.WeakKeyDictionary[object, Sizes]()

    def page_sizes(self, files: Files, name: str) -> Sizes:
        """Remembered for as long as the file is in use, whether or not it stays open."""
        source = files.source(name)
        if source not in self._sizes:
            with self.opened(files, name) as document:
                self._sizes[source] = self._measure(name, document)
        return self._sizes[source]

    @contextmanager
    def opened(self, files: Files, name: str) -> Iterator[Document]:
        key = weakref.ref(files.source(name))
        # Read outside the lock, where it keeps nobody else from a page.
        data = None if key in self._open else files.read(name)
        with self.lock:
            if key not in self._open:
                self._make_room(files.size(name))
                self._open[key] = self._opener(data or files.read(name)), files.size(name)
                # After the opener has imported its library, so as to run before that one's own.
                atexit.unregister(self._close_all)
                atexit.register(self._close_all)
            self._open[key] = self._open.pop(key)
            yield self._open[key][0]

    def _close_all(self) -> None:
        with self.lock:
            while self._open:
                self._open.popitem()[1][0].close()

    def _make_room(self, size: int) -> None:
        for key in sorted(self._open, key=lambda key: key() is not None):
            held = sum(each for _, each in self._open.values())
            if key() is None or held + size > _MOST_BYTES or len(self._open) >= _MOST_OPEN:
                self._open.pop(key)[0].close()
