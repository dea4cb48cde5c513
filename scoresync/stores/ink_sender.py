"""Offers the session the marks that it lacks: a few as they are, and many as segments."""

import random
import time
from collections.abc import Callable, Iterable
from itertools import islice

from scoresync.ink import segments
from scoresync.ink.edition_ink import EditionInk
from scoresync.ink.encoded_marks import CONSOLE, EncodedMark
from scoresync.ink.marks import MAX_INK_BYTES, PUT, score_key
from scoresync.protocol.osc import Message, message
from scoresync.protocol.sync import Listing
from scoresync.session.log.ink_tables import last_segment_number, segments_of
from scoresync.session.log.state import State
from scoresync.session.session_view import InkSharing

_MARKS_IN_PUT = 50
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 1.0, 60.0
_FEW_BYTES = 48 * 1024
_ROW_BYTES = 16
# After a restart every device has the same ink to offer, and the primary's need not travel.
_DEFER_SECONDS = 3.0
# Under a primary that cannot seal, old marks must not take the room that new ones need.
_ROOM_FOR_NEW_MARKS = MAX_INK_BYTES // 4


class InkSender:
    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self.restart()

    def restart(self) -> None:
        """There is another session, primary or score."""
        self._due, self._patience = 0.0, _FIRST_RETRY_SECONDS
        self._named: object = None
        self._quiet_from = 0.0
        self._own_segment = b""

    def put(self, listing: Listing, edition: str, marks: list[EncodedMark]) -> None:
        self._due = max(self._due, time.monotonic() + _FIRST_RETRY_SECONDS)
        for start in range(0, len(marks), _MARKS_IN_PUT):
            data = b"[%s]" % b",".join(m.data for m in marks[start : start + _MARKS_IN_PUT])
            self._send(message(PUT, score_key(listing.identity), data, edition))

    def plan(self, ink: EditionInk, state: State, sharing: InkSharing) -> Callable[[], None] | None:
        """What to send now, once `ink` has read all of the session's. Doing it may be slow."""
        now, named, listing = time.monotonic(), segments_of(state), state.listing
        if named is not self._named:
            is_turn = sharing.leads or self._own_segment in sharing.segments.held.values()
            self._named, self._own_segment = named, b""
            self._due, self._patience = 0.0, _FIRST_RETRY_SECONDS
            self._quiet_from = now if is_turn else now + _DEFER_SECONDS * random.uniform(1, 1.5)
        if listing is None or now < self._due:
            return None
        if not ink.unshared:
            self._patience = _FIRST_RETRY_SECONDS
            merged = ink.segments_to_merge() if sharing.leads else []
            needed = [mark for digest in merged for mark in ink.needed_in(digest)]
            return self._segment(ink.key, state, needed, merged) if merged else None
        marks = self._for_table(ink, state, sharing)
        if marks or not sharing.has_segments:
            self._wait_longer()
            return lambda: self.put(listing, ink.key, marks)
        if now < self._quiet_from:
            return None
        return self._segment(ink.key, state, _first(ink.unshared.values(), segments.FULL_SEGMENT))

    def _for_table(self, ink: EditionInk, state: State, sharing: InkSharing) -> list[EncodedMark]:
        """All of them if they fit, and otherwise those that cannot go in a segment."""
        room = _FEW_BYTES if segments_of(state) else MAX_INK_BYTES - state.ink.size
        marks, size = list(islice(ink.unshared.values(), MAX_INK_BYTES // 64)), 0
        for mark in marks:
            size += len(mark.data) + len(mark.id) + _ROW_BYTES - len(ink.table.get(mark.id, b""))
            if size > room:
                break
        else:
            return marks
        if sharing.has_segments:
            return list(filter(ink.belongs_in_table, _first(marks, segments.FULL_SEGMENT)))
        ordered = sorted(
            marks, key=lambda mark: (mark.id not in ink.table, mark.audience != CONSOLE)
        )
        return _first(ordered, MAX_INK_BYTES - _ROOM_FOR_NEW_MARKS - state.ink.size) or [
            mark for mark in ordered if ink.belongs_in_table(mark)
        ]

    def _segment(
        self, edition: str, state: State, marks: list[EncodedMark], replaces: Iterable[str] = ()
    ) -> Callable[[], None]:
        def offer() -> None:
            data = self._own_segment = segments.sealed(marks)
            self._send(segments.offer_message(edition, data, last_segment_number(state), replaces))

        self._wait_longer()
        return offer

    def _wait_longer(self) -> None:
        self._patience = min(2 * self._patience, _LAST_RETRY_SECONDS)
        self._due = time.monotonic() + self._patience


def _first(marks: Iterable[EncodedMark], room: int) -> list[EncodedMark]:
    chosen = []
    for mark in marks:
        if (room := room - segments.weight(mark)) < 0:
            break
        chosen.append(mark)
    return chosen
