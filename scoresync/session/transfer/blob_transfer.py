"""Holds the blobs that the state names, and fetches those that are missing, a piece at a time."""

import hashlib
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from scoresync.ink.segments import SEGMENTS, SegmentName
from scoresync.protocol import sync
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import BLOBS, NO_BLOBS, BlobName, Blobs
from scoresync.renderer.desk import MAX_BLOB_BYTES
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.link import Link
from scoresync.session.log.ink_tables import open_edition, segments_in
from scoresync.session.log.state import State
from scoresync.session.session_reader import SessionReader
from scoresync.session.transfer.pacing import PieceSize

_RETRY_SECONDS = 0.5


class _Request(NamedTuple):
    blob: BlobName
    link: Link
    asked_at: float


def blobs_on_board(state: State) -> Mapping[str, int]:
    return _sizes(state.board.table(BLOBS, BlobName))


def ink_segments(state: State) -> Mapping[str, int]:
    return _segment_sizes(state.ink.table(SEGMENTS, SegmentName), open_edition(state))


@lru_cache(maxsize=8)
def _segment_sizes(table: Table[SegmentName], edition: str) -> Mapping[str, int]:
    return {digest: name.size for digest, name in segments_in(table, edition).items()}


@lru_cache(maxsize=8)
def _sizes(table: Table[BlobName]) -> Mapping[str, int]:
    return {blob.digest: blob.size for blob in table.values()}


class BlobTransfer:
    """`named` gives the sizes, by digest, of those that a state needs."""

    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        session: SessionReader,
        held: Mapping[str, bytes],
        sources: Callable[[], list[Link]],
        named: Callable[[State], Mapping[str, int]] = blobs_on_board,
    ) -> None:
        self._config, self._clock, self._session, self._sources = config, clock, session, sources
        self._piece = PieceSize(clock.estimator)
        self.blobs = Blobs(held) if held else NO_BLOBS
        self._request: _Request | None = None
        self._begun, self._received = "", bytearray()
        self._rest_until: dict[str, float] = {}
        self._turn = 0
        self.named = named
        self._complete: Mapping[str, int] | None = None
        self.bytes_fetched = 0

    def keep(self, digest: str, data: bytes) -> None:
        self.blobs = Blobs({**self.blobs.held, digest: data})

    def review(self) -> None:
        table = self.named(self._session.state)
        if table is self._complete or (self._request and self._request.link.is_open):
            return
        self._request = None
        missing = [BlobName(d, size) for d, size in table.items() if d not in self.blobs.held]
        self._complete = None if missing and self._config.needs_score else table
        self._rest_until = {
            d: until for d, until in self._rest_until.items() if until > self._clock.now
        }
        wanted = [b for b in missing if b.digest not in self._rest_until]
        sources = self._sources() if wanted and self._config.needs_score else []
        if sources:
            blob = min(wanted, key=lambda blob: (blob.digest != self._begun, blob.size))
            if blob.digest != self._begun:
                self._begun, self._received = blob.digest, bytearray()
            link = sources[self._turn % len(sources)]
            self._request = _Request(blob, link, self._clock.now)
            link.send(sync.Want(blob.digest, len(self._received), self._piece.size))

    def tidy(self) -> None:
        """A blob that was pushed just ahead of its entry and is dropped here is simply fetched."""
        if self.blobs.held:
            tables = {id(table): table for table in map(self.named, self._session.states())}
            named = {digest for table in tables.values() for digest in table}
            if not named.issuperset(self.blobs.held):
                self.blobs = Blobs({d: data for d, data in self.blobs.held.items() if d in named})
        self.review()

    def handle(self, link: Link, note: sync.Want | sync.Piece) -> bool:
        """False if the note is about something else, such as a package."""
        request = self._request
        if isinstance(note, sync.Want):
            if data := self.blobs.held.get(note.digest):
                piece = data[note.offset : note.offset + note.size]
                link.send(sync.Piece(note.digest, note.offset, piece))
            return bool(data)
        if request is None or request.link is not link or request.blob.digest != note.digest:
            return False
        self._request = None
        self._take(request, note)
        self.review()
        return True

    def _take(self, request: _Request, piece: sync.Piece) -> None:
        blob = request.blob
        is_sound = piece.data and piece.offset == len(self._received)
        self._received += piece.data
        self.bytes_fetched += len(piece.data)
        self._piece.took(self._clock.now - request.asked_at)
        if is_sound and len(self._received) < min(blob.size, MAX_BLOB_BYTES):
            return
        if is_sound and hashlib.sha256(self._received).hexdigest() == blob.digest:
            self.keep(blob.digest, bytes(self._received))
        else:
            self._rest_until[blob.digest], self._turn = (
                self._clock.now + _RETRY_SECONDS,
                self._turn + 1,
            )
        self._begun, self._received = "", bytearray()
