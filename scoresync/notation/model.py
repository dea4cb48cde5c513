"""A score as a directed graph, and not a tree.

The timeline is the bars, with an offset in each. A figure hangs on it and on a voice, while each
of its heads names a staff of its own, so a chord or a beam may span staves. A span points at both
of its ends. Times are exact, in whole notes. Nothing is mutable, so a changed score shares all
else with the old.
"""

from fractions import Fraction
from typing import Literal

from msgspec import Struct

from scoresync.notation.settings import Clef, Key, Lines, Meter, Pitch, Transposition

ZERO = Fraction(0)
Side = Literal["", "above", "below"]
"""Empty where the file does not say, which leaves it to the rules."""


class Node(Struct, frozen=True, gc=False):
    """An id is the same whenever that file is read."""

    id: str


class Head(Node, frozen=True):
    """`pitch` is as the player reads it, but for an ottava. `staff` counts from 0 in the part."""

    pitch: Pitch
    staff: int = 0
    accidental: str = ""
    """A SMuFL name to show it whatever the context, or `none` never to."""
    accidental_brackets: Literal["", "round", "square"] = ""
    ties_on: bool = False
    is_tied: bool = False
    shape: str = ""
    """One of MILLA's head types; empty for the classic one."""
    is_filled: bool | None = None
    in_parentheses: bool = False
    is_visible: bool = True
    is_pitched: bool = True
    string: int = 0
    fret: str = ""


class Marker(Node, frozen=True):
    """`name` is in `vocabulary.MARKERS`, or is a symbol that a rule file defines."""

    name: str
    side: Side = ""
    text: str = ""


class Syllable(Node, frozen=True):
    verse: int
    text: str
    has_hyphen: bool = False
    is_held: bool = False


class Figure(Node, frozen=True):
    """A note, a chord or, with no heads, a rest. `value` and `dots` are how it is written."""

    offset: Fraction
    duration: Fraction
    value: Fraction
    dots: int = 0
    heads: tuple[Head, ...] = ()
    voice: int = 1
    staff: int = 0
    stem: Literal["", "up", "down", "none"] = ""
    joins: int | None = None
    """How many beams lead on to the voice's next figure. None leaves it to the rules."""
    markers: tuple[Marker, ...] = ()
    lyrics: tuple[Syllable, ...] = ()
    ratio: tuple[int, int] | None = None
    """In a tuplet: so many in the time of so many."""
    grace: Literal["", "plain", "slashed"] = ""
    is_cue: bool = False
    is_visible: bool = True
    fills_bar: bool = False
    rest_at: Pitch | None = None
    tremolo: int = 0
    """Strokes through the stem, or if negative between this figure and the next."""
    arpeggio: Literal["", "plain", "up", "down", "bracket"] = ""


class Anchor(Struct, frozen=True, gc=False):
    bar: str
    offset: Fraction
    figure: str = ""


SpanKind = Literal[
    "slur",
    "tuplet",
    "glissando",
    "trill",
    "crescendo",
    "diminuendo",
    "ottava",
    "pedal",
    "dashes",
    "bracket",
]


class Span(Node, frozen=True):
    """The first four kinds join figures. The others join times, and stop short of `end`."""

    kind: SpanKind
    start: Anchor
    end: Anchor
    staff: int = 0
    side: Side = ""
    text: str = ""
    octaves: int = 0
    """By how many an ottava sounds above what is written."""
    line: Literal["", "none", "solid", "dashed", "wavy"] = ""


class Direction(Node, frozen=True):
    """The text of `figures` has one on each line, and that of a `sign` is a SMuFL name."""

    kind: Literal["dynamic", "words", "chord", "figures", "sign"]
    offset: Fraction
    text: str
    staff: int = 0
    side: Side = ""
    is_bold: bool = False
    is_italic: bool = True


class Change(Node, frozen=True):
    offset: Fraction
    staff: int
    to: Clef | Key | Meter | Lines | Transposition


class Cell(Struct, frozen=True, gc=False):
    """One part's share of a bar, with the spans that start in it. All are in order of time."""

    figures: tuple[Figure, ...] = ()
    changes: tuple[Change, ...] = ()
    directions: tuple[Direction, ...] = ()
    spans: tuple[Span, ...] = ()
    length: Fraction = ZERO


SignKind = Literal["tempo", "rehearsal", "segno", "coda", "da capo", "dal segno", "to coda", "fine"]


class Sign(Node, frozen=True):
    """What every part is shown. `pace` is in quarters a minute, and 0 if it sets none."""

    kind: SignKind
    offset: Fraction
    text: str = ""
    pace: float = 0.0
    beat: Fraction = ZERO
    count: str = ""
    """What a metronome mark gives after its `beat`: a number, or another beat such as `3/8`."""


class Ending(Struct, frozen=True, gc=False):
    """On each of its bars. With no `passes` it is for the last time."""

    passes: tuple[int, ...]
    text: str
    is_first: bool = True
    is_closed: bool = False


class Bar(Node, frozen=True):
    label: str
    length: Fraction
    cells: tuple[Cell, ...]
    signs: tuple[Sign, ...] = ()
    barline: str = "regular"
    """At its end, in MusicXML's words."""
    opens_repeat: bool = False
    times: int = 0
    """If it closes a repeat: how often that is played in all."""
    ending: Ending | None = None


class Part(Node, frozen=True):
    name: str
    short_name: str = ""
    staves: int = 1


class Bracket(Node, frozen=True):
    first: int
    last: int
    symbol: str = "bracket"
    joins_barlines: bool = True


class Score(Struct, frozen=True):
    parts: tuple[Part, ...]
    bars: tuple[Bar, ...]
    brackets: tuple[Bracket, ...] = ()
    title: str = ""
    subtitle: str = ""
    composer: str = ""
    lyricist: str = ""
    rights: str = ""
    losses: tuple[str, ...] = ()
    """Notation in the file that is not here."""
    unused: tuple[str, ...] = ()
    """What an engraver does without: the file's own layout and playback, and its loose ends."""
