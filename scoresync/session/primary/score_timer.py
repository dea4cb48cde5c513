"""Wakes a score whose events come with time. Only the primary does, so each fires once."""

import math
from collections.abc import Callable

from scoresync.renderer.abilities.timed_events import LEAST_GAP_SECONDS, HasTimedEvents, next_event
from scoresync.scene.track import Instant
from scoresync.session.clock import NodeClock
from scoresync.session.log.state import State
from scoresync.session.primary.devices import THAW_SECONDS, ConnectedDevices
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import Timer, TimerGroup

_LONGEST_WAIT_SECONDS = 1.0


def time_of(alarm: Instant, state: State) -> float:
    """The session time at which either of its clocks gets there, if nothing else happens."""
    timeline = state.timeline
    live = alarm.live + state.paused_for
    if timeline.motion == "paused" and live > timeline.at:
        live = math.inf
    if alarm.position <= timeline.position:
        return min(live, timeline.at)
    is_reached = timeline.motion == "playing" and not 0 <= timeline.duration < alarm.position - 1e-6
    return min(live, timeline.time_of(alarm.position)) if is_reached else live


class ScoreTimer:
    """It is one lead early, so that every screen shows what an event does at its very instant."""

    def __init__(
        self,
        clock: NodeClock,
        timers: TimerGroup,
        session: SessionReader,
        devices: ConnectedDevices,
        wake: Callable[[float], None],
    ) -> None:
        self._clock, self._timers, self._session, self._devices = clock, timers, session, devices
        self._wake = wake
        self._timer: Timer | None = None
        self._due, self._not_before = math.inf, -math.inf
        self._is_stopped = False

    def stop(self) -> None:
        self._is_stopped = True
        self.review()

    def stalled(self) -> None:
        if self._devices.all:
            self._not_before = self._clock.now + THAW_SECONDS

    def review(self) -> None:
        renderer = self._session.renderer
        has_events = renderer and renderer.ability(HasTimedEvents) and not self._is_stopped
        alarm = next_event(renderer, self._session.conditions) if renderer and has_events else None
        due = time_of(alarm, self._session.state) if alarm else math.inf
        if due != self._due:
            self._due = due
            self._plan()

    def rest(self, seconds: float) -> None:
        self._not_before = self._clock.now + seconds

    def _plan(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._due < math.inf:
            latest = self._clock.now + _LONGEST_WAIT_SECONDS  # the lead may change meanwhile
            self._timer = self._timers.at(min(self._local_time(), latest), self._fire)

    def _local_time(self) -> float:
        return max(self._clock.local_time_of(self._due - self._devices.lead), self._not_before)

    def _fire(self) -> None:
        if self._local_time() > self._clock.now + 1e-6:
            self._plan()
            return
        due, self._due = self._due, math.inf
        self.rest(LEAST_GAP_SECONDS)
        self._wake(max(due, self._clock.session_now))
        self.review()
