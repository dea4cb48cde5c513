"""Packages between nodes, by content hash, a paced piece at a time."""

import logging
from collections.abc import Callable
from typing import NamedTuple

from scoresync.protocol import sync
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.link import Link
from scoresync.session.interfaces import Packages
from scoresync.session.session_reader import SessionReader
from scoresync.session.transfer.pacing import PieceSize

logger = logging.getLogger("scoresync")


_RETRY_SECONDS = 1.0


class Progress(NamedTuple):
    received: int
    size: int


class _Request(NamedTuple):
    listing: sync.Listing
    link: Link
    asked_at: float


class PackageTransfer:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        session: SessionReader,
        packages: Packages,
        source: Callable[[sync.Listing], Link | None],
    ) -> None:
        self._config, self._clock, self._session, self._packages = config, clock, session, packages
        self._source = source
        self._received: dict[str, int] = {}
        self._rest_until: dict[str, float] = {}
        self._request: _Request | None = None
        self._piece = PieceSize(clock.estimator)

    def progress(self, listing: sync.Listing) -> Progress:
        done = self._packages.status(listing) != "absent"
        return Progress(
            listing.size if done else self._received.get(listing.digest, 0), listing.size
        )

    def review(self) -> None:
        """Asks for the current score, and then for the rest of the set list."""
        if not self._config.needs_score or (self._request and self._request.link.is_open):
            return
        self._request = None
        # A device that only watches will never have to hand the set list on.
        for listing in self._session.listings()[: None if self._config.port else 1]:
            status = self._packages.status(listing)
            if status == "busy":
                return
            resting = self._rest_until.get(listing.digest, self._clock.now) > self._clock.now
            link = self._source(listing) if status == "absent" and not resting else None
            if link:
                offset = self._received.get(listing.digest, 0)
                if offset == 0 and listing.digest not in self._rest_until:
                    logger.info("Fetching %s (%.1f MB).", listing.identity, listing.size / 1e6)
                self._request = _Request(listing, link, self._clock.now)
                link.send(sync.Want(listing.digest, offset, self._piece.size))
                return

    def handle(self, link: Link, note: sync.Want | sync.Piece) -> None:
        if isinstance(note, sync.Want):
            data = self._packages.read(note.digest, note.offset, note.size)
            link.send(sync.Piece(note.digest, note.offset, data))
        elif self._request and self._request.link is link:
            request, self._request = self._request, None
            self._take(request, note)
            self.review()

    def _take(self, request: _Request, piece: sync.Piece) -> None:
        listing = request.listing
        offset = self._received.get(listing.digest, 0)
        end = offset + len(piece.data)
        as_asked = (piece.digest, piece.offset) == (listing.digest, offset)
        if not (as_asked and offset < end <= listing.size):
            self._rest_until[listing.digest] = self._clock.now + _RETRY_SECONDS
            return
        self._packages.write(listing, offset, piece.data)
        self._received[listing.digest] = end % listing.size
        self._piece.took(
            self._clock.now - request.asked_at, is_awaited=listing == self._session.state.listing
        )
