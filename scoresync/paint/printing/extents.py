"""Where the things on a sheet lie, even those beyond its edge."""

import math
from collections.abc import Iterable
from functools import reduce

from msgspec.structs import replace

from scoresync.scene.frame import overlap, union
from scoresync.scene.nodes import WHITE, Bounds, Group, Node, Scene, Shape
from scoresync.scene.outlines import bounds_of
from scoresync.scene.placement import Clip, Placed, place
from scoresync.scene.shapes import outline_of, reach_of, stroke_of
from scoresync.scene.track import Instant


def placed_within(nodes: tuple[Node, ...], reach: Bounds) -> list[Placed]:
    """Within `reach`, bottom first. A scene ends at 0, so they are moved right and back."""
    dx, dy = reach[:2]
    size = math.ceil(reach[2] - dx), math.ceil(reach[3] - dy)
    scene, leaves = Scene(*size, WHITE, (Group(x=-dx, y=-dy, children=nodes),)), []
    for leaf in place(scene, Instant(0)):
        left, top, right, bottom = leaf.clip.window
        frame = replace(leaf.frame, x=leaf.frame.x + dx, y=leaf.frame.y + dy)
        clip = Clip((left + dx, top + dy, right + dx, bottom + dy))
        leaves.append(replace(leaf, frame=frame, clip=clip))
    return leaves


def box_of(leaf: Placed) -> Bounds:
    """Tight, or a stroke near an edge would make a page larger for nothing."""
    if not isinstance(leaf.node, Shape):
        return leaf.frame.bounds(reach_of(leaf.node))
    (left, top, right, bottom), half = bounds_of(outline_of(leaf.node)), stroke_of(leaf.node) / 2
    return leaf.frame.bounds((left - half, top - half, right + half, bottom + half))


def extent_of(leaves: Iterable[Placed], otherwise: Bounds) -> Bounds:
    boxes = [box for leaf in leaves if (box := overlap(box_of(leaf), leaf.clip.window))]
    return reduce(union, boxes) if boxes else otherwise
