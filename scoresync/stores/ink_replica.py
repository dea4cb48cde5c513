"""Keeps this machine's ink and the session's the same: each gets whatever the other has.

Whatever is long is done on a thread of its own, in slices with rests between them, so that no
frame or heartbeat waits for it.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from msgspec.structs import replace

from scoresync.bug_guard import BugGuard
from scoresync.errors import ScoresyncError
from scoresync.ink.edition_ink import EditionInk
from scoresync.ink.encoded_marks import NOBODY, EncodedMark, encoded
from scoresync.ink.ink_set import InkSet
from scoresync.ink.limits import check_room
from scoresync.ink.marks import MAX_INK_BYTES, Mark, edition_key
from scoresync.ink.segments import weight
from scoresync.protocol.osc import Message
from scoresync.protocol.sync import Listing
from scoresync.session.log.ink_tables import open_edition
from scoresync.session.log.state import State
from scoresync.session.session_view import InkSharing
from scoresync.stores.ink_intake import InkIntake
from scoresync.stores.ink_saving import InkSaving
from scoresync.stores.ink_sender import InkSender
from scoresync.stores.ink_store import InkStore
from scoresync.stores.ink_writer import InkWriter

logger = logging.getLogger("scoresync")

_REVIEW_SECONDS = 0.5
_SLICE_SECONDS = _REST_SECONDS = 0.001
_SLICES_READ_AT_ONCE = 10
_MOST_AWAITING_VETTING = 256
_NO_INK = InkSet()
_NOT_SHARED = (
    "This mark is kept here, but others cannot see it yet: "
    "the device that leads can share only 1 MiB of ink. Lead from a newer scoresync."
)


class InkReplica:
    """A mark counts from the moment that it is `put`, whether or not the session can be reached."""

    def __init__(
        self,
        store: InkStore | None,
        latest: Callable[[], State],
        send: Callable[[Message], None],
        sharing: Callable[[], InkSharing] = InkSharing,
        tell: Callable[[str], None] = logger.warning,
        changed: Callable[[], None] = lambda: None,
    ) -> None:
        """`changed` is called when there are new marks, or `trouble` has changed."""
        self._latest, self._sharing, self._tell, self._changed = latest, sharing, tell, changed
        self._lock, self._stirred = threading.RLock(), threading.Event()
        self._reading, self._hurry = threading.Lock(), set[int]()
        self._editions: dict[str, InkIntake] = {}
        self._saving, self._sender = InkSaving(store, self._lock, changed), InkSender(send)
        self._writer = InkWriter(self._saving, self._lock, self._editions)
        self._to_vet = deque[tuple[str, list[Mark]]](maxlen=_MOST_AWAITING_VETTING)
        self._noticed: tuple[object, ...] = ()
        self._is_open = True
        self._thread = threading.Thread(target=self._run, name="scoresync-ink", daemon=True)

    @property
    def trouble(self) -> str:
        """Why ink is not being saved; empty when all is well."""
        return self._saving.trouble

    def start(self) -> None:
        self._thread.start()
        self._writer.start()

    def close(self) -> None:
        self._is_open = False
        self._stirred.set()
        self._thread.join(timeout=6)
        self._writer.close()

    def notice(self, state: State) -> None:
        """From the network's thread, which must not wait."""
        sharing, before = self._sharing(), self._noticed
        seen = (state.listing, state.session, *sharing[1:], sharing.segments, state.ink)
        if seen != before:
            if seen[:-2] != before[:-2]:
                self._sender.restart()
            if before and seen[0] != before[0] and (old := self._editions.get(open_edition(state))):
                old.is_read_from_store = False
            self._noticed = seen
            self._stirred.set()

    def vet(self, edition: str, marks: list[Mark]) -> None:
        """What a stand of release 0.1.0 has offered to this primary. From the network's thread."""
        self._to_vet.append((edition, marks))
        self._stirred.set()

    def marks(self, state: State) -> InkSet:
        """At once. Of a great deal of ink, some may still be on its way: see `all_marks`."""
        if not (key := open_edition(state)):
            return _NO_INK
        edition, latest = self._edition(key), self._latest()
        if open_edition(latest) == key and self._sharing().tells_editions_apart:
            edition.read_table(latest)
        return edition.ink.marks

    def all_marks(self, state: State) -> InkSet:
        """Returns when all that this device holds has been read."""
        self._catch_up_now()
        return self.marks(state)

    def knows(self, key: str) -> bool:
        """Whether this machine has ink of that edition."""
        return key in self._editions or key in self._saving.stored_keys()

    def find(self, edition: Listing | str, mark_id: str) -> Mark | None:
        found = self._held(self._edition(_key_of(edition)), [mark_id]).get(mark_id)
        return found.decoded() if found else None

    def put(self, edition: Listing | str, marks: Iterable[Mark]) -> None:
        """As the latest versions of these marks. Raises ScoresyncError if the score is full."""
        marks, state, key = list(marks), self._latest(), _key_of(edition)
        with self._lock:
            intake = self._edition(key)
            ink, held = intake.ink, self._held(intake, [mark.id for mark in marks])
            revised = [
                encoded(replace(m, revision=held[m.id].revision + 1 if m.id in held else 1))
                for m in marks
            ]
            check_room(ink.marks, revised)
            ink.take(revised)
            self._writer.save_first(key, [mark.id for mark in revised])
        self._stirred.set()
        if state.listing and open_edition(state) == key:
            size = sum(weight(mark) for mark in revised if mark.audience != NOBODY)
            if size and state.ink.size + size > MAX_INK_BYTES and not self._sharing().has_segments:
                raise ScoresyncError(_NOT_SHARED)
            self._sender.put(state.listing, key, revised)

    def when_saved(self, done: Callable[[bool], None]) -> None:
        """Of all that has been `put`: False if the disk fails, and True once it has it."""
        self._writer.when_saved(done)

    def flush(self) -> None:
        """Returns when the store has every mark, or has failed."""
        self._catch_up_now()
        self._writer.save_all()

    def reload(self) -> None:
        """Takes in what has been written to the store from outside."""
        for edition in list(self._editions.values()):
            deque(self._saving.reading(edition.ink), maxlen=0)
        self._sender.restart()
        self._stirred.set()
        self._changed()

    def _edition(self, key: str) -> InkIntake:
        """A little ink is read at once, so that it is in the first frame."""
        with self._lock:
            if (edition := self._editions.get(key)) is None:
                edition = InkIntake(EditionInk(key), self._saving, self._lock, self._tell)
                try:
                    slices = islice(self._saving.reading(edition.ink), _SLICES_READ_AT_ONCE)
                    deque(slices, maxlen=0)
                except ScoresyncError as error:
                    self._saving.failed(error)
                self._editions[key] = edition
            return edition

    def _held(self, edition: InkIntake, mark_ids: list[str]) -> dict[str, EncodedMark]:
        ink = edition.ink
        if not edition.is_read_from_store:
            stored = self._saving.find([ink.key], mark_ids)
            with self._lock:
                ink.take(map(encoded, stored), is_saved=True)
        return {each: mark for each in mark_ids if (mark := ink.marks.by_id.get(each))}

    def _run(self) -> None:
        bug_guard = BugGuard()
        while self._is_open:
            self._stirred.wait(_REVIEW_SECONDS)
            self._stirred.clear()
            with bug_guard(), self._reading:
                rest_at = time.monotonic() + _SLICE_SECONDS
                for _ in self._catching_up():
                    if time.monotonic() > rest_at and self._is_open and not self._hurry:
                        time.sleep(_REST_SECONDS)
                        rest_at = time.monotonic() + _SLICE_SECONDS
        with bug_guard():
            self.marks(self._latest())

    def _catch_up_now(self) -> None:
        self._hurry.add(threading.get_ident())
        with self._reading:
            self._hurry.discard(threading.get_ident())
            deque(self._catching_up(), maxlen=0)

    def _catching_up(self) -> Iterator[None]:
        if not (key := open_edition(self._latest())):
            return
        edition = self._edition(key)
        before = edition.ink.marks
        try:
            yield from self._reading_store(edition)
            state, sharing = self._latest(), self._sharing()
            if open_edition(state) == key:
                edition.read_table(state, vets=not sharing.tells_editions_apart)
                yield from edition.reading_segments(state, sharing)
                self._offer(edition, state, sharing)
        except ScoresyncError as error:
            logger.warning("%s", error)
        self._writer.review(key)
        if edition.ink.marks is not before:
            self._changed()

    def _reading_store(self, edition: InkIntake) -> Iterator[None]:
        if not edition.is_read_from_store:
            try:
                for _ in self._saving.reading(edition.ink):
                    if not self._is_open or open_edition(self._latest()) != edition.ink.key:
                        return
                    yield
                edition.is_read_from_store = True
            except ScoresyncError as error:
                self._saving.failed(error)

    def _offer(self, edition: InkIntake, state: State, sharing: InkSharing) -> None:
        if not (self._is_open and state.listing and edition.has_read(state, sharing)):
            return
        while self._to_vet:
            key, marks = self._to_vet.popleft()
            if key == edition.ink.key:
                taken = edition.take_vetted(state.listing, list(map(encoded, marks)))
                self._sender.put(state.listing, key, taken)
        with self._lock:
            offer = self._sender.plan(edition.ink, state, sharing)
        if offer:
            offer()


def _key_of(edition: Listing | str) -> str:
    return edition if isinstance(edition, str) else edition_key(edition.digest, edition.index)
