"""Holds the blobs that the board names, and fetches those that are missing, a piece at a time."""

import hashlib
from collections.abc import Callable, Mapping
from typing import NamedTuple

from scoresync.protocol import sync
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import BLOBS, NO_BLOBS, BlobName, Blobs
from scoresync.renderer.desk import MAX_BLOB_BYTES
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.link import Link
from scoresync.session.session_reader import SessionReader
from scoresync.session.transfer.pacing import PieceSize

_RETRY_SECONDS = 0.5


class _Request(NamedTuple):
    blob: BlobName
    link: Link
    asked_at: float


class BlobTransfer:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        session: SessionReader,
        held: Mapping[str, bytes],
        sources: Callable[[], list[Link]],
    ) -> None:
        self._config, self._clock, self._session, self._sources = config, clock, session, sources
        self._piece = PieceSize(clock.estimator)
        self.blobs = Blobs(held) if held else NO_BLOBS
        self._request: _Request | None = None
        self._begun, self._received = "", bytearray()
        self._rest_until: dict[str, float] = {}
        self._turn = 0
        self._complete: Table[BlobName] | None = None

    def keep(self, digest: str, data: bytes) -> None:
        self.blobs = Blobs({**self.blobs.held, digest: data})

    def review(self) -> None:
        table = self._session.state.board.table(BLOBS, BlobName)
        if table == self._complete or (self._request and self._request.link.is_open):
            return
        self._request = None
        missing = [blob for blob in table.values() if blob.digest not in self.blobs.held]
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
            tables = {state.board.table(BLOBS, BlobName) for state in self._session.states()}
            named = {blob.digest for table in tables for blob in table.values()}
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
