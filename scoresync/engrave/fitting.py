"""A straight line beside a row of chords, whether it is for a beam, a hairpin or a tuplet."""

from collections.abc import Callable, Sequence
from statistics import linear_regression
from typing import NamedTuple

Point = tuple[float, float]
Fit = Callable[[Sequence[Point]], float]
"""From the chords' places, left to right, to the line's slope."""


class Straight(NamedTuple):
    slope: float
    offset: float

    def at(self, x: float) -> float:
        return self.offset + self.slope * x


def through_ends(points: Sequence[Point]) -> float:
    (left, first), (right, last) = points[0], points[-1]
    return (last - first) / (right - left) if right > left else 0.0


def least_squares(points: Sequence[Point]) -> float:
    xs, ys = zip(*points, strict=True)
    return linear_regression(xs, ys).slope if max(xs) > min(xs) else 0.0


def clear_of(points: Sequence[Point], slope: float, above: bool) -> Straight:
    """Moved out just so far that it crosses none of them."""
    offsets = [y - slope * x for x, y in points]
    return Straight(slope, min(offsets) if above else max(offsets))
