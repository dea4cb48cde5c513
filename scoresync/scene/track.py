"""A property that changes with the position in the score."""

import math
from bisect import bisect_right
from operator import itemgetter
from typing import Literal

from msgspec import Struct


class Track(Struct, frozen=True):
    """Runs through `keys` of (input, value), and holds its value beyond both ends.

    Two keys with one input make a jump. The input is the position in seconds, or the value of
    `source` if there is one.
    """

    keys: tuple[tuple[float, float], ...]
    ease: Literal["linear", "cosine"] = "linear"
    source: "Track | None" = None

    def at(self, position: float) -> float:
        given = self.source.at(position) if self.source else position
        index = bisect_right(self.keys, given, key=itemgetter(0))
        if index == 0:
            return self.keys[0][1]
        if index == len(self.keys):
            return self.keys[-1][1]
        (start, first), (end, last) = self.keys[index - 1 : index + 1]
        share = (given - start) / (end - start)
        if self.ease == "cosine":
            share = (1 - math.cos(math.pi * share)) / 2
        return first + (last - first) * share

    def mapped(self, factor: float, offset: float) -> "Track":
        keys = tuple((given, offset + value * factor) for given, value in self.keys)
        return Track(keys, self.ease, self.source)


Animated = float | Track


def value_at(animated: Animated, position: float) -> float:
    return animated.at(position) if isinstance(animated, Track) else animated


def steps(first: float, changes: list[tuple[float, float]]) -> Track:
    """Starts at `first`, and jumps to each (position, value) in turn."""
    keys, before = [], first
    for position, value in changes:
        keys += [(position, before), (position, value)]
        before = value
    return Track(tuple(keys) or ((0.0, first),))
