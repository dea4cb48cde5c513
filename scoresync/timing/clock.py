"""The session clock, as a function of this machine's own."""

from dataclasses import dataclass

# Corrections run at this share of real time, which no eye can see in a scroll...
_GENTLE_SLEW = 0.02
# ...unless that would take longer than this. Even then the clock keeps half its speed.
_LONGEST_SLEW = 0.5
_STEP_FORWARD_BEYOND = 0.25
_STEP_BACK_BEYOND = 2.0


@dataclass(frozen=True, slots=True)
class SessionClock:
    """Session time is a line through (`local_time`, `session_time`), plus a fading `lag`.

    Immutable, so that a drawing thread can read it while the network thread replaces it.
    """

    local_time: float = 0.0
    session_time: float = 0.0
    drift: float = 0.0
    lag: float = 0.0
    slew_seconds: float = 0.0

    def read(self, local_time: float) -> float:
        return self.target(local_time) - self.remaining_lag(local_time)

    def target(self, local_time: float) -> float:
        """What the clock would read with its correction complete."""
        return self.session_time + (local_time - self.local_time) * (1 + self.drift)

    def remaining_lag(self, local_time: float) -> float:
        elapsed = max(local_time - self.local_time, 0.0)
        return self.lag * (1 - elapsed / self.slew_seconds) if elapsed < self.slew_seconds else 0.0

    def local_time_of(self, session_time: float) -> float:
        """Exact once the correction is complete, which it always is on a primary."""
        return self.local_time + (session_time - self.session_time) / (1 + self.drift)

    def held(self, local_time: float) -> "SessionClock":
        """Runs on from its present reading with no more correction: a new primary's clock."""
        return SessionClock(local_time, self.read(local_time), self.drift)

    def steered(
        self, local_time: float, session_time: float, drift: float, *, playing: bool
    ) -> "SessionClock":
        """Closes in on `session_time` without a jump, unless the error is too large to hide.

        While playing it steps back only for an error so large that it is another clock altogether.
        """
        lag = session_time - self.read(local_time)
        step_back_beyond = _STEP_BACK_BEYOND if playing else _STEP_FORWARD_BEYOND
        if not -step_back_beyond < lag < _STEP_FORWARD_BEYOND:
            return SessionClock(local_time, session_time, drift)
        seconds = max(min(abs(lag) / _GENTLE_SLEW, _LONGEST_SLEW), 2 * abs(lag))
        return SessionClock(local_time, session_time, drift, lag, seconds)
