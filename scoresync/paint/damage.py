"""Which parts of the screen differ between two frames: a cursor should not cost a whole page."""

import math
from functools import reduce

from scoresync.scene.frame import overlap, union
from scoresync.scene.nodes import Bounds
from scoresync.scene.placement import Placed
from scoresync.scene.shapes import reach_of

_MOST_CHANGED = 24
_MOST_AREAS = 6
# Sprites lie up to a pixel from where their leaves do, and their edges are soft.
_MARGIN = 3


def changed_areas(
    before: list[Placed], after: list[Placed], screen: tuple[int, int]
) -> list[Bounds] | None:
    """Whole pixels that do not overlap, or None if it is as well to paint everything."""
    if before is after:
        return []
    common = set(before).intersection(after)
    if len(before) + len(after) - 2 * len(common) > _MOST_CHANGED:
        return None
    if [leaf for leaf in before if leaf in common] != [leaf for leaf in after if leaf in common]:
        return None
    areas: list[Bounds] = []
    for leaf in (*before, *after):
        if leaf not in common and (area := _area_of(leaf, screen)):
            while touching := next((other for other in areas if overlap(area, other)), None):
                areas.remove(touching)
                area = union(area, touching)
            areas.append(area)
    # Each area costs a walk over all the leaves, so those that lie close together become one.
    if areas[1:] and _pixels_in([whole := reduce(union, areas)]) < 2 * _pixels_in(areas):
        areas = [whole]
    pixels = _pixels_in(areas)
    return areas if len(areas) <= _MOST_AREAS and pixels < 0.6 * screen[0] * screen[1] else None


def _pixels_in(areas: list[Bounds]) -> float:
    return sum((right - left) * (bottom - top) for left, top, right, bottom in areas)


def _area_of(leaf: Placed, screen: tuple[int, int]) -> Bounds | None:
    left, top, right, bottom = leaf.frame.bounds(reach_of(leaf.node))
    corner = (math.floor(left) - _MARGIN, math.floor(top) - _MARGIN)
    area = (*corner, math.ceil(right) + _MARGIN, math.ceil(bottom) + _MARGIN)
    return overlap(area, (0, 0, *screen))
