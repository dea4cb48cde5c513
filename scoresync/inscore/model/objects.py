"""What the board holds of an augmented score."""

from fractions import Fraction
from typing import Literal

from msgspec import Struct, field

from scoresync.inscore.language.calls import Call, Plain, Ratio
from scoresync.scene.track import Instant

UNIT = 400.0
"""The nominal pixels in one unit of a scene."""
APPLICATION = "/ITL"
Rgba = tuple[int, int, int, int]
TEXTS = ("txt", "txtf", "html", "htmlf")
SCORES = ("gmn", "gmnf", "musicxml", "musicxmlf")
SHAPES = ("rect", "ellipse", "line", "polygon", "curve", "arc")

_DATE_STEPS = 960_000


class Look(Struct, frozen=True, omit_defaults=True, cache_hash=True):
    """All that decides how an object is drawn within its own box."""

    kind: str
    given: tuple[Plain, ...] = ()
    """What followed the kind in `set`."""
    file: str = ""
    text: str = ""
    pixels: tuple[int, int] = (0, 0)
    """Of an image."""
    width: float | None = None
    height: float | None = None
    """An image or a score has one of the two, or neither."""
    colour: Rgba = (0, 0, 0, 255)
    hsb: tuple[int, int, int] | None = None
    """As it was set, since black has no hue to come back to."""
    pen_width: float | None = None
    pen_colour: Rgba = (0, 0, 0, 255)
    pen_style: str = "solid"
    brush: str = ""
    effect: tuple[Plain, ...] = ("none",)
    radius: tuple[float, float] = (0.0, 0.0)
    arrows: tuple[str, str] = ("none", "none")
    start: float = 0.0
    sweep: float = 0.0
    is_closed: bool = False
    font_size: float = 14.0
    font_family: str = "Carlito"
    font_style: str = "normal"
    font_weight: str = "normal"
    page: int = 1
    columns: int = 2
    rows: int = 1
    page_format: tuple[float, float] | None = None

    @property
    def pen(self) -> float:
        return float(self.kind in ("line", "arc")) if self.pen_width is None else self.pen_width

    @property
    def fill(self) -> str:
        return self.brush or ("none" if self.kind in ("line", "arc") else "solid")


class ScoreObject(Struct, frozen=True, omit_defaults=True):
    """An object or a scene. It had its `date` at `since`: on the live clock, or the transport's."""

    look: Look
    born: int = 0
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    scale: float = 1.0
    angle: float = 0.0
    xorigin: float = 0.0
    yorigin: float = 0.0
    show: bool = True
    shift: float = 0.0
    """Its `dy` as a slave."""
    date: Ratio = (0, 1)
    duration: Ratio = (1, 1)
    tempo: float = 0.0
    since: float = 0.0
    is_bound: bool = False
    debug_map: int = 0
    debug_name: bool = False
    root: str | None = None
    """A scene's `rootPath`."""
    window: tuple[tuple[str, float], ...] = ()
    """What a scene has been told of its window, which no stand obeys."""

    def clock(self, now: Instant) -> float:
        return now.position if self.is_bound else now.live

    def date_at(self, now: Instant) -> Fraction:
        steps = round((self.clock(now) - self.since) * self.tempo / 240 * _DATE_STEPS)
        return Fraction(*self.date) + Fraction(steps, _DATE_STEPS)


class Link(Struct, frozen=True, omit_defaults=True):
    """From a slave to one of its masters."""

    master: str
    master_map: str = ""
    slave_map: str = ""
    stretch: str = ""
    place: str = "syncOver"
    timing: str = "relative"


class MapSource(Struct, frozen=True, omit_defaults=True, cache_hash=True):
    """With no text and no file, one that a score computes."""

    text: str = ""
    file: str = ""
    is_deleted: bool = False
    """For a score's unnamed map, which is there unasked."""


class Watch(Struct, frozen=True, omit_defaults=True):
    """For a key it has `key`, and for time a `span`."""

    event: str
    calls: tuple[Call, ...]
    key: str = ""
    span: tuple[Ratio, Ratio] | None = None


class Watches(Struct, frozen=True, omit_defaults=True):
    active: tuple[Watch, ...] = ()
    saved: tuple[tuple[Watch, ...], ...] = ()


class Alias(Struct, frozen=True):
    target: str
    verbs: tuple[str, ...]


class Settings(Struct, frozen=True, omit_defaults=True):
    """Those of /ITL itself."""

    version: Literal[1] = 1
    is_started: bool = False
    births: int = 0
    object_count: int = field(default=0, name="things")
    root: str = ""
    port: int = 0
    outport: int = 7001
    errport: int = 7002
    compatibility: float = 1.34
    seconds: float = 0.0
    """The transport's length, if it has been given."""


class Log(Struct, frozen=True, omit_defaults=True):
    show: bool = False
    lines: tuple[str, ...] = ()
    x: float = 0.0
    y: float = 0.6
    width: float = 1.6
    height: float = 0.6


def parent_of(address: str) -> str:
    return address.rpartition("/")[0]


def name_of(address: str) -> str:
    return address.rpartition("/")[2]


def scene_of(address: str) -> str:
    return "/".join(address.split("/")[:3])
