"""A node's own coordinates, as they lie on the screen."""

import math

from msgspec import Struct

from scoresync.scene.nodes import Bounds

_QUARTER_TURNS: dict[float, tuple[int, int]] = {0: (1, 0), 90: (0, 1), 180: (-1, 0), 270: (0, -1)}


class Frame(Struct, frozen=True, gc=False):
    """Their origin, their turn in degrees from 0 to 360, and the pixels in one of their units."""

    x: float = 0.0
    y: float = 0.0
    rotation: float = 0.0
    scale: float = 1.0

    def axes(self) -> tuple[float, float]:
        """Where one unit along x leads."""
        angle = math.radians(self.rotation)
        cos, sin = _QUARTER_TURNS.get(self.rotation) or (math.cos(angle), math.sin(angle))
        return cos * self.scale, sin * self.scale

    def to_screen(self, x: float, y: float) -> tuple[float, float]:
        cos, sin = self.axes()
        return self.x + x * cos - y * sin, self.y + x * sin + y * cos

    def from_screen(self, x: float, y: float) -> tuple[float, float]:
        cos, sin = self.axes()
        x, y = (x - self.x) / self.scale**2, (y - self.y) / self.scale**2
        return x * cos + y * sin, y * cos - x * sin

    def corners(self, box: Bounds) -> list[tuple[float, float]]:
        left, top, right, bottom = box
        around = ((left, top), (right, top), (right, bottom), (left, bottom))
        return [self.to_screen(x, y) for x, y in around]

    def bounds(self, box: Bounds) -> Bounds:
        """On the screen, of a rectangle in this frame."""
        if not self.rotation:
            (left, top, right, bottom), x, y, scale = box, self.x, self.y, self.scale
            return x + left * scale, y + top * scale, x + right * scale, y + bottom * scale
        xs, ys = zip(*self.corners(box), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def visible(self, window: Bounds) -> Bounds:
        """In this frame, of a rectangle on the screen."""
        return Frame(*self.from_screen(0, 0), -self.rotation % 360, 1 / self.scale).bounds(window)


def overlap(one: Bounds, other: Bounds) -> Bounds | None:
    left, top = max(one[0], other[0]), max(one[1], other[1])
    right, bottom = min(one[2], other[2]), min(one[3], other[3])
    return (left, top, right, bottom) if left < right and top < bottom else None


def union(one: Bounds, other: Bounds) -> Bounds:
    (left, top), (right, bottom) = map(min, one[:2], other[:2]), map(max, one[2:], other[2:])
    return left, top, right, bottom
