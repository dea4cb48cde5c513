"""Pens and brushes: an outline as the nodes that fill it and draw round it."""

import math
from collections.abc import Iterator
from itertools import cycle, pairwise

from scoresync.inscore.model.attributes import DASHES, DENSITIES, HATCHES
from scoresync.inscore.model.objects import Look
from scoresync.scene import outlines
from scoresync.scene.nodes import Node, Path
from scoresync.scene.outlines import Outline

Point = tuple[float, float]

_CURVE_STEPS = 16
_HATCH_GAP, _MOST_HATCHES, _MOST_DASHES = 8.0, 300, 2000


def lines_of(outline: Outline) -> list[list[Point]]:
    """With its curves as short straight steps."""
    lines: list[list[Point]] = []
    for step, values in outline:
        points = list(zip(values[::2], values[1::2], strict=True))
        if step == "M":
            lines.append(points)
        elif step == "C":
            controls = (lines[-1][-1], *points)
            lines[-1] += (_on_curve(controls, n / _CURVE_STEPS) for n in range(1, _CURVE_STEPS + 1))
        else:
            lines[-1].append(points[0] if points else lines[-1][0])
    return lines


def open_line(points: list[Point]) -> Outline:
    return outlines.polygon(points)[:-1]


def filled(outline: Outline, look: Look) -> list[Node]:
    colour, opacity = look.colour[:3], look.colour[3] / 255
    if look.fill == "none":
        return []
    if look.fill in HATCHES:
        lines = lines_of(outline)
        strokes = tuple(
            s for angle in HATCHES[look.fill] for p in _hatches(lines, angle) for s in open_line(p)
        )
        data = outlines.path_data(strokes)
        return [Path(data=data, colour=colour, opacity=opacity, stroke=1)] if data else []
    opacity *= DENSITIES.get(look.fill, 1)
    return [Path(data=outlines.path_data(outline), colour=colour, opacity=opacity)]


def stroked(outline: Outline, look: Look) -> list[Node]:
    if look.pen and (pattern := [look.pen * length for length in DASHES[look.pen_style]]):
        outline = tuple(
            s for line in lines_of(outline) for d in _dashes(line, pattern) for s in open_line(d)
        )
    if not (look.pen and outline):
        return []
    colour, opacity = look.pen_colour[:3], look.pen_colour[3] / 255
    return [Path(data=outlines.path_data(outline), stroke=look.pen, colour=colour, opacity=opacity)]


def _on_curve(controls: tuple[Point, ...], t: float) -> Point:
    weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3)
    x, y = (sum(w * p[axis] for w, p in zip(weights, controls, strict=True)) for axis in (0, 1))
    return x, y


def _dashes(line: list[Point], pattern: list[float]) -> Iterator[list[Point]]:
    stretch = max(sum(map(math.dist, line, line[1:])) / (_MOST_DASHES * sum(pattern)), 1)
    lengths = cycle([length * stretch for length in pattern])
    left, is_on, dash = next(lengths), True, line[:1]
    for start, end in pairwise(line):
        while (length := math.dist(start, end)) > left:
            share = left / length
            start = (start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share)
            if is_on:
                yield [*dash, start]
            left, is_on, dash = next(lengths), not is_on, [start]
        left -= length
        dash.append(end)
    if is_on:
        yield dash


def _hatches(lines: list[list[Point]], degrees: float) -> Iterator[list[Point]]:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    turned = [[(x * cos + y * sin, y * cos - x * sin) for x, y in line] for line in lines]
    edges = [edge for line in turned for edge in pairwise([*line, line[0]])]
    top, bottom = min(a[1] for a, _ in edges), max(a[1] for a, _ in edges)
    gap = max(_HATCH_GAP, (bottom - top) / _MOST_HATCHES)
    for y in (top + gap * (n + 0.5) for n in range(round((bottom - top) / gap))):
        xs = sorted(
            a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
            for a, b in edges
            if (a[1] <= y) != (b[1] <= y)
        )
        for pair in zip(xs[::2], xs[1::2], strict=True):
            yield [(x * cos - y * sin, x * sin + y * cos) for x in pair]
