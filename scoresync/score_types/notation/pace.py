"""The conductor's rates: from seconds as written to the session's position, and back."""

from bisect import bisect_right

LEAST_RATE, MOST_RATE = 0.25, 4.0
MAX_CHANGES = 1000

Curve = tuple[tuple[float, float], ...]
"""From each second as written, the rate that holds. The first is at 0."""
AS_WRITTEN: Curve = ((0.0, 1.0),)


class Pace:
    """A `duration` that the curve does not give stretches it all alike."""

    def __init__(self, curve: Curve, written: float, duration: float | None = None) -> None:
        self.curve, self._starts, self._positions = curve, [at for at, _ in curve], [0.0]
        for (start, rate), end in zip(curve, self._starts[1:], strict=False):
            self._positions.append(self._positions[-1] + (end - start) / rate)
        self.stretch = 1.0
        natural = self.position(written)
        self.stretch = duration / natural if duration else 1.0
        self.duration = duration or natural

    def position(self, written: float) -> float:
        index = max(bisect_right(self._starts, written) - 1, 0)
        start, rate = self.curve[index]
        return (self._positions[index] + (written - start) / rate) * self.stretch

    def written(self, position: float) -> float:
        index = max(bisect_right(self._positions, position / self.stretch) - 1, 0)
        start, rate = self.curve[index]
        return start + (position / self.stretch - self._positions[index]) * rate

    def rate_at(self, written: float) -> float:
        return self.curve[max(bisect_right(self._starts, written) - 1, 0)][1]
