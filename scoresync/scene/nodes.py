"""The nodes of a scene. Units are screen pixels, y runs down, and later nodes lie on top."""

from typing import Literal

from msgspec import Struct

from scoresync.scene.track import Animated

Colour = tuple[int, int, int]
WHITE: Colour = (255, 255, 255)
BLACK: Colour = (0, 0, 0)

Bounds = tuple[float, float, float, float]
"""Left, top, right and bottom."""
Face = Literal["sans", "serif", "mono"]


class Node(Struct, frozen=True, kw_only=True, tag=True, omit_defaults=True):
    """`id` stays the same from scene to scene. `action` is the command that a touch gives."""

    id: str = ""
    x: Animated = 0.0
    y: Animated = 0.0
    opacity: Animated = 1.0
    action: str = ""


class Group(Node, frozen=True, kw_only=True):
    """Moves its children to (x, y), and scales and turns them about it, clockwise in degrees."""

    children: tuple[Node, ...]
    rotation: Animated = 0.0
    scale: Animated = 1.0
    clip: Bounds | None = None
    """Nothing shows outside it."""
    extent: Bounds | None = None
    """A promise that the children lie within it, which spares a painter from looking."""
    only: Animated | None = None
    """Shows just the child of this index, rounded down, or none if there is no such child."""


class Box(Node, frozen=True, kw_only=True):
    """A node that fills a rectangle whose top left is (x, y). Only boxes take touches."""

    width: float
    height: float


class Image(Box, frozen=True, kw_only=True):
    """Files of one size, side by side, stretched over the box.

    With a `backdrop` the image is opaque, which paints faster. With `data`, those bytes are the
    one file, and its name must be one that no other content has.
    """

    files: tuple[str, ...]
    backdrop: Colour | None = None
    data: bytes = b""
    paper: str = ""
    """Ink lies on the images that have this name, whatever their size or part."""


class Spot(Box, frozen=True, kw_only=True):
    """Unseen, but it takes touches and ink. Of several at a point, the one centred nearest does."""

    paper: str = ""


Paper = Image | Spot


class Rectangle(Box, frozen=True, kw_only=True):
    """Like every shape it is filled, or with a `stroke` drawn as a line that wide on its edge."""

    colour: Colour = BLACK
    radius: float = 0.0
    stroke: float = 0.0


class Ellipse(Box, frozen=True, kw_only=True):
    colour: Colour = BLACK
    stroke: float = 0.0


class Polygon(Box, frozen=True, kw_only=True):
    """`points` run from 0 to 1 across the box."""

    points: tuple[tuple[float, float], ...]
    colour: Colour = BLACK
    stroke: float = 0.0


class Band(Box, frozen=True, kw_only=True):
    """A polygon that is new in every frame, so a painter should be quick with it and keep nothing.

    `corners` are x and y in turn, as little-endian 16-bit numbers that span the box: the upper edge
    from left to right, and then the lower edge back over the same x.
    """

    corners: bytes
    colour: Colour = BLACK
    stroke: float = 0.0


class Path(Node, frozen=True, kw_only=True):
    """SVG path data, such as `M0 0 L10 20`, measured from (x, y)."""

    data: str
    colour: Colour = BLACK
    stroke: float = 0.0


class Glyph(Node, frozen=True, kw_only=True):
    """A SMuFL symbol with its origin at (x, y). `size` is the height of a matching stave."""

    name: str
    size: float
    colour: Colour = BLACK


class Text(Node, frozen=True, kw_only=True):
    """One line. (x, y) is on its baseline, at the edge or centre that `align` names."""

    text: str
    size: float
    colour: Colour = BLACK
    bold: bool = False
    italic: bool = False
    face: Face = "sans"
    align: Literal["left", "centre", "right"] = "left"


Shape = Rectangle | Ellipse | Polygon | Band | Path | Glyph | Text


class Scene(Struct, frozen=True):
    width: int
    height: int
    background: Colour
    nodes: tuple[Node, ...]
    turns: tuple[str, str] | None = None
    """The actions for a page back and a page on, which keys, pedals and swipes then give."""
    upcoming: tuple[Node, ...] = ()
    """Not shown, but likely to be soon: a painter may get their images ready."""
    browses: tuple[str, str] | None = None
    """As `turns`, but for a look at other pages on this screen alone. Space still plays."""
    keys: tuple[tuple[str, str], ...] = ()
    """Keys, named as browsers name them, whose actions come before the player's own."""
    tap: str = ""
    """What a tap on a note does, if not to pick it."""
