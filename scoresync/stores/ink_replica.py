"""Keeps this machine's ink and the session's the same: each gets whatever the other has."""

import logging
import threading
import time
from collections.abc import Callable, Iterable

import msgspec
from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import MAX_INK_BYTES, TABLE, Mark, edition_key, put_message, score_key
from scoresync.protocol.osc import Message
from scoresync.protocol.sync import Listing
from scoresync.renderer.board import Board
from scoresync.session.log.state import State
from scoresync.stores.ink_store import InkStore

logger = logging.getLogger("scoresync")

_MARKS_IN_OFFER = 50
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 1.0, 60.0
_ROW_BYTES = 32
_NO_INK = InkSet()


class _ScoreInk:
    """One score's marks."""

    def __init__(self, stored: Iterable[Mark]) -> None:
        self.by_id = {mark.id: mark for mark in stored}
        self.marks = InkSet(self.by_id.values())
        self.unsaved: dict[str, Mark] = {}
        self.absorbed: Board | None = None
        self.in_step_with: Board | None = None

    def take(self, marks: Iterable[Mark]) -> None:
        newer = {mark.id: mark for mark in marks if mark.supersedes(self.by_id.get(mark.id))}
        if newer:
            self.by_id |= newer
            self.unsaved |= newer
            self.marks = InkSet(self.by_id.values())


class InkReplica:
    """A mark counts from the moment that it is `put`, whether or not the session can be reached."""

    def __init__(
        self, store: InkStore | None, latest: Callable[[], State], send: Callable[[Message], None]
    ) -> None:
        self._store, self._latest, self._send = store, latest, send
        self._by_score: dict[str, _ScoreInk] = {}
        self._lock, self._stirred = threading.RLock(), threading.Event()
        self._noticed: tuple[object, ...] = ()
        self._offer_at, self._patience = 0.0, _FIRST_RETRY_SECONDS
        self._is_open, self.trouble = True, ""
        self.on_change: Callable[[], None] = lambda: None
        self._thread = threading.Thread(target=self._run, name="scoresync-ink", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._is_open = False
        self._stirred.set()
        self._thread.join(timeout=6)

    def notice(self, state: State) -> None:
        """From the network's thread, which must not wait."""
        seen = (state.session, state.listing, state.ink)
        if seen != self._noticed:
            if seen[:2] != self._noticed[:2]:
                self._offer_at, self._patience = 0.0, _FIRST_RETRY_SECONDS
            self._noticed = seen
            self._stirred.set()

    def marks(self, state: State) -> InkSet:
        if state.listing is None:
            return _NO_INK
        with self._lock:
            ink = self._ink(state.listing)
            if state.ink is not ink.absorbed:
                table, last = state.ink.table(TABLE, Mark), ink.absorbed
                written = state.ink.written_since(last) if last else None
                keys = table if written is None else (key for _, key in written if key)
                ink.take(table[key] for key in keys)
                ink.absorbed = state.ink
            return ink.marks

    def find(self, listing: Listing, mark_id: str) -> Mark | None:
        with self._lock:
            return self._ink(listing).by_id.get(mark_id)

    def put(self, listing: Listing, marks: Iterable[Mark]) -> None:
        """As the latest versions of these marks. Raises ScoresyncError if the score is full."""
        with self._lock:
            ink, latest = self._ink(listing), self._latest()
            revised = [
                replace(mark, revision=ink.by_id.get(mark.id, Mark(mark.id)).revision + 1)
                for mark in marks
            ]
            growth = sum(_size(mark) - _size(ink.by_id.get(mark.id)) for mark in revised)
            if latest.listing == listing and growth > max(MAX_INK_BYTES - latest.ink.size, 0):
                raise ScoresyncError("This score has all the ink that it can hold: erase some.")
            ink.take(revised)
            ink.in_step_with = None
            self._offer_at = max(self._offer_at, time.monotonic() + _FIRST_RETRY_SECONDS)
        self._offer(listing, revised)
        self._stirred.set()

    def flush(self) -> None:
        """Returns when the store has every mark, or has failed."""
        self._save()

    def reload(self) -> None:
        """Takes in what has been written to the store from outside."""
        with self._lock:
            for key, ink in self._by_score.items():
                ink.take(self._store.load(key) if self._store else ())
                ink.in_step_with = None
        self._stirred.set()

    def _ink(self, listing: Listing) -> _ScoreInk:
        key = edition_key(listing.digest, listing.index)
        if key not in self._by_score:
            try:
                self._by_score[key] = _ScoreInk(self._store.load(key) if self._store else ())
            except ScoresyncError as error:
                self._by_score[key] = _ScoreInk(())
                self._complain(error)
        return self._by_score[key]

    def _run(self) -> None:
        while self._is_open:
            self._stirred.wait(_FIRST_RETRY_SECONDS)
            self._stirred.clear()
            state = self._latest()
            try:
                self.marks(state)
                self._offer_what_is_missing(state)
            except ScoresyncError as error:
                self._complain(error)
            self._save()
        self._save()

    def _offer_what_is_missing(self, state: State) -> None:
        if state.listing is None or time.monotonic() < self._offer_at:
            return
        with self._lock:
            ink, held = self._ink(state.listing), state.ink.table(TABLE, Mark)
            if ink.in_step_with is state.ink:
                return
            missing = [mark for mark in ink.marks if mark.supersedes(held.get(mark.id))]
            ink.in_step_with = None if missing else state.ink
        self._patience = (
            min(2 * self._patience, _LAST_RETRY_SECONDS) if missing else _FIRST_RETRY_SECONDS
        )
        self._offer_at = time.monotonic() + self._patience
        self._offer(state.listing, missing)

    def _offer(self, listing: Listing, marks: list[Mark]) -> None:
        for start in range(0, len(marks), _MARKS_IN_OFFER):
            self._send(put_message(score_key(listing.identity), marks[start:][:_MARKS_IN_OFFER]))

    def _save(self) -> None:
        for key, ink in list(self._by_score.items()):
            with self._lock:
                unsaved, ink.unsaved = ink.unsaved, {}
            try:
                if unsaved and self._store:
                    self._store.save(key, unsaved.values())
                    self.trouble = ""
                    self.on_change()
            except ScoresyncError as error:
                with self._lock:
                    ink.unsaved = unsaved | ink.unsaved
                self._complain(error)

    def _complain(self, error: ScoresyncError) -> None:
        if str(error) != self.trouble:
            self.trouble = str(error)
            self.on_change()
            logger.warning("%s", error)


def _size(mark: Mark | None) -> int:
    return len(msgspec.json.encode(mark)) + _ROW_BYTES if mark else 0
