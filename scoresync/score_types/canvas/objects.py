"""The objects on a canvas, as the board keeps them. Their tracks run on the live clock."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from scoresync.scene.track import Animated, Track

ROOT = "canvas"
# The tables: objects, the sizes of uploads, and MaxScore's pens.
OBJECTS, IMAGES, PENS = "things", "images", "pens"

MAX_OBJECTS = 4096
MAX_DEPTH = 16
MAX_NAME_CHARACTERS = 100

Kind = Literal[
    "layer",
    "scroller",
    "text",
    "glyph",
    "stave",
    "line",
    "rectangle",
    "ellipse",
    "polygon",
    "curve",
    "path",
    "cursor",
]


_Level = Annotated[int, Meta(ge=0, le=255)]


class Rgba(NamedTuple):
    red: _Level = 0
    green: _Level = 0
    blue: _Level = 0
    alpha: _Level = 255


class Size(NamedTuple):
    width: int
    height: int


CLEAR, INK = Rgba(alpha=0), Rgba()


class CanvasObject(Struct, frozen=True, omit_defaults=True, gc=False):
    kind: Kind
    order: int
    """Among siblings of one `z`, the later made lies on top."""
    parent: str = ROOT
    depth: int = 1
    part: int = 0
    x: Animated = 0.0
    y: Animated = 0.0
    width: float = 0.0
    height: float = 0.0
    colour: Rgba = INK
    opacity: Animated = 1.0
    z: float = 0.0
    rotation: Animated = 0.0
    scale: Animated = 1.0
    pivot: tuple[float, float] | None = None
    image: str = ""
    content: str = ""
    """A text's words, a glyph's name, a path's data or a cursor's shape."""
    font: str = ""
    size: float = 0.0
    line_width: float = 0.0
    outline: Rgba = INK
    points: tuple[float, ...] = ()
    clefs: tuple[tuple[float, str], ...] = ()
    strip: float = 0.0
    scrolled: Animated = 0.0
    speed: float = 0.0
    running: bool = False


def now_of(value: Animated, live: float) -> float:
    return value.at(live) if isinstance(value, Track) else value


def goal_of(value: Animated) -> float:
    return value.keys[-1][1] if isinstance(value, Track) else value


def seconds_left(value: Animated, live: float) -> float:
    return max(value.keys[-1][0] - live, 0.0) if isinstance(value, Track) else 0.0


def glide(value: Animated, goal: float, live: float, seconds: float) -> Animated:
    """From wherever it is now, so that a new movement takes over without a jump."""
    if seconds <= 0 or (start := now_of(value, live)) == goal:
        return goal
    return Track(((live, start), (live + seconds, goal)), live=True)


def scrolling(item: CanvasObject, position: float, live: float) -> Animated:
    """A scroller runs until its strip is just out of sight, and rests there."""
    position = min(max(position, -item.width), item.strip)
    if not item.running or abs(item.speed) < 1e-9:
        return position
    limit = item.strip if item.speed > 0 else -item.width
    return glide(position, limit, live, (limit - position) / item.speed)


def own_table(name: str, purpose: str) -> str:
    """For what is too plentiful to rewrite with the object: its children, notes or marks."""
    return f"{purpose}/{name}"
