"""The journal's disk, on a thread of its own: neither a slow card nor a long history stops time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from scoresync.bug_guard import BugGuard
from scoresync.editing.journal import Journal, Stored
from scoresync.errors import ScoresyncError
from scoresync.stores.journal_store import JournalStore

_T = TypeVar("_T")


class JournalWorker:
    """With no store it keeps nothing, which suits a node that only watches."""

    def __init__(
        self, store: JournalStore | None, post: Callable[[Callable[[], None]], None]
    ) -> None:
        self._store, self._post = store, post
        self._worker = ThreadPoolExecutor(1, "scoresync-journal")
        self._bug_guard = BugGuard()

    def run(self, task: Callable[[], _T], done: Callable[[_T | ScoresyncError], None]) -> None:
        def work() -> None:
            result: _T | ScoresyncError = ScoresyncError("scoresync failed: its log has the cause")
            with self._bug_guard():
                try:
                    result = task()
                except ScoresyncError as error:
                    result = error
            self._post(lambda: done(result))

        self._worker.submit(work)

    def load(self, work: str, title: str) -> Stored:
        return self._store.load(work, title) if self._store else Stored(Journal(work))

    def save(self, journal: Journal, title: str) -> None:
        if self._store:
            self._store.save(journal, title)

    def refuse(self, work: str, token: str) -> None:
        if self._store:
            self._store.refuse(work, token)

    def close(self) -> None:
        if self._store:
            self._worker.submit(self._store.close)
        self._worker.shutdown()
