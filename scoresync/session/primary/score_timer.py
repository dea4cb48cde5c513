"""Wakes a score whose events come with time. Only the primary does, so each fires once."""

import math
from collections.abc import Callable

from scoresync.scene.track import Instant
from scoresync.session.core import Core
from scoresync.session.log.state import State
from scoresync.session.primary.cue_sender import THAW_SECONDS
from scoresync.session.primary.devices import Company
from scoresync.session.timers import Timer, TimerGroup

_LEAST_GAP_SECONDS = 0.005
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


class Waker:
    """It is one lead early, so that every screen shows what an event does at its very instant."""

    def __init__(
        self, core: Core, agenda: TimerGroup, company: Company, wake: Callable[[float], None]
    ) -> None:
        self._core, self._agenda, self._company, self._wake = core, agenda, company, wake
        self._timer: Timer | None = None
        self._due, self._not_before = math.inf, -math.inf

    def stalled(self) -> None:
        if self._company.devices:
            self._not_before = self._core.now + THAW_SECONDS

    def review(self) -> None:
        core, renderer = self._core, self._core.renderer
        alarm = renderer.alarm(core.conditions) if renderer and not core.recorded else None
        due = time_of(alarm, core.state) if alarm else math.inf
        if due != self._due:
            self._due = due
            self._plan()

    def rest(self, seconds: float) -> None:
        self._not_before = self._core.now + seconds

    def _plan(self) -> None:
        core = self._core
        if self._timer:
            self._timer.cancel()
        if self._due < math.inf:
            latest = core.now + _LONGEST_WAIT_SECONDS  # the lead may change meanwhile
            self._timer = self._agenda.at(min(self._local_time(), latest), self._fire)

    def _local_time(self) -> float:
        return max(self._core.clock.local_time_of(self._due - self._company.lead), self._not_before)

    def _fire(self) -> None:
        core = self._core
        if self._local_time() > core.now + 1e-6:
            self._plan()
            return
        due, self._due = self._due, math.inf
        self.rest(_LEAST_GAP_SECONDS)
        self._wake(max(due, core.session_now))
        self.review()
