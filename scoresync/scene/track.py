"""A property that changes with time."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

_input = itemgetter(0)


class Instant(NamedTuple):
    """One moment on both of a scene's clocks, in seconds."""

    position: float
    """The place in the score."""
    live: float = 0.0
    """Runs whether or not the score plays, and stands still only during a pause."""


class Track(Struct, frozen=True, omit_defaults=True):
    """Runs through `keys` of (input, value), and holds its value beyond both ends.

    Two keys with one input make a jump. The input is the position in seconds, the live clock if
    `live`, or the value of `source` if there is one. With a `period`, the track starts again
    from its first key that often.
    """

    keys: tuple[tuple[float, float], ...]
    ease: Literal["linear", "cosine", "step"] = "linear"
    source: "Track | None" = None
    live: bool = False
    period: float = 0.0

    def at(self, time: float) -> float:
        keys = self.keys
        given = self.source.at(time) if self.source else time
        if self.period and given > keys[0][0]:
            given = keys[0][0] + (given - keys[0][0]) % self.period
        index = bisect_right(keys, given, key=_input)
        if index == 0:
            return keys[0][1]
        start, first = keys[index - 1]
        if index == len(keys) or self.ease == "step":
            return first
        end, last = keys[index]
        share = (given - start) / (end - start)
        if self.ease == "cosine":
            share = (1 - math.cos(math.pi * share)) / 2
        return first + (last - first) * share

    def rests_until(self, time: float) -> float:
        """The time up to which the value surely stays as it is; `time` itself while it moves."""
        if self.source:
            return self.source.rests_until(time)
        keys, within, end_of_round = self.keys, time, math.inf
        if self.period and time > keys[0][0]:
            within = keys[0][0] + (time - keys[0][0]) % self.period
            end_of_round = keys[0][0] + self.period
        index = bisect_right(keys, within, key=_input)
        if index == len(keys):
            return time + end_of_round - within
        if index and self.ease != "step" and keys[index - 1][1] != keys[index][1]:
            return time
        return time + min(keys[index][0], end_of_round) - within

    def course(self, time: float) -> tuple[float, float]:
        """For how many seconds the value surely runs straight on, and its change in each."""
        if (rest := self.rests_until(time) - time) > 0 or self.source or self.ease != "linear":
            return rest, 0.0
        keys, left = self.keys, math.inf
        if self.period:
            into_round = (time - keys[0][0]) % self.period
            time, left = keys[0][0] + into_round, self.period - into_round
        index = bisect_right(keys, time, key=_input)
        if not 0 < index < len(keys):
            return 0.0, 0.0
        (start, first), (end, last) = keys[index - 1 : index + 1]
        return min(end - time, left), (last - first) / (end - start)

    def mapped(self, factor: float, offset: float) -> "Track":
        keys = tuple((given, offset + value * factor) for given, value in self.keys)
        return replace(self, keys=keys)


Animated = float | Track


def value_at(animated: Animated, instant: Instant) -> float:
    if isinstance(animated, Track):
        return animated.at(instant.live if animated.live else instant.position)
    return animated


def steps(first: float, changes: Iterable[tuple[float, float]]) -> Track:
    """Starts at `first`, and jumps to each (position, value) in turn."""
    keys = tuple(changes)
    return Track(((keys[0][0] if keys else 0.0, first), *keys), "step")


def shown_between(start: float, end: float) -> Track:
    """An opacity."""
    return steps(0.0, [(start, 1.0), (end, 0.0)])
