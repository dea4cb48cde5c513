"""The conductor's rates: from written seconds to the session's position, and back."""

from bisect import bisect_right

LEAST_RATE, MOST_RATE = 0.25, 4.0
MAX_CHANGES = 1000

Curve = tuple[tuple[float, float], ...]
"""From each written second, the rate that holds. The first is at 0."""
AS_WRITTEN: Curve = ((0.0, 1.0),)


class Rates:
    """For a piece of `written` seconds. A `duration` that the curve does not give stretches it."""

    def __init__(self, curve: Curve, written: float, duration: float = 0.0) -> None:
        self.curve, self._starts, self._positions = curve, [at for at, _ in curve], [0.0]
        for (start, rate), end in zip(curve, self._starts[1:], strict=False):
            self._positions.append(self._positions[-1] + (end - start) / rate)
        self.stretch = 1.0
        natural = self.position(written)
        self.stretch = duration / natural if min(duration, natural) > 0 else 1.0
        self.duration = duration if duration > 0 else natural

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


def changed_from(curve: Curve, written: float, rate: float) -> Curve:
    """With that rate from there on. What went before stays on record.

    A fader may send without end, so at the limit the two briefest neighbours become one.
    """
    keys = [key for key in curve if key[0] < written - 1e-6]
    if not keys or keys[-1][1] != rate:
        keys.append((written if keys else 0.0, rate))
    if len(keys) > MAX_CHANGES:
        n = min(range(len(keys) - 2), key=lambda n: keys[n + 2][0] - keys[n][0])
        (start, first), (middle, second), (end, _) = keys[n : n + 3]
        lasts = (middle - start) / first + (end - middle) / second
        keys[n : n + 2] = [(start, (end - start) / lasts if lasts else first)]
    return tuple(keys)
