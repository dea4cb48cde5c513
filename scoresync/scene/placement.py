"""Where a scene's nodes are at one position: all that a painter needs to know of time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from scoresync.scene.nodes import Box, Group, Node, Scene
from scoresync.scene.track import value_at

_QUARTER_TURNS: dict[float, tuple[int, int]] = {0: (1, 0), 90: (0, 1), 180: (-1, 0), 270: (0, -1)}


class Frame(NamedTuple):
    """A node's own coordinates on the screen: their origin, and their turn in degrees."""

    x: float = 0.0
    y: float = 0.0
    rotation: float = 0.0

    def to_screen(self, x: float, y: float) -> tuple[float, float]:
        cos, sin = self._axes()
        return self.x + x * cos - y * sin, self.y + x * sin + y * cos

    def from_screen(self, x: float, y: float) -> tuple[float, float]:
        cos, sin = self._axes()
        x, y = x - self.x, y - self.y
        return x * cos + y * sin, y * cos - x * sin

    def bounds(self, x: float, y: float, width: float, height: float) -> tuple[float, ...]:
        """Left, top, right and bottom on the screen of a rectangle in this frame."""
        corners = (self.to_screen(x + dx, y + dy) for dx in (0, width) for dy in (0, height))
        xs, ys = zip(*corners, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def visible(self, screen_width: int, screen_height: int) -> tuple[float, ...]:
        """Left, top, right and bottom of the screen, in this frame."""
        inverse = Frame(*self.from_screen(0, 0), -self.rotation % 360)
        return inverse.bounds(0, 0, screen_width, screen_height)

    def _axes(self) -> tuple[float, float]:
        angle = math.radians(self.rotation)
        return _QUARTER_TURNS.get(self.rotation) or (math.cos(angle), math.sin(angle))


class Placed(NamedTuple):
    node: Node
    frame: Frame
    opacity: float


def place(scene: Scene, position: float, *, hidden: bool = False) -> list[Placed]:
    """The leaves that can be seen, bottom first; with `hidden`, the transparent ones too."""

    def walk(nodes: tuple[Node, ...], parent: Frame, inherited: float) -> Iterator[Placed]:
        for node in nodes:
            opacity = inherited * value_at(node.opacity, position)
            if opacity <= 0 and not hidden:
                continue
            x, y = parent.to_screen(value_at(node.x, position), value_at(node.y, position))
            if isinstance(node, Group):
                turned = Frame(x, y, (parent.rotation + node.rotation) % 360)
                yield from walk(node.children, turned, opacity)
                continue
            frame = Frame(x, y, parent.rotation)
            if isinstance(node, Box):
                left, top, right, bottom = frame.bounds(0, 0, node.width, node.height)
                if right <= 0 or bottom <= 0 or left >= scene.width or top >= scene.height:
                    continue
            yield Placed(node, frame, opacity)

    return list(walk(scene.nodes, Frame(), 1.0))


def hit(scene: Scene, position: float, x: float, y: float) -> Box | None:
    """The topmost box with an action under a point."""
    for node, frame, _ in reversed(place(scene, position, hidden=True)):
        if node.action and isinstance(node, Box):
            across, down = frame.from_screen(x, y)
            if 0 <= across < node.width and 0 <= down < node.height:
                return node
    return None
