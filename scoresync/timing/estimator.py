"""Estimates the offset and drift between the local clock and the session clock.

Each round trip bounds the offset from both sides, since neither leg can take less than no time.
Jitter only ever loosens a bound, so averaging is the wrong tool: the estimate is the line that
runs down the middle of the gap between the tightest bounds, each side taken on its own.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

WINDOW_SECONDS = 90.0
SETTLED_SAMPLES = 40

_BUCKET_SECONDS = 0.5
_USUAL_DRIFT = 100e-6
_MOST_DRIFT = 1000e-6
# A sample that excludes the estimate by this much proves that one of the clocks has moved.
_CONTRADICTION = 0.002

_Point = tuple[float, float]


class Estimate(NamedTuple):
    session_time: float
    drift: float


@dataclass(slots=True)
class _Bucket:
    """The tightest bounds of half a second, each as (local time, offset)."""

    start: float
    upper: _Point
    lower: _Point
    samples: int = 1


class ClockEstimator:
    def __init__(self) -> None:
        self._buckets: deque[_Bucket] = deque()
        self._round_trips: deque[float] = deque(maxlen=32)
        self._samples = 0
        self._fitted: _Point | None = None
        self._drift = 0.0
        self._drift_prior = 0.0

    def reset(self) -> None:
        """After a sleep, or under another session's clock, nothing learned still holds."""
        self._forget_samples()
        self._round_trips.clear()
        self._drift = self._drift_prior = 0.0

    @property
    def is_settled(self) -> bool:
        return self._samples >= SETTLED_SAMPLES

    @property
    def sample_interval(self) -> float:
        """Seconds to the next sample: short at first, and for longer on a jittery link."""
        if self._samples < 2 * SETTLED_SAMPLES:
            return 0.02
        return 0.03 if self._samples < 600 and self.error > 0.0002 else 0.125

    @property
    def delay(self) -> float:
        """The usual one-way delay."""
        return self.round_trip(0.5) / 2

    @property
    def worst_delay(self) -> float:
        """The one-way delay that nine messages in ten beat, if all jitter fell on that way."""
        return self.round_trip(0.9) - self.round_trip(0) / 2

    def round_trip(self, quantile: float) -> float:
        ordered = sorted(self._round_trips) or [0.0]
        return ordered[int(quantile * (len(ordered) - 1))]

    @property
    def error(self) -> float:
        """The likely error. A link that is always slower one way adds to it unseen."""
        if self._samples < 4:
            return self.delay
        return 2 * self._jitter() / math.sqrt(self._samples)

    def add(self, sent: float, answered: float, received: float, held: float = 0.0) -> Estimate:
        """Takes one round trip; `answered` alone is session time. Gives the time at `received`."""
        sent = min(sent + held, received)
        upper, lower = (sent, answered - sent), (received, answered - received)
        self._round_trips.append(received - sent)
        if self._fitted and not (
            lower[1] - _CONTRADICTION < self._offset_at(received) < upper[1] + _CONTRADICTION
        ):
            self._forget_samples()
        while self._buckets and self._buckets[0].start < received - WINDOW_SECONDS:
            self._samples -= self._buckets.popleft().samples
        if self._keep(upper, lower):
            self._fit(received)
        return Estimate(received + self._offset_at(received), self._drift)

    def _forget_samples(self) -> None:
        self._buckets.clear()
        self._samples = 0
        self._fitted = None
        self._drift_prior = self._drift

    def _offset_at(self, local_time: float) -> float:
        assert self._fitted
        return self._fitted[1] + (local_time - self._fitted[0]) * self._drift

    def _jitter(self) -> float:
        return max(self.delay - min(self._round_trips) / 2, 20e-6)

    def _keep(self, upper: _Point, lower: _Point) -> bool:
        """Files a sample, and says whether a new fit is worth its cost."""
        self._samples += 1
        if not self._buckets or lower[0] - self._buckets[-1].start > _BUCKET_SECONDS:
            self._buckets.append(_Bucket(lower[0], upper, lower))
            return True
        bucket = self._buckets[-1]
        bucket.samples += 1
        tighter = upper[1] < bucket.upper[1] or lower[1] > bucket.lower[1]
        bucket.upper = min(bucket.upper, upper, key=lambda point: point[1])
        bucket.lower = max(bucket.lower, lower, key=lambda point: point[1])
        return tighter and len(self._buckets) < 8

    def _fit(self, now: float) -> None:
        """Finds the drift that opens the widest gap, held near its prior while evidence is thin."""
        uppers = _lower_hull([(b.upper[0] - now, b.upper[1]) for b in self._buckets])
        lowers = _lower_hull([(b.lower[0] - now, -b.lower[1]) for b in self._buckets])
        # Delays thin out about exponentially towards their floor, so this weighs gap against prior.
        evidence = self._samples / (2 * self._jitter())
        least, most = -_MOST_DRIFT, _MOST_DRIFT
        for _ in range(16):
            drift = (least + most) / 2
            ceiling, ceiling_time = min((y - drift * t, t) for t, y in uppers)
            negated_floor, floor_time = min((y + drift * t, t) for t, y in lowers)
            pull = (drift - self._drift_prior) / _USUAL_DRIFT**2
            if evidence * (floor_time - ceiling_time) > pull:
                least = drift
            else:
                most = drift
        self._drift = drift
        self._fitted = (now, (ceiling - negated_floor) / 2)


def _lower_hull(points: list[_Point]) -> list[_Point]:
    hull: list[_Point] = []
    for x, y in sorted(points):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull
