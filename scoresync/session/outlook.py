"""All that a screen needs from the session, as one immutable value."""

from dataclasses import dataclass
from typing import NamedTuple

from scoresync.protocol.decibel import Motion
from scoresync.protocol.sync import Device
from scoresync.session.core import Notice
from scoresync.session.courier import Progress
from scoresync.session.role import Standing
from scoresync.session.state import State
from scoresync.timing.clock import SessionClock


class Moment(NamedTuple):
    session_time: float
    state: State
    position: float
    motion: Motion

    @property
    def is_running(self) -> bool:
        """Playing, or counting in."""
        return self.motion == "playing" or self.state.count_in_until is not None


@dataclass(frozen=True, slots=True)
class Outlook:
    """It stays right as time passes, so a frame never waits for the network."""

    clock: SessionClock
    states: tuple[State, ...]
    standing: Standing
    devices: tuple[Device, ...] = ()
    progress: Progress | None = None
    notice: Notice | None = None
    fatal: str | None = None

    def at(self, local_time: float) -> Moment:
        now = self.clock.read(local_time)
        due = (state for state in reversed(self.states) if state.changed_at <= now)
        state = next(due, self.states[0])
        return Moment(now, state, state.timeline.position_at(now), state.timeline.motion_at(now))
