"""All that a screen needs from the session, as one immutable value."""

from bisect import bisect_right
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, NamedTuple

from msgspec.structs import replace

from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.protocol.decibel import Motion
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.sync import Contact, Device
from scoresync.renderer.conditions import BLOBS, NO_BLOBS, BlobName, Blobs, Conditions
from scoresync.scene.track import Instant
from scoresync.session.log.ink_tables import segments_of
from scoresync.session.log.state import State
from scoresync.session.notices import Notice
from scoresync.session.transfer.package_transfer import Progress
from scoresync.timing.clock import SessionClock

Health = Literal["leading", "cut off", "good", "weak", "lost", "searching"]


class ConnectionStatus(NamedTuple):
    """Of this node to the others. `cut off` is leading after losing them all."""

    health: Health
    leader: str = ""
    delay: float | None = None
    detail: str = ""


class InkSharing(NamedTuple):
    """The segments of ink that have reached this device, and what its leader can do with ink."""

    segments: Blobs = NO_BLOBS
    leads: bool = False
    has_segments: bool = True
    """False under an iPad, and under release 0.1.0."""
    tells_editions_apart: bool = True


_NO_INK_SHARING = InkSharing()


class Moment(NamedTuple):
    session_time: float
    state: State
    position: float
    motion: Motion
    blobs: Blobs = NO_BLOBS
    journal: Journal = NO_JOURNAL

    @property
    def instant(self) -> Instant:
        return self.state.instant(self.session_time)

    @property
    def conditions(self) -> Conditions:
        return replace(self.state.conditions, blobs=self.blobs, journal=self.journal)

    @property
    def awaits_blobs(self) -> bool:
        named = self.state.board.table(BLOBS, BlobName).values()
        return any(blob.digest not in self.blobs.held for blob in named)

    @property
    def awaits_edits(self) -> bool:
        return self.state.edits.count > 0 and not self.journal.holds(self.state.edits)

    @property
    def is_running(self) -> bool:
        """Playing, or counting in."""
        return self.motion == "playing" or self.state.count_in_until is not None


@dataclass(frozen=True, slots=True)
class SessionView:
    """It stays right as time passes, so a frame never waits for the network."""

    clock: SessionClock
    states: tuple[State, ...]
    connection: ConnectionStatus
    devices: tuple[Device, ...] = ()
    progress: Progress | None = None
    notice: Notice | None = None
    fatal: str | None = None
    blobs: Blobs = NO_BLOBS
    gateways: tuple[tuple[Endpoint, bool], ...] = ()
    journal: Journal = NO_JOURNAL
    peers: tuple[Contact, ...] = ()
    ink: InkSharing = _NO_INK_SHARING

    @property
    def awaits_ink(self) -> bool:
        """Whether the session has segments of ink that have not reached this device."""
        return not segments_of(self.states[-1]).keys() <= self.ink.segments.held.keys()

    def at(self, local_time: float) -> Moment:
        now = self.clock.read(local_time)
        index = bisect_right(self.states, now, lo=1, key=attrgetter("changed_at"))
        state = self.states[index - 1]
        timeline = state.timeline
        return Moment(
            now, state, timeline.position_at(now), timeline.motion_at(now), self.blobs, self.journal
        )
