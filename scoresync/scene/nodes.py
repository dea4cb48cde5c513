"""The nodes of a scene. Units are screen pixels, y runs down, and later nodes lie on top."""

from typing import Literal

from msgspec import Struct

from scoresync.scene.track import Animated

Colour = tuple[int, int, int]
WHITE: Colour = (255, 255, 255)


class Node(Struct, frozen=True, kw_only=True, tag=True):
    """`id` stays the same from scene to scene. `action` is the command that a tap gives."""

    id: str
    x: Animated = 0.0
    y: Animated = 0.0
    opacity: Animated = 1.0
    action: str = ""


class Group(Node, frozen=True, kw_only=True):
    """Moves its children to (x, y), and turns them clockwise about that point, in degrees."""

    children: tuple[Node, ...]
    rotation: float = 0.0


class Box(Node, frozen=True, kw_only=True):
    """A node that fills a rectangle whose top left is (x, y)."""

    width: float
    height: float


class Image(Box, frozen=True, kw_only=True):
    """Files of one size, side by side, stretched over the box.

    With a `backdrop` the image is opaque, which paints faster.
    """

    files: tuple[str, ...]
    backdrop: Colour | None = None


class Rectangle(Box, frozen=True, kw_only=True):
    colour: Colour
    radius: float = 0.0


class Ellipse(Box, frozen=True, kw_only=True):
    colour: Colour


class Polygon(Box, frozen=True, kw_only=True):
    """`points` run from 0 to 1 across the box."""

    points: tuple[tuple[float, float], ...]
    colour: Colour


class Text(Node, frozen=True, kw_only=True):
    """One line. (x, y) is on its baseline, at the edge or centre that `align` names."""

    text: str
    size: float
    colour: Colour
    bold: bool = False
    align: Literal["left", "centre", "right"] = "left"


class Scene(Struct, frozen=True):
    width: int
    height: int
    background: Colour
    nodes: tuple[Node, ...]
