"""Line breaks: those that stretch and squeeze the lines least, taken together."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from scoresync.pause_points import pause_point

HORIZON = 8
"""A break is final once the best path runs this many lines past it. So page 1 comes early."""
_LINES_AT_ONCE = 6
_SQUEEZE_PENALTY, _LINE_PENALTY, _OVERFULL_PENALTY = 5.0, 0.01, 1e4


class Widths(NamedTuple):
    """A measure's. `opening` and `closing` are what it needs besides at a line's start and end."""

    least: float
    natural: float
    give: float
    opening: float
    closing: float


def badness(least: float, natural: float, give: float, room: float) -> float:
    if least > room:
        return _OVERFULL_PENALTY
    ratio = (room - natural) / give
    return _LINE_PENALTY + ratio * ratio * (_SQUEEZE_PENALTY if ratio < 0 else 1)


def line_breaks(
    count: int, widths: Callable[[int], Widths], room: Callable[[int], float]
) -> Iterator[tuple[int, int]]:
    """Each line's first measure, and the one after its last. `room` is for a line from there."""
    known: list[Widths] = []
    start = 0
    while start < count:
        costs, origins, depths = [0.0], [0], [0]
        while start + len(costs) <= count and depths[-1] < HORIZON + _LINES_AT_ONCE:
            pause_point()
            end = start + len(costs)
            while len(known) < end:
                known.append(widths(len(known)))
            best, origin = math.inf, 0
            least = natural = known[end - 1].closing * (end < count)
            give = 0.0
            for first in range(end - 1, start - 1, -1):
                each = known[first]
                least, natural, give = least + each.least, natural + each.natural, give + each.give
                space = room(first) - each.opening
                if least > space and first < end - 1:
                    break
                cost = costs[first - start] + badness(least, natural, give, space)
                if cost < best:
                    best, origin = cost, first - start
            costs.append(best)
            origins.append(origin)
            depths.append(depths[origin] + 1)
        path = [len(costs) - 1]
        while path[-1]:
            path.append(origins[path[-1]])
        ends = [start + index for index in reversed(path[:-1])]
        for end in ends if ends[-1] == count else ends[:-HORIZON]:
            yield start, end
            start = end
