"""A node's time: its own, its reading of the session's, and the timers that run on them."""

from collections.abc import Callable

from scoresync.session.timers import TimerGroup, Timers
from scoresync.timing.clock import SessionClock
from scoresync.timing.estimator import ClockEstimator

_STALL_SECONDS = 0.3


class NodeClock:
    """The node moves it on with each event. Only a follower's uplink corrects it."""

    def __init__(self, now: float, session_time: float, wall: Callable[[float], float]) -> None:
        self._timers, self._wall = Timers(now), wall
        self.started_at = self.awake_since = now
        self.session = SessionClock(now, session_time)
        self.estimator = ClockEstimator()

    @property
    def now(self) -> float:
        """The local time of the event in hand."""
        return self._timers.now

    @property
    def session_now(self) -> float:
        return self.session.read(self._timers.now)

    @property
    def wall_now(self) -> float:
        return self._wall(self._timers.now)

    def local_time_of(self, session_time: float) -> float:
        return self.session.local_time_of(session_time)

    def timer_group(self) -> TimerGroup:
        return TimerGroup(self._timers)

    def advance(self, now: float) -> float:
        """For how long this process did not run, as a timer long overdue shows; or else 0."""
        timers = self._timers
        overdue = now - max(timers.next_due, timers.now)
        timers.now = max(now, timers.now)
        if overdue <= _STALL_SECONDS:
            return 0.0
        self.awake_since = now
        return overdue

    def fire_timers(self) -> float:
        """Gives the local time of the next."""
        self._timers.fire_due()
        return self._timers.next_due

    def steer(self, session_time: float, drift: float, *, playing: bool) -> None:
        self.session = self.session.steered(self.now, session_time, drift, playing=playing)

    def step(self, session_time: float, drift: float) -> None:
        self.session = SessionClock(self.now, session_time, drift)

    def hold(self) -> None:
        """For a new primary: it runs on as it was, so that the others' samples stay good."""
        self.session = self.session.held(self.now)
