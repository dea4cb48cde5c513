"""The families that permissions are given for, and the symbols in each."""

from typing import Literal, get_args

from scoresync.notation.model import SpanKind
from scoresync.notation.vocabulary import MARKERS

Family = Literal[
    "bowings",
    "fingerings",
    "techniques",
    "articulations",
    "ornaments",
    "pauses",
    "text",
    "dynamics",
    "slurs",
    "lines",
    "beams",
    "notes",
    "bars",
]
FAMILIES: tuple[Family, ...] = get_args(Family)

_MARKER_FAMILIES: dict[str, Family] = {
    **dict.fromkeys(("up-bow", "down-bow", "punta", "tallone"), "bowings"),
    **dict.fromkeys(("fingering", "pluck", "string", "thumb-position"), "fingerings"),
}
SPAN_FAMILIES: dict[SpanKind, Family] = {
    "slur": "slurs",
    "crescendo": "dynamics",
    "diminuendo": "dynamics",
    "trill": "ornaments",
    "tuplet": "notes",
}
SPANS: dict[str, tuple[SpanKind, int]] = {
    "slur": ("slur", 0),
    "crescendo": ("crescendo", 0),
    "diminuendo": ("diminuendo", 0),
    "decrescendo": ("diminuendo", 0),
    "glissando": ("glissando", 0),
    "trill": ("trill", 0),
    "pedal": ("pedal", 0),
    "bracket": ("bracket", 0),
    "8va": ("ottava", 1),
    "8vb": ("ottava", -1),
    "15ma": ("ottava", 2),
    "15mb": ("ottava", -2),
}
"""Each one's kind, and its octaves."""
ACCIDENTALS = {"sharp": 1.0, "flat": -1.0, "natural": 0.0, "double-sharp": 2.0, "double-flat": -2.0}

_NICKNAMES = {
    "bowup": "up-bow",
    "bowdown": "down-bow",
    "marcato": "strong-accent",
    "trill": "trill-mark",
    "finger": "fingering",
    "pizz": "pizzicato",
    "breath": "breath-mark",
    "mute": "with-mute",
}
_MARKER_NAMES = {name.replace("-", ""): name for name in MARKERS if name != "accidental-mark"}


def marker_named(word: str) -> str | None:
    """However it is capitalised or hyphenated."""
    letters = "".join(filter(str.isalnum, word.lower()))
    return _MARKER_NAMES.get(letters) or _NICKNAMES.get(letters)


def marker_family(name: str) -> Family:
    group = MARKERS[name].group if name in MARKERS else "articulations"
    return _MARKER_FAMILIES.get(name) or next(each for each in FAMILIES if each == group)
