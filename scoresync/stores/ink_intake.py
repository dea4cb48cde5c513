"""Takes the session's ink into one edition's: from the log's table, and from segments."""

import threading
from collections.abc import Callable, Iterator

import msgspec

from scoresync.ink.edition_ink import EditionInk
from scoresync.ink.encoded_marks import NOBODY, EncodedMark
from scoresync.ink.marks import TABLE, Mark, score_key
from scoresync.ink.segments import unsealed
from scoresync.protocol.osc import ProtocolError
from scoresync.protocol.sync import Listing
from scoresync.renderer.board import Board
from scoresync.session.log.ink_tables import marks_in_table, segments_of
from scoresync.session.log.state import State
from scoresync.session.session_view import InkSharing
from scoresync.stores.ink_saving import InkSaving

_TAKEN_AT_ONCE = 50


class InkIntake:
    def __init__(
        self, ink: EditionInk, saving: InkSaving, lock: threading.RLock, tell: Callable[[str], None]
    ) -> None:
        self.ink, self._saving, self._lock, self._tell = ink, saving, lock, tell
        self.board: Board | None = None
        """The one whose table was last read."""
        self.is_read_from_store = False
        self._has_told_of_strays = False

    def read_table(self, state: State, *, vets: bool = False) -> None:
        """It costs what has changed. With `vets` it may read the disk."""
        with self._lock:
            if state.ink is self.board:
                return
            changes, self.board = self._changes(state), state.ink
            marks = self.ink.unknown((key, data) for key, data in changes.items() if data)
            self.ink.note_table(changes)
            if not vets:
                self.ink.take(marks)
        if vets and state.listing:
            self.take_vetted(state.listing, marks)

    def take_vetted(self, listing: Listing, marks: list[EncodedMark]) -> list[EncodedMark]:
        """From release 0.1.0, which does not tell editions apart. Gives those that were taken."""
        held = self.ink.marks.by_id
        newer = [m for m in marks if m.id not in held or m.revision > held[m.id].revision]
        unknown = {m.id: m for m in newer if m.id not in held and m.audience != NOBODY}
        keys = set(self._saving.stored_keys() if unknown and not self._saving.trouble else ())
        keys -= {self.ink.key, score_key(listing.identity)}
        strays = {
            other.id
            for other in self._saving.find(keys, unknown)
            if other.revision > unknown[other.id].revision
            or msgspec.json.encode(other) == unknown[other.id].data
        }
        if strays and not self._has_told_of_strays:
            self._has_told_of_strays = True
            self._tell("Ink that scoresync 0.1.0 brought from another edition is not shown here.")
        taken = [mark for mark in newer if mark.id not in strays]
        with self._lock:
            self.ink.take(taken)
        return taken

    def reading_segments(self, state: State, sharing: InkSharing) -> Iterator[None]:
        """Those that have arrived, a slice at each step."""
        ink, named = self.ink, segments_of(state)
        numbers = {digest: name.number for digest, name in named.items()}
        for digest in [d for d, number in ink.segments.items() if numbers.get(d) != number]:
            with self._lock:
                ink.forget_segment(digest)
            yield
        for digest in sorted(numbers.keys() - ink.segments.keys(), key=numbers.__getitem__):
            if (data := sharing.segments.held.get(digest)) is None:
                continue
            try:
                marks = unsealed(data)
            except ProtocolError as error:
                marks = []
                self._tell(f"Some ink is not shown, as {error}.")
            for start in range(0, len(marks) or 1, _TAKEN_AT_ONCE):
                with self._lock:
                    some = marks[start : start + _TAKEN_AT_ONCE]
                    ink.take_from_segment(digest, numbers[digest], some)
                yield

    def has_read(self, state: State, sharing: InkSharing) -> bool:
        """All that the session can give."""
        has_segments = self.ink.segments.keys() == segments_of(state).keys()
        return self.board is state.ink and (has_segments or not sharing.has_segments)

    def _changes(self, state: State) -> dict[str, bytes | None]:
        written = state.ink.written_since(self.board) if self.board else None
        if written is None or (TABLE, None) in written:
            now, before = marks_in_table(state), self.ink.table
            changed = {key: data for key, data in now.items() if before.get(key) != data}
            return {**dict.fromkeys(before.keys() - now.keys()), **changed}
        table = state.ink.table(TABLE, Mark)
        keys = (key for name, key in written if name == TABLE and key)
        return {key: msgspec.json.encode(table[key]) if key in table else None for key in keys}
