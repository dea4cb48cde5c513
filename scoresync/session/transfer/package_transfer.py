"""Packages between nodes, by content hash, a paced piece at a time."""

from collections.abc import Callable
from typing import NamedTuple

from scoresync.protocol import sync
from scoresync.session.connections.link import Link
from scoresync.session.core import Core, logger
from scoresync.session.transfer.blob_transfer import Porter
from scoresync.session.transfer.pacing import Pace

_RETRY_SECONDS = 1.0


class Progress(NamedTuple):
    received: int
    size: int


class _Request(NamedTuple):
    listing: sync.Listing
    link: Link
    asked_at: float


class Courier:
    """It answers for the porter too, since blobs come by the same two messages."""

    def __init__(
        self, core: Core, source: Callable[[sync.Listing], Link | None], porter: Porter
    ) -> None:
        self._core, self._source, self.porter = core, source, porter
        self._received: dict[str, int] = {}
        self._rest_until: dict[str, float] = {}
        self._request: _Request | None = None
        self._pace = Pace(core)

    def progress(self, listing: sync.Listing) -> Progress:
        done = self._core.packages.status(listing) != "absent"
        return Progress(
            listing.size if done else self._received.get(listing.digest, 0), listing.size
        )

    def review(self) -> None:
        """Asks for the current score, and then for the rest of the set list."""
        core = self._core
        if not core.config.needs_score or (self._request and self._request.link.is_open):
            return
        self._request = None
        # A device that only watches will never have to hand the set list on.
        for listing in core.listings()[: None if core.config.port else 1]:
            status = core.packages.status(listing)
            if status == "busy":
                return
            resting = self._rest_until.get(listing.digest, core.now) > core.now
            link = self._source(listing) if status == "absent" and not resting else None
            if link:
                offset = self._received.get(listing.digest, 0)
                if offset == 0 and listing.digest not in self._rest_until:
                    logger.info("Fetching %s (%.1f MB).", listing.identity, listing.size / 1e6)
                self._request = _Request(listing, link, core.now)
                link.send(sync.Want(listing.digest, offset, self._pace.size))
                return

    def handle(self, link: Link, note: sync.Want | sync.Piece) -> None:
        if self.porter.handle(link, note):
            return
        if isinstance(note, sync.Want):
            data = self._core.packages.read(note.digest, note.offset, note.size)
            link.send(sync.Piece(note.digest, note.offset, data))
        elif self._request and self._request.link is link:
            request, self._request = self._request, None
            self._take(request, note)
            self.review()

    def _take(self, request: _Request, piece: sync.Piece) -> None:
        core, listing = self._core, request.listing
        offset = self._received.get(listing.digest, 0)
        end = offset + len(piece.data)
        as_asked = (piece.digest, piece.offset) == (listing.digest, offset)
        if not (as_asked and offset < end <= listing.size):
            self._rest_until[listing.digest] = core.now + _RETRY_SECONDS
            return
        core.packages.write(listing, offset, piece.data)
        self._received[listing.digest] = end % listing.size
        self._pace.took(core.now - request.asked_at, is_awaited=listing == core.state.listing)
