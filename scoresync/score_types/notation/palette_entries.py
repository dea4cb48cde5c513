"""What the palette offers for a note: by instrument, by role, and by what the note has already."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from scoresync.editing import symbols
from scoresync.editing.finder import Finder, Found
from scoresync.editing.symbols import Family
from scoresync.notation.model import Figure, Part
from scoresync.notation.vocabulary import MARKERS
from scoresync.scene.actions import CHOSEN_ID, NEW_ID, edits, picks

_COMMON = ("staccato", "tenuto", "accent", "strong-accent", "trill-mark", "fermata")
_FINGERS = ("1", "2", "3", "4")
_WINDS = ("breath-mark", "staccatissimo")
# The first whose pattern is in the part's name.
_INSTRUMENTS = (
    (
        "bassoon|clarinet|flute|flaut|fl\u00f6te|oboe|hautbois|fagot|sax|recorder|piccolo|anglais|english",
        _WINDS,
    ),
    (
        "horn|corn|trump|tromp|tromb|tuba|posaune|euphon|^cor\\b",
        (*_WINDS, "stopped", "with-mute", "without-mute"),
    ),
    (
        "guitar|gitarre|lute|mandolin|harp\\b|banjo",
        ("0", *_FINGERS, "harmonic", "hammer-on", "pull-off"),
    ),
    (
        "viol|cello|contrab|kontrab|double bass|geige|bratsche|fiddle|^v(ln?|la|n|c|lc)\\b",
        ("down-bow", "up-bow", "0", *_FINGERS, "harmonic", "pizzicato", "arco"),
    ),
    ("piano|klavier|organ|orgel|cembal|harpsi|celest|keyb", (*_FINGERS, "5", "pedal", "8va")),
    ("timp|drum|perc|marimba|vibra|xylo", ("open", "stopped", "staccatissimo")),
)
_DYNAMICS = ("pp", "p", "mp", "mf", "f", "ff", "sfz")
_DYNAMIC_GLYPHS = ("PP", "Piano", "MP", "MF", "Forte", "FF", "Sforzato")
_LINES = {
    "slur": "Slur",
    "crescendo": "cresc.",
    "diminuendo": "dim.",
    "pedal": "Ped.",
    "8va": "8va",
}
_LENGTHS = {
    "1": "Whole",
    "2": "HalfUp",
    "4": "QuarterUp",
    "8": "8thUp",
    "16": "16thUp",
    "32": "32ndUp",
}
_LENGTH_KEYS = dict(zip("765432", _LENGTHS, strict=True))


class PaletteEntry(NamedTuple):
    """`look` is a SMuFL name, or after `=` some words. A tap on a lit one takes it away."""

    family: Family
    look: str
    action: str
    is_lit: bool = False


def marks(finder: Finder, found: Found, figure: Figure) -> Iterator[PaletteEntry]:
    present = {marker.text or marker.name for marker in figure.markers}
    present |= {direction.text for direction in finder.directions_at(found, figure)}
    present |= {"8va" if span.octaves else span.kind for span in finder.spans_from(found, figure)}
    present |= {"tie" for head in figure.heads if head.ties_on}

    def toggle(family: Family, look: str, word: str) -> PaletteEntry:
        verb = "delete" if word in present else "add"
        is_line = word in _LINES and word not in present
        action = picks(f"{figure.id} {word}") if is_line else edits("", verb, CHOSEN_ID, word)
        return PaletteEntry(family, look, action, word in present)

    own = _own_symbols(finder.score.parts[found.part])
    for word in (*own, *_COMMON):
        if word in MARKERS and (figure.heads or MARKERS[word].group == "pauses"):
            look = MARKERS[word].glyph.replace("*", "Above") or f"={MARKERS[word].text}"
            yield toggle(symbols.marker_family(word), look, word)
        elif word.isdecimal() and figure.heads:
            yield toggle("fingerings", f"={word}", word)
    for word, glyph in zip(_DYNAMICS, _DYNAMIC_GLYPHS, strict=True):
        yield toggle("dynamics", f"dynamic{glyph}", word)
    for word in ("slur", "crescendo", "diminuendo", *(each for each in own if each in _LINES)):
        if figure.heads or word != "slur":
            family = symbols.SPAN_FAMILIES.get(symbols.SPANS[word][0], "lines")
            yield toggle(family, f"={_LINES[word]}", word)
    if figure.heads:
        yield toggle("slurs", "=Tie", "tie")


def notes(figure: Figure | None, before: str, after: str) -> Iterator[PaletteEntry]:
    """`before` and `after` are its neighbours."""

    def change(look: str, *words: str, is_lit: bool = False) -> PaletteEntry:
        return PaletteEntry("notes", look, edits("", words[0], CHOSEN_ID, *words[1:]), is_lit)

    for letter in "cdefgab":
        yield PaletteEntry(
            "notes", f"=+{letter.upper()}", edits(NEW_ID, "insert", CHOSEN_ID, letter)
        )
    yield PaletteEntry("notes", "=+Rest", edits(NEW_ID, "insert", CHOSEN_ID, "r"))
    if figure is None:
        return
    for word, glyph in _LENGTHS.items():
        yield change(f"note{glyph}", "duration", word, is_lit=figure.value * int(word) == 1)
    yield change("=Dot", "duration", "dot", is_lit=figure.dots > 0)
    if figure.heads:
        yield from (change(f"={way.title()}", "pitch", way) for way in ("up", "down"))
        yield from (
            change(f"accidental{s.title()}", "add", s) for s in ("flat", "natural", "sharp")
        )
        yield change("restQuarter", "pitch", "r")
    if figure.heads and figure.value * 8 <= 1:
        yield PaletteEntry("beams", "=Beam", picks(f"{figure.id} beam"))
        yield PaletteEntry("beams", "=Unbeam", edits("", "unbeam", CHOSEN_ID))
    yield PaletteEntry("notes", "=Delete", edits(before or after, "delete", CHOSEN_ID))


def bars(chosen: str, bar: str, label: str) -> Iterator[PaletteEntry]:
    yield PaletteEntry("bars", f"=Cut bar {label}", edits("-", "cut", bar))
    yield PaletteEntry("bars", f"=Cut from {label} to\u2026", picks(f"{chosen} cut"))
    yield PaletteEntry("bars", f"=New bar after {label}", edits("", "insert-bars", bar))


def typed(before: str, after: str) -> dict[str, str]:
    """By the names that browsers give keys."""
    keys = {letter: edits(NEW_ID, "insert", CHOSEN_ID, letter) for letter in "abcdefgr"}
    keys |= {letter.upper(): edits("", "chord", CHOSEN_ID, letter) for letter in "abcdefg"}
    keys |= {key: edits("", "duration", CHOSEN_ID, word) for key, word in _LENGTH_KEYS.items()}
    keys |= dict.fromkeys(("Delete", "Backspace"), edits(before or after, "delete", CHOSEN_ID))
    for key, verb, word in (
        (".", "duration", "dot"),
        ("ArrowUp", "pitch", "up"),
        ("ArrowDown", "pitch", "down"),
        ("+", "add", "sharp"),
        ("-", "add", "flat"),
        ("=", "add", "natural"),
    ):
        keys[key] = edits("", verb, CHOSEN_ID, word)
    return keys


def _own_symbols(part: Part) -> tuple[str, ...]:
    name = "piano" if part.staves > 1 and "harp" not in part.name.lower() else part.name.lower()
    usual = ("breath-mark",) if re.search("sopr|alt|ten|bar|bass|voi|voc|mezzo", name) else None
    found = next((own for pattern, own in _INSTRUMENTS if re.search(pattern, name)), usual)
    return found or ("down-bow", "up-bow", "breath-mark", *_FINGERS)
