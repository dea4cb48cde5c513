"""Where a date lies on a master, as tracks over the date. Each is made once for a map."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from scoresync.inscore.graphics.pens import Point
from scoresync.inscore.language.calls import Ratio
from scoresync.inscore.model.mapping import Mapping
from scoresync.scene.track import Track

NOWHERE = -1.0
SHARES_DOWN = {"syncTop": 0.0, "syncOver": 0.5, "syncBottom": 1.0}
_MOST_HEIGHTS = 32


class DateTracks(NamedTuple):
    x: Track
    y: Track
    choice: Track
    """An index into `heights`, or NOWHERE off the map."""
    heights: tuple[float, ...] = (0.0,)


@lru_cache(maxsize=256)
def along_map(mapping: Mapping, place: str, *, by_height: bool = False) -> DateTracks:
    """In shares of the box."""
    xs, ys, choices = (list[tuple[float, float]]() for _ in range(3))
    heights: dict[float, int] = {}
    for (across, down), (time,) in mapping.stretches():
        start, end, (top, bottom) = float(time.start), float(time.end), map(float, down)
        height = round(bottom - top, 4) if by_height else 0.0
        if len(heights) == _MOST_HEIGHTS:
            height = min(heights, key=lambda known: abs(known - height))
        xs += ((start, float(across.start)), (end, float(across.end)))
        ys.append((start, top + (bottom - top) * SHARES_DOWN[place]))
        choices += ((start, heights.setdefault(height, len(heights))), (end, NOWHERE))
    first = (xs[0][0] if xs else 0.0, NOWHERE)
    x, y = Track(tuple(xs) or (first,)), Track(tuple(ys) or (first,), "step")
    return DateTracks(x, y, Track((first, *choices), "step"), tuple(heights))


@lru_cache(maxsize=64)
def along_edge(edge: tuple[Point, ...], duration: Ratio) -> DateTracks:
    """In pixels."""
    lengths = list(accumulate(map(math.dist, edge, edge[1:]), initial=0.0))
    end = float(Fraction(*duration))
    dates = [end * length / (lengths[-1] or 1) for length in lengths]
    x, y = (Track(tuple(zip(dates, values, strict=True))) for values in zip(*edge, strict=True))
    return DateTracks(x, y, Track(((0.0, NOWHERE), (0.0, 0.0), (end, NOWHERE)), "step"))
