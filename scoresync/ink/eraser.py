"""Which marks a stroke of the eraser touches."""

import math
from itertools import pairwise

from scoresync.ink.ink_set import SeenInk
from scoresync.ink.marks import ACROSS, Mark
from scoresync.ink.overlay import drawn
from scoresync.scene.frame import overlap
from scoresync.scene.nodes import Scene, Spot
from scoresync.scene.placement import place
from scoresync.scene.track import Instant

REACH = 12
"""In pixels of the image as it is shown."""

_Point = tuple[float, float]


def touched_on(
    scene: Scene, instant: Instant, seen: SeenInk, paper: str, start: _Point, end: _Point
) -> list[Mark]:
    """Ink on notes lies on many small papers, so a stroke given on one must try them all."""
    spots = [
        (leaf.node, leaf.frame)
        for leaf in place(scene, instant, hidden=True)
        if isinstance(leaf.node, Spot)
        and leaf.opacity > 0
        and (leaf.node.paper == paper or seen.ink.columns(leaf.node.paper, seen.reader))
    ]
    found = (
        mark
        for own, origin in spots
        if own.paper == paper
        for spot, frame in spots
        for mark in touched(
            seen,
            spot.paper,
            (spot.width, spot.height),
            frame.from_screen(*origin.to_screen(*start)),
            frame.from_screen(*origin.to_screen(*end)),
        )
    )
    return list(dict.fromkeys(found))


def touched(
    seen: SeenInk, paper: str, size: tuple[float, float], start: _Point, end: _Point
) -> list[Mark]:
    """`start` and `end` are on the image `paper`, shown at `size`."""
    (left, right), (top, bottom) = sorted((start[0], end[0])), sorted((start[1], end[1]))
    swept = (left - REACH, top - REACH, right + REACH, bottom + REACH)
    units = ACROSS / size[0] if size[0] > 0 else 0.0
    return [
        mark
        for mark in seen.between(paper, swept[0] * units, swept[2] * units)
        if overlap(drawn(mark, *size)[1], swept) and _meets(mark, size, start, end)
    ]


def _meets(mark: Mark, size: tuple[float, float], start: _Point, end: _Point) -> bool:
    points, width = mark.points(*size), mark.size * size[0] / ACROSS
    if mark.tool == "text":
        (x, y), right = points[0], drawn(mark, *size)[1][2] - width / 2
        points = [(x, y - width / 3), (right, y - width / 3)]
    return any(
        _crosses(a, b, start, end)
        or min(_gap(a, start, end), _gap(start, a, b), _gap(end, a, b)) <= REACH + width / 2
        for a, b in pairwise([*points, points[-1]])
    )


def _gap(point: _Point, a: _Point, b: _Point) -> float:
    across, down = b[0] - a[0], b[1] - a[1]
    along = ((point[0] - a[0]) * across + (point[1] - a[1]) * down) / (across**2 + down**2 or 1)
    along = min(max(along, 0), 1)
    return math.dist(point, (a[0] + along * across, a[1] + along * down))


def _crosses(a: _Point, b: _Point, c: _Point, d: _Point) -> bool:
    def side(p: _Point, q: _Point, r: _Point) -> float:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
