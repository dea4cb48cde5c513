"""The outline and the bounds of each kind of leaf, measured from its own (x, y)."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.nodes import (
    Band,
    Bounds,
    Box,
    Ellipse,
    Glyph,
    Node,
    Path,
    Polygon,
    Rectangle,
    Shape,
    Text,
)
from scoresync.scene.outlines import Outline

MITRE_REACH = 2
"""A sharp corner juts out by at most this many widths of its stroke."""


def outline_of(node: Shape) -> Outline:
    match node:
        case Rectangle(width=width, height=height):
            radius = min(node.radius, width / 2, height / 2)
            return outlines.rounded_box(width, height, radius, radius)
        case Ellipse(width=width, height=height):
            return outlines.rounded_box(width, height, width / 2, height / 2)
        case Polygon(width=width, height=height):
            return outlines.polygon([(x * width, y * height) for x, y in node.points])
        case Band():
            return outlines.polygon(list(map(tuple, corners_of(node).tolist())))
        case Path(data=data):
            return outlines.parsed(data)
        case Glyph(name=name, size=size):
            return outlines.transformed(smufl.symbol(name).outline, (size, 0, 0, size, 0, 0))
        case Text():
            return fonts.text_outline(node)


def corners_of(band: Band) -> NDArray[np.float64]:
    shares = np.frombuffer(band.corners, "<u2").reshape(-1, 2)
    return np.array((shares[:, 0] * (band.width / 65535), shares[:, 1] * (band.height / 65535))).T


def stroke_of(node: Node) -> float:
    return float(getattr(node, "stroke", 0.0))


def reach_of(node: Node) -> Bounds:
    """No ink lies outside it. Quick rather than tight."""
    if isinstance(node, Box):
        margin = stroke_of(node) * MITRE_REACH
        return -margin, -margin, node.width + margin, node.height + margin
    if isinstance(node, Glyph):
        (left, top, right, bottom), size = smufl.symbol(node.name).bounds, node.size
        return left * size, top * size, right * size, bottom * size
    if isinstance(node, Path):
        (left, top, right, bottom), margin = _path_bounds(node.data), node.stroke * MITRE_REACH
        return left - margin, top - margin, right + margin, bottom + margin
    if isinstance(node, Text):
        left, size = fonts.text_left(node), node.size
        return left - size / 2, -1.2 * size, left + fonts.width_of(node) + size / 2, size / 2
    raise TypeError(f"a scene cannot hold a {type(node).__name__}")


@lru_cache(maxsize=8192)
def _path_bounds(data: str) -> Bounds:
    return outlines.bounds_of(outlines.parsed(data))
