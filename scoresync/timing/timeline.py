"""Transport as a value: a position at a session time, and how it moves from there."""

from msgspec import Struct

from scoresync.protocol.decibel import Motion
from scoresync.protocol.sync import Duration, Time


class Timeline(Struct, frozen=True):
    """Positions are seconds into the score, and negative in its preface.

    A duration of 0 means that the score has no clock, and a negative one that it never ends.
    """

    duration: Duration = 0.0
    motion: Motion = "stopped"
    position: Time = 0.0
    at: Time = 0.0

    def position_at(self, session_time: float) -> float:
        if self.motion != "playing" or self.duration == 0:
            return self.position
        position = self.position + max(session_time - self.at, 0.0)
        return min(position, self.duration) if self.duration > 0 else position

    def motion_at(self, session_time: float) -> Motion:
        """Reaching the end stops the score without any command."""
        return "stopped" if self.has_ended(session_time) else self.motion

    def has_ended(self, session_time: float) -> bool:
        return 0 < self.duration <= self.position_at(session_time)

    def time_of(self, position: float) -> float:
        """The session time at which a playing timeline reaches `position`."""
        return self.at + position - self.position

    def location_of(self, position: float) -> float:
        """The 0 to 1 of the Decibel protocol."""
        return position / self.duration if self.duration > 0 else 0.0
