"""Saves ink on a thread of its own, what was written here first, and tries again if that fails."""

import logging
import threading
from collections.abc import Callable

from scoresync.bug_guard import BugGuard
from scoresync.stores.ink_intake import InkIntake
from scoresync.stores.ink_saving import InkSaving

logger = logging.getLogger("scoresync")

_RETRY_SECONDS = 1.0
_MOST_WAITING = 10_000
_MOST_MARKS_OF_CLOSED_EDITIONS = 20_000


class InkWriter:
    def __init__(
        self, saving: InkSaving, lock: threading.RLock, editions: dict[str, InkIntake]
    ) -> None:
        self._saving, self._lock, self._editions = saving, lock, editions
        self._first: dict[str, set[str]] = {}
        self._asking: list[Callable[[bool], None]] = []
        self._waiting: list[Callable[[bool], None]] = []
        """Those that have been told of a failure."""
        self._open_key, self._is_open, self._stirred = "", True, threading.Event()
        self._thread = threading.Thread(target=self._run, name="scoresync-ink-disk", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._is_open = False
        self._stirred.set()
        self._thread.join(timeout=6)
        self.save_all()
        if count := sum(len(edition.ink.unsaved) for edition in self._editions.values()):
            logger.warning("%d marks were not saved here, as %s.", count, self._saving.trouble)

    def save_first(self, key: str, mark_ids: list[str]) -> None:
        with self._lock:
            self._first.setdefault(key, set()).update(mark_ids)
        self._stirred.set()

    def when_saved(self, done: Callable[[bool], None]) -> None:
        with self._lock:
            self._asking.append(done)
        self._stirred.set()

    def review(self, open_key: str) -> None:
        self._open_key = open_key
        if not self._saving.trouble:
            self._stirred.set()

    def save_all(self) -> None:
        for edition in list(self._editions.values()):
            while edition.ink.unsaved and self._saving.save(edition.ink):
                pass

    def _run(self) -> None:
        bug_guard = BugGuard()
        while self._is_open:
            self._stirred.wait(_RETRY_SECONDS)
            self._stirred.clear()
            with bug_guard():
                if self._save_own():
                    self._save_others()

    def _save_own(self) -> bool:
        with self._lock:
            first, self._first, asking, self._asking = self._first, {}, self._asking, []
            due = [(self._editions[key].ink, ids) for key, ids in first.items() if ids]
        if is_saved := all(self._saving.save(ink, ids) for ink, ids in due):
            told, self._waiting = [*self._waiting, *asking], []
        else:
            with self._lock:
                for key, ids in first.items():
                    self._first.setdefault(key, set()).update(ids)
            told, self._waiting = asking, [*self._waiting, *asking][-_MOST_WAITING:]
        for done in told:
            done(is_saved)
        return is_saved

    def _save_others(self) -> None:
        editions = list(self._editions.values())
        if behind := next((each.ink for each in editions if each.ink.unsaved), None):
            if self._saving.save(behind):
                self._stirred.set()
        elif any(each.ink.key == self._open_key and each.is_read_from_store for each in editions):
            self._saving.recovered()
            self._forget_closed_editions()

    def _forget_closed_editions(self) -> None:
        with self._lock:
            closed = [each.ink for key, each in self._editions.items() if key != self._open_key]
            if sum(len(ink.marks.by_id) for ink in closed) > _MOST_MARKS_OF_CLOSED_EDITIONS:
                for ink in closed:
                    if not ink.unsaved and ink.key not in self._first:
                        del self._editions[ink.key]
