"""A server's session on disk, so that after a restart it can rejoin its devices or resume."""

import hashlib
import logging
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from scoresync.protocol.osc import ProtocolError
from scoresync.protocol.sync import Contact, Listing, Time
from scoresync.session.config import StartingPoint
from scoresync.session.log.ink_tables import segments_of
from scoresync.session.log.session_log import Snapshot, from_wire, to_wire
from scoresync.session.log.state import State
from scoresync.session.session_view import SessionView
from scoresync.session.transfer.blob_transfer import blobs_on_board
from scoresync.timing.timeline import Timeline

logger = logging.getLogger("scoresync")

# The folder's name is its format version.
FOLDER, _FILE = "session-1", "session.json"
# After longer than this with the music at rest, the session's clock takes up where it stopped.
_BREAK_SECONDS = 600.0


class _Kept(Struct):
    wall_time: float
    session_time: Time
    snapshot: Raw
    peers: tuple[Contact, ...] = msgspec.field(name="fellows")


class SavedSession:
    def __init__(self, data_folder: Path) -> None:
        self._folder = data_folder / FOLDER
        self._last: tuple[State, object] | None = None
        self._trouble = ""

    def starting_point(self, scores: tuple[Listing, ...]) -> StartingPoint | None:
        """With other scores than before, only the devices to look for."""
        path = self._folder / _FILE
        try:
            kept = msgspec.json.decode(path.read_bytes(), type=_Kept)
            state = from_wire(kept.snapshot, Snapshot).state
        except FileNotFoundError:
            return None
        except (OSError, ValueError, RecursionError, ProtocolError) as error:
            logger.warning("Starting afresh, as %s cannot be read: %s", path, error)
            return None
        if state.listing not in scores:
            return StartingPoint(None, 0.0, tuple(replace(each, since=0.0) for each in kept.peers))
        away, timeline = max(time.time() - kept.wall_time, 0), state.timeline
        if away > _BREAK_SECONDS and timeline.motion_at(kept.session_time + away) != "playing":
            if timeline.has_ended(kept.session_time + away):
                state = replace(state, timeline=Timeline(timeline.duration), take=state.take + 1)
            away = 0.0
        now = kept.session_time + away
        logger.info(
            "Resuming %s, %s.",
            state.listing and state.listing.identity,
            state.timeline.motion_at(now),
        )
        return StartingPoint(
            state,
            now,
            tuple(replace(each, since=now) for each in kept.peers),
            self._read(blobs_on_board(state)),
            ink_segments=self._read(segments_of(state)),
        )

    def keep(self, session_view: SessionView, local_time: float) -> None:
        """It writes only when something has changed, for the sake of an SD card."""
        state = session_view.states[-1]
        beside = session_view.peers, session_view.blobs, session_view.ink.segments
        if not state.session or (self._last and self._last[0] is state and self._last[1] == beside):
            return
        snapshot = to_wire(Snapshot(state=replace(state, link_secret="")))
        kept = _Kept(time.time(), session_view.clock.read(local_time), snapshot, session_view.peers)
        blobs = {**session_view.blobs.held, **session_view.ink.segments.held}
        try:
            self._folder.mkdir(exist_ok=True)
            present = {path.name for path in self._folder.iterdir()}
            for digest in blobs.keys() - present:
                self._write(digest, blobs[digest])
            self._write(_FILE, msgspec.json.encode(kept))
            for name in present - blobs.keys() - {_FILE}:
                (self._folder / name).unlink(missing_ok=True)
            self._last, self._trouble = (state, beside), ""
        except OSError as error:
            if (trouble := error.strerror or str(error)) != self._trouble:
                self._trouble = trouble
                logger.warning(
                    "The session cannot be kept in %s: %s. It plays on.", self._folder, trouble
                )

    def _read(self, digests: Iterable[str]) -> dict[str, bytes]:
        """Those that are whole."""
        blobs = {}
        for digest in filter(str.isalnum, digests):
            with suppress(OSError):
                data = (self._folder / digest).read_bytes()
                if hashlib.sha256(data).hexdigest() == digest:
                    blobs[digest] = data
        return blobs

    def _write(self, name: str, data: bytes) -> None:
        draft = self._folder / "draft"
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(self._folder / name)
