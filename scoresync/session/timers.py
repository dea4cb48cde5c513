"""Things to do later, in local time."""

import heapq
import itertools
import math
from collections.abc import Callable


class Timer:
    def __init__(self, group: "TimerGroup", action: Callable[[], object]) -> None:
        self._group = group
        self._action: Callable[[], object] | None = action

    def cancel(self) -> None:
        self._action = None

    def fire(self) -> None:
        if self._action and not self._group.closed:
            self._action()


class Timers:
    """Timers of one time fire in the order that they were set."""

    def __init__(self, now: float) -> None:
        self.now = now
        self._heap: list[tuple[float, int, Timer]] = []
        self._order = itertools.count()

    @property
    def next_due(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def add(self, when: float, timer: Timer) -> None:
        heapq.heappush(self._heap, (max(when, self.now), next(self._order), timer))

    def fire_due(self) -> None:
        while self.next_due <= self.now:
            heapq.heappop(self._heap)[2].fire()


class TimerGroup:
    """The timers of one owner, which all end with it."""

    def __init__(self, timers: Timers) -> None:
        self._timers = timers
        self.closed = False

    def at(self, local_time: float, action: Callable[[], object]) -> Timer:
        timer = Timer(self, action)
        self._timers.add(local_time, timer)
        return timer

    def after(self, seconds: float, action: Callable[[], object]) -> Timer:
        return self.at(self._timers.now + seconds, action)

    def every(self, seconds: float, action: Callable[[], object]) -> None:
        def repeat() -> None:
            self.after(seconds, repeat)
            action()

        self.after(seconds, repeat)

    def close(self) -> None:
        self.closed = True
