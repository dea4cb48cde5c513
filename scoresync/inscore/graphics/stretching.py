"""A scene's groups scale evenly. This stretches their nodes one way more than the other."""

import math
from collections.abc import Iterable
from functools import lru_cache

from msgspec.structs import replace

from scoresync.scene import outlines
from scoresync.scene.frame import overlap
from scoresync.scene.nodes import Bounds, Box, Group, Node, Path, Shape
from scoresync.scene.shapes import outline_of, reach_of, stroke_of
from scoresync.scene.track import Animated, Track


def linear(value: Animated, factor: float, offset: float = 0.0) -> Animated:
    """Whatever the length of a track, this costs the same."""
    if not isinstance(value, Track):
        return value * factor + offset
    keys = ((-1e6, offset - 1e6 * factor), (1e6, offset + 1e6 * factor))
    return Track(keys, source=value, live=value.live)


def stretched(
    nodes: Iterable[Node], across: float, down: float, window: Bounds | None = None
) -> tuple[Node, ...]:
    """What surely lies outside the `window`, which is in their own coordinates, is left out."""
    made = (_stretched(node, across, down, window) for node in nodes)
    return tuple(node for node in made if node is not None)


def _stretched(node: Node, across: float, down: float, window: Bounds | None) -> Node | None:
    x, y = linear(node.x, across), linear(node.y, down)
    if window and isinstance(node.x, int | float) and isinstance(node.y, int | float):
        window = window[0] - node.x, window[1] - node.y, window[2] - node.x, window[3] - node.y
    else:
        window = None
    if isinstance(node, Group):
        if (
            node.rotation
            or isinstance(node.scale, Track)
            or not node.scale
            or node.only is not None
        ):
            window = None
        elif window:
            window = _scaled(window, 1 / node.scale, 1 / node.scale)
        if window and node.extent and not overlap(window, node.extent):
            return None
        # What is turned stretches along its own sides, since nothing here can shear.
        if isinstance(node.rotation, float) and abs(math.sin(math.radians(node.rotation))) > 0.7:
            across, down = down, across
        clip = node.clip and _scaled(node.clip, across, down)
        children = stretched(node.children, across, down, window)
        return replace(node, x=x, y=y, children=children, clip=clip, extent=None)
    left, top, right, bottom = reach_of(node)
    if window and not overlap(window, (left - 1, top - 1, right + 1, bottom + 1)):
        return None
    if isinstance(node, Box):
        return replace(node, x=x, y=y, width=node.width * across, height=node.height * down)
    assert isinstance(node, Shape)
    data = _data(replace(node, x=0.0, y=0.0), across, down)
    stroke = stroke_of(node) * min(across, down)
    return Path(
        x=x, y=y, opacity=node.opacity, data=data or "M0 0", colour=node.colour, stroke=stroke
    )


@lru_cache(maxsize=1024)
def _data(node: Shape, across: float, down: float) -> str:
    return outlines.path_data(outlines.transformed(outline_of(node), (across, 0, 0, down, 0, 0)))


def _scaled(box: Bounds, across: float, down: float) -> Bounds:
    return box[0] * across, box[1] * down, box[2] * across, box[3] * down
