"""Estimates the offset and drift between the local clock and the session clock.

Each round trip bounds the offset from both sides, since neither leg can take less than no time.
Jitter only ever loosens a bound, so a plain average is the wrong tool; and the single tightest
bound is a matter of luck. The estimate is the line that runs down the middle between the tightest
few per cent of the bounds, each side taken on its own.
"""

import itertools
import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

WINDOW_SECONDS = 120.0
SETTLED_SAMPLES = 40
RESTING_INTERVAL = 0.125

_SETTLED_SECONDS = 0.7
_MOST_SAMPLES = 4096
_TIGHTEST_SHARE = 0.04
_REFIT_SECONDS = 1.0
_USUAL_DRIFT = 100e-6
_MOST_DRIFT = 1000e-6
# A sample that excludes the estimate by this much proves that one of the clocks has moved.
_CONTRADICTION = 0.002


class Estimate(NamedTuple):
    session_time: float
    drift: float


class _Fit(NamedTuple):
    local_time: float
    offset: float
    samples: int


class ClockEstimator:
    def __init__(self) -> None:
        self._samples: deque[tuple[float, float, float]] = deque(maxlen=_MOST_SAMPLES)
        self._round_trips: deque[float] = deque(maxlen=32)
        self._longest = (0.0, 0.0)
        """A round trip, and when it ended."""
        self._fit: _Fit | None = None
        self._drift = self._drift_prior = 0.0

    def reset(self) -> None:
        """After a sleep, or under another session's clock, nothing learned still holds."""
        self._drift = 0.0
        self._forget_samples()
        self._round_trips.clear()
        self._longest = (0.0, 0.0)

    @property
    def is_settled(self) -> bool:
        """Answers that were stuck on the way come in one burst, so time must pass as well."""
        samples = self._samples
        return len(samples) >= SETTLED_SAMPLES and samples[-1][2] - samples[0][2] > _SETTLED_SECONDS

    @property
    def sample_interval(self) -> float:
        """Seconds to the next sample: short at first, and shorter on a jittery link."""
        count = len(self._samples)
        if count >= 2 * SETTLED_SAMPLES and self.error < 0.0001:
            return RESTING_INTERVAL
        return 0.02 if count < 1000 else 0.04

    @property
    def delay(self) -> float:
        """The usual one-way delay."""
        return self.round_trip(0.5) / 2

    @property
    def worst_delay(self) -> float:
        """The one-way delay that nine messages in ten beat, if all jitter fell on that way."""
        return self.round_trip(0.9) - self.round_trip(0) / 2

    @property
    def longest_trip(self) -> float:
        """Of the last two minutes or so."""
        return self._longest[0]

    @property
    def error(self) -> float:
        """The likely error. A link that is always slower one way adds to it unseen."""
        count = len(self._samples)
        return self.delay if count < 4 else 2 * self._jitter() / math.sqrt(count)

    def round_trip(self, quantile: float) -> float:
        ordered = sorted(self._round_trips) or [0.0]
        return ordered[int(quantile * (len(ordered) - 1))]

    def add(self, sent: float, answered: float, received: float, held: float = 0.0) -> Estimate:
        """Takes one round trip; `answered` alone is session time. Gives the time at `received`."""
        sent = min(sent + held, received)
        self._round_trips.append(received - sent)
        if received - sent > self.longest_trip or received > self._longest[1] + WINDOW_SECONDS:
            self._longest = (received - sent, received)
        least, most = answered - _CONTRADICTION, answered + received - sent + _CONTRADICTION
        if self._fit and not least < self._session_time(self._fit, received) < most:
            self._forget_samples()
        while self._samples and self._samples[0][2] < received - WINDOW_SECONDS:
            self._samples.popleft()
        self._samples.append((sent, answered, received))
        fit = self._fit
        if (
            fit is None
            or received - fit.local_time > _REFIT_SECONDS
            or len(self._samples) > 1.25 * fit.samples
            or not self.is_settled
        ):
            fit = self._fit = self._fitted(received)
        return Estimate(self._session_time(fit, received), self._drift)

    def _forget_samples(self) -> None:
        self._samples.clear()
        self._fit = None
        self._drift_prior = self._drift

    def _session_time(self, fit: _Fit, local_time: float) -> float:
        return local_time + fit.offset + (local_time - fit.local_time) * self._drift

    def _jitter(self) -> float:
        return max(self.delay - self.round_trip(0) / 2, 20e-6)

    def _fitted(self, now: float) -> _Fit:
        """Finds the drift that opens the widest gap, held near its prior while evidence is thin."""
        flat = np.fromiter(itertools.chain.from_iterable(self._samples), float)
        sent, answered, received = flat.reshape(-1, 3).T
        uppers, negated_lowers, ages = answered - sent, received - answered, sent - now
        # This weighs the gap against the prior as a likelihood would.
        evidence = len(sent) / (2 * self._jitter())
        least, most = -_MOST_DRIFT, _MOST_DRIFT
        for _ in range(13):
            drift = (least + most) / 2
            ceiling, ceiling_age = _tightest(uppers - drift * ages, ages)
            negated_floor, floor_age = _tightest(negated_lowers + drift * ages, ages)
            if evidence * (floor_age - ceiling_age) > (drift - self._drift_prior) / _USUAL_DRIFT**2:
                least = drift
            else:
                most = drift
        self._drift = drift
        return _Fit(now, (ceiling - negated_floor) / 2, len(sent))


def _tightest(bounds: NDArray[np.float64], ages: NDArray[np.float64]) -> tuple[float, float]:
    """The mean of the lowest bounds, and their mean age."""
    count = math.ceil(len(bounds) * _TIGHTEST_SHARE)
    chosen = bounds.argpartition(count - 1)[:count]
    return float(bounds[chosen].sum()) / count, float(ages[chosen].sum()) / count
