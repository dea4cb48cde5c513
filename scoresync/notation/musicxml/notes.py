"""`<note>`, to a figure or to one more head of a chord."""

from fractions import Fraction
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from scoresync.notation import durations, vocabulary
from scoresync.notation.draft import (
    HIGHEST_OCTAVE,
    LOWEST_OCTAVE,
    MAX_HEADS,
    NotationError,
    within,
)
from scoresync.notation.model import ZERO, Figure, Head
from scoresync.notation.musicxml import names
from scoresync.notation.musicxml.cursor import Cursor
from scoresync.notation.musicxml.notations import with_lyric, with_notations
from scoresync.notation.settings import LETTERS, Pitch
from scoresync.notation.xml_values import number, whole

_MIDDLE_LINE = Pitch.of("B", 4)
_SPEAK_FOR_THEMSELVES = {"pitch", "duration", "voice", "type", "stem", "staff", "rest", "chord"}
_BLACK = "#000000"
_PLAYBACK = {"instrument", "play", "listen"}


def read_note(note: Element, cursor: Cursor) -> None:
    found = {child.tag: child for child in note}
    ticks = 0 if "grace" in found else cursor.ticks_of(_text(found, "duration") or "0")
    staff, name = cursor.staff_of(_text(found, "staff")), cursor.new_id("n", note)
    figures, is_visible = cursor.cell.figures, note.get("print-object") != "no"
    head = None if "rest" in found else _head(note, found, cursor, f"{name}.h", staff, is_visible)
    if "chord" in found and figures and figures[-1].heads and head:
        figure = figures.pop()
        within(len(figure.heads) + 1, 1, MAX_HEADS, "the number of notes in a chord")
        if cursor.time(ticks) != figure.duration:
            cursor.draft.lose("a chord's note that is of another length")
        is_visible = is_visible or figure.is_visible
        figure = replace(figure, heads=(*figure.heads, head), is_visible=is_visible)
    else:
        figure = _figure(note, found, cursor, name, cursor.time(ticks), staff, head, is_visible)
        cursor.move(ticks)
    if note.get("color", _BLACK) != _BLACK:
        cursor.draft.unused["colours"] = None
    if not _SPEAK_FOR_THEMSELVES.issuperset(found):
        for child in note:
            if child.tag == "notations":
                figure = with_notations(figure, child, cursor)
            elif child.tag == "lyric":
                figure = with_lyric(figure, child, cursor)
            elif child.tag in _PLAYBACK:
                cursor.draft.unused["playback"] = None
            elif child.tag not in _KNOWN:
                cursor.draft.lose(f"<{child.tag}>")
    figures.append(figure)


_KNOWN = _SPEAK_FOR_THEMSELVES | {
    *("unpitched", "grace", "cue", "tie", "dot", "accidental", "time-modification"),
    *("notehead", "beam"),
}


def _text(found: dict[str, Element], tag: str) -> str | None:
    element = found.get(tag)
    return None if element is None else (element.text or "").strip()


@lru_cache(maxsize=2048)
def pitch_of(letter: str | None, octave: str | None, alter: str | None = None) -> Pitch:
    name = (letter or "").strip().upper()
    if len(name) != 1 or name not in LETTERS:
        raise NotationError(f"a step must be a letter from A to G, not {name[:20]!r}")
    semitones = number(alter, "<alter>", -4, 4) if alter and alter.strip() else 0.0
    return Pitch.of(name, whole(octave, "the octave", LOWEST_OCTAVE, HIGHEST_OCTAVE), semitones)


def _displayed(element: Element) -> Pitch | None:
    letter = element.findtext("display-step")
    return pitch_of(letter, element.findtext("display-octave")) if letter else None


def _head(
    note: Element, found: dict[str, Element], cursor: Cursor, name: str, staff: int, shown: bool
) -> Head:
    more: dict[str, Any] = {}
    if (given := found.get("pitch")) is not None:
        pitch = pitch_of(given.findtext("step"), given.findtext("octave"), given.findtext("alter"))
    elif (given := found.get("unpitched")) is not None:
        pitch, more["is_pitched"] = _displayed(given) or _MIDDLE_LINE, False
    else:
        raise NotationError("a <note> has no <pitch>, <unpitched> or <rest>")
    if sign := _text(found, "accidental"):
        accidental = found["accidental"]
        more["accidental"] = vocabulary.ACCIDENTAL_GLYPHS.get(sign, "")
        if not more["accidental"]:
            cursor.draft.lose(f"the shape of the accidental {sign[:30]!r}")
        if "yes" in (accidental.get("bracket"), accidental.get("editorial")):
            more["accidental_brackets"] = "square"
        if accidental.get("parentheses") == "yes":
            more["accidental_brackets"] = "round"
    if "tie" in found or "notations" in found:
        for tie in (*note.iter("tie"), *note.iter("tied")):
            kind = tie.get("type")
            if kind in ("start", "let-ring", "stop"):
                more["is_tied" if kind == "stop" else "ties_on"] = True
    if (shape := _text(found, "notehead")) is not None:
        known = names.SHAPES.get(shape, names.SHAPE_NOTES.get(shape))
        if known is None and shape not in ("none", ""):
            cursor.draft.lose(f"the note head {shape[:30]!r}")
        more["shape"], shown = known or "", shown and shape != "none"
        more["is_filled"] = {"yes": True, "no": False}.get(found["notehead"].get("filled", ""))
        more["in_parentheses"] = found["notehead"].get("parentheses") == "yes"
    return Head(name, pitch, staff, is_visible=shown, **more)


def _figure(
    note: Element,
    found: dict[str, Element],
    cursor: Cursor,
    name: str,
    duration: Fraction,
    staff: int,
    head: Head | None,
    is_visible: bool,
) -> Figure:
    more: dict[str, Any] = {}
    kind, dots = _text(found, "type"), len(note.findall("dot")) if "dot" in found else 0
    if (tuplet := found.get("time-modification")) is not None:
        more["ratio"] = tuple(
            whole(tuplet.findtext(tag), f"<{tag}>", 1, 999)
            for tag in ("actual-notes", "normal-notes")
        )
    if kind in names.TYPES:
        value = names.TYPES[kind]
    elif kind:
        raise NotationError(f"<type> is {kind[:20]!r}, which is no note value")
    else:
        value, dots = durations.written(
            duration * Fraction(*more.get("ratio", (1,))) or Fraction(1, 8)
        )
    within(dots, 0, 8, "the number of dots")
    if (grace := found.get("grace")) is not None:
        more["grace"] = "slashed" if grace.get("slash") == "yes" else "plain"
    elif "cue" in found or (kind and found["type"].get("size") == "cue"):
        more["is_cue"] = True
    offset = cursor.offset
    if head is None:
        rest = found["rest"]
        if "notehead" in found:
            cursor.draft.lose("a rest's <notehead>")
        more["rest_at"] = _displayed(rest) if len(rest) else None
        is_whole = rest.get("measure") == "yes" or kind in (None, "whole")
        more["fills_bar"] = is_whole and offset == ZERO and "grace" not in found
    stem, joins = _text(found, "stem"), 0 if cursor.states_beams else None
    if "beam" in found:
        joins = sum(beam.text in ("begin", "continue") for beam in note.findall("beam"))
    return Figure(
        name,
        offset,
        duration,
        value,
        dots,
        (head,) if head else (),
        cursor.numbered("voice", _text(found, "voice") or str(1 + 4 * staff)),
        staff,
        stem if stem in ("up", "down", "none") else "",  # type: ignore[arg-type]
        joins,
        is_visible=is_visible,
        **more,
    )
