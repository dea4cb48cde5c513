"""A figure on its way to the page."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec import Struct

from scoresync.engrave.marks import Mark
from scoresync.engrave.signatures import Staff
from scoresync.milla.facts import Facts
from scoresync.notation.model import Figure, Head, Marker

STAFF_HEIGHTS = 23
"""MILLA compares notes on two staves as if each lay this far below the last."""

Witness = Callable[[str, str, str, Facts], None]
"""Is told of each decision: the figure's id, the symbol, the decision's name and the facts."""


class Tone(Struct, gc=False):
    """A head in its place. `y` is on its own staff, and `x` from its chord's."""

    head: Head
    staff: int
    height: int
    y: float
    x: float = 0.0
    width: float = 0.0
    glyph: str = ""
    accidental: str = ""

    @property
    def rank(self) -> int:
        return self.height - STAFF_HEIGHTS * self.staff


class Marking(NamedTuple):
    marker: Marker
    symbol: str
    rank: int
    is_above: bool
    places: tuple[str, ...]
    dx: float
    dy: float


class Chord(Struct, gc=False):
    """A rest is one without tones. They run from the lowest up, and `x` is from its column."""

    figure: Figure
    time: float
    end: float
    value: float
    flags: int
    scale: float
    staff: Staff
    tones: list[Tone]
    is_cross_staff: bool = False
    layer: str = "single"
    stem: str = ""
    """up or down, even where none is drawn."""
    facts: Facts = Facts()
    beams: int = 0
    """The most that any note of its beam has, or 0 outside one."""
    x: float = 0.0
    width: float = 0.0
    stem_x: float = 0.0
    stem_start: float = 0.0
    stem_length: float = 0.0
    top: float = 0.0
    bottom: float = 0.0
    """Of its heads or its rest."""
    right: float = 0.0
    """From its column, with its dots."""
    accidentals: tuple[Mark, ...] = ()
    markings: tuple[Marking, ...] = ()
    rest: Mark | None = None


class Beam(Struct, gc=False):
    """`chords` have stems, and `rests` lie between them. `joins` are the beams over each gap."""

    chords: list[Chord]
    rests: list[Chord]
    joins: list[int]
    facts: Facts = Facts()
