"""Rectangles, ellipses, lines, polygons, curves and arcs, in nominal pixels from their top left."""

import math

from scoresync.inscore.graphics import pens
from scoresync.inscore.graphics.pens import Point
from scoresync.inscore.model.objects import Look
from scoresync.scene import outlines
from scoresync.scene.nodes import Node, Path, Rectangle
from scoresync.scene.outlines import Outline

_ARC_STEP_DEGREES = 2


def outline_of(look: Look, unit: float) -> tuple[float, float, Outline]:
    """With its width and height."""
    width, height = (look.width or 0) * unit, (look.height or 0) * unit
    if look.kind == "rect":
        radii = width * look.radius[0] / 200, height * look.radius[1] / 200
        return width, height, outlines.rounded_box(width, height, *radii)
    if look.kind == "ellipse":
        return width, height, outlines.rounded_box(width, height, width / 2, height / 2)
    if look.kind == "arc":
        points = arc(width, height, look.start, min(max(look.sweep, -360), 360))
        closed = outlines.polygon([*points, (width / 2, height / 2)])
        return width, height, closed if look.is_closed else pens.open_line(points)
    if look.kind == "line":
        x, y = map(float, look.given[1:])
        if look.given[0] == "wa":
            x, y = x * math.cos(math.radians(y)), x * math.sin(math.radians(y))
        start = (width * (x < 0), height * (y < 0))
        return width, height, pens.open_line([start, (width - start[0], height - start[1])])
    return _fitted(look, unit)


def nodes_of(look: Look, width: float, height: float, outline: Outline) -> list[Node]:
    if look.kind == "line":
        start, end = pens.lines_of(outline)[0]
        heads = (
            _arrow(look, *each)
            for each in zip(look.arrows, (start, end), (end, start), strict=True)
        )
        return [*pens.stroked(outline, look), *filter(None, heads)]
    if look.kind == "rect" and look.fill == "solid" and not all(look.radius):
        colour, opacity = look.colour[:3], look.colour[3] / 255
        box = Rectangle(width=width, height=height, colour=colour, opacity=opacity)
        return [box, *pens.stroked(outline, look)]
    return [*pens.filled(outline, look), *pens.stroked(outline, look)]


def arc(width: float, height: float, start: float, sweep: float) -> list[Point]:
    steps = max(math.ceil(abs(sweep) / _ARC_STEP_DEGREES), 1)
    angles = (math.radians(start + sweep * n / steps) for n in range(steps + 1))
    return [(width * (1 + math.cos(a)) / 2, height * (1 - math.sin(a)) / 2) for a in angles]


def _fitted(look: Look, unit: float) -> tuple[float, float, Outline]:
    values = tuple(float(value) * unit for value in look.given)
    outline = outlines.polygon(list(zip(values[::2], values[1::2], strict=True)))
    if look.kind == "curve":
        outline = tuple(
            step
            for n in range(0, len(values), 8)
            for step in [("M", values[n : n + 2]), ("C", values[n + 2 : n + 8])][
                n > 0 and values[n - 2 : n] == values[n : n + 2] :
            ]
        )
    xs, ys = zip(*(point for line in pens.lines_of(outline) for point in line), strict=True)
    natural = max(xs) - min(xs), max(ys) - min(ys)
    width = natural[0] if look.width is None else look.width * unit
    height = natural[1] if look.height is None else look.height * unit
    across, down = width / (natural[0] or 1), height / (natural[1] or 1)
    matrix = (across, 0, 0, down, -min(xs) * across, -min(ys) * down)
    return width, height, outlines.transformed(outline, matrix)


def _arrow(look: Look, kind: str, tip: Point, tail: Point) -> Node | None:
    if kind == "none":
        return None
    head = {
        "triangle": outlines.polygon([(0.3, 0), (-1, 0.55), (-1, -0.55)]),
        "diamond": outlines.polygon([(0.7, 0), (0, 0.45), (-0.7, 0), (0, -0.45)]),
        "disk": outlines.polygon([(x - 0.45, y - 0.45) for x, y in arc(0.9, 0.9, 0, 360)[::6]]),
    }[kind]
    angle, size = math.atan2(tip[1] - tail[1], tip[0] - tail[0]), 8 + 2.5 * look.pen
    cos, sin = size * math.cos(angle), size * math.sin(angle)
    data = outlines.path_data(outlines.transformed(head, (cos, sin, -sin, cos, *tip)))
    return Path(data=data, colour=look.pen_colour[:3], opacity=look.pen_colour[3] / 255)
