"""Ink between memory and the store, in batches. What the disk does not take stays in memory."""

import logging
import threading
from collections.abc import Callable, Collection, Iterator
from itertools import islice

from scoresync.errors import ScoresyncError
from scoresync.ink.edition_ink import EditionInk
from scoresync.ink.encoded_marks import EncodedMark
from scoresync.ink.marks import Mark
from scoresync.stores.ink_store import InkStore

logger = logging.getLogger("scoresync")

_READ_AT_ONCE, _TAKEN_AT_ONCE, _SAVED_AT_ONCE = 2000, 50, 2000


class InkSaving:
    """`lock` guards each `EditionInk`, and is never held while the disk is written."""

    def __init__(
        self, store: InkStore | None, lock: threading.RLock, changed: Callable[[], None]
    ) -> None:
        self._store, self._lock, self._changed = store, lock, changed
        self._writing = threading.Lock()
        self.trouble = ""
        """Why the disk last failed, until it works again."""

    def reading(self, ink: EditionInk) -> Iterator[None]:
        """Takes in what the store has, a slice at each step. Raises ScoresyncError."""
        last = ""
        while self._store and (rows := self._store.load_after(ink.key, last, _READ_AT_ONCE)):
            last = rows[-1][0]
            for start in range(0, len(rows), _TAKEN_AT_ONCE):
                marks = ink.unknown(rows[start : start + _TAKEN_AT_ONCE])
                with self._lock:
                    ink.take(marks, is_saved=True)
                yield

    def find(self, keys: Collection[str], mark_ids: Collection[str]) -> list[Mark]:
        try:
            return self._store.find(keys, mark_ids) if self._store else []
        except ScoresyncError as error:
            self.failed(error)
            return []

    def stored_keys(self) -> list[str]:
        """Raises ScoresyncError."""
        return self._store.keys() if self._store else []

    def save(self, ink: EditionInk, first: Collection[str] = ()) -> bool:
        """One batch: the marks of these ids, or else any. False if the disk did not take it."""
        with self._writing:
            with self._lock:
                ids = first or list(islice(ink.unsaved, _SAVED_AT_ONCE))
                batch: list[EncodedMark] = [
                    ink.unsaved[each] for each in ids if each in ink.unsaved
                ]
            try:
                if batch and self._store:
                    self._store.save_encoded(ink.key, ((m.id, m.revision, m.data) for m in batch))
            except ScoresyncError as error:
                self.failed(error)
                return False
            with self._lock:
                for mark in batch:
                    if ink.unsaved.get(mark.id) is mark:
                        del ink.unsaved[mark.id]
            return True

    def failed(self, error: ScoresyncError) -> None:
        if str(error) != self.trouble:
            self.trouble = str(error)
            logger.warning("%s", error)
            self._changed()

    def recovered(self) -> None:
        if self.trouble:
            self.trouble = ""
            logger.info("Ink is being saved again, and none was lost.")
            self._changed()
