"""Articulations, ornaments and the like, where the rules have put them."""

import math

from msgspec.structs import replace

from scoresync.engrave.bar.chord import Marking
from scoresync.engrave.line.row import Note, Row
from scoresync.engrave.marks import Mark, moved, shape, symbol, words
from scoresync.milla.rules import Rules
from scoresync.notation.vocabulary import ACCIDENTAL_GLYPHS, MARKERS
from scoresync.scene import outlines, smufl

_GAP, _STAFF_GAP = 0.3, 0.4
_ROMAN = ("0", "I", "II", "III", "IV", "V", "VI", "VII", "VIII")


def draw_markers(row: Row, first_rank: float, end_rank: float) -> None:
    for note in row.notes:
        if markings := note.chord.markings:
            due = [marking for marking in markings if first_rank <= marking.rank < end_rank]
            # Fingers are listed from the lowest note up, and are read from the top down.
            order = sorted(
                enumerate(due), key=lambda m: (m[1].rank, m[0] if m[1].is_above else -m[0])
            )
            for _, marking in order:
                _place(row, note, marking)


def draw_string_numbers(row: Row) -> None:
    for note in row.notes:
        chord = note.chord
        for tone in chord.tones:
            if 0 < tone.head.string < len(_ROMAN) and not chord.staff.is_tablature:
                mark = words(
                    "string", tone.head.id, _ROMAN[tone.head.string], row.sizes.words * 0.75
                )
                note.lane.stack([mark], note.centre - mark.right / 2, chord.layer != "lower", _GAP)


def _place(row: Row, note: Note, marking: Marking) -> None:
    chord, lane, above = note.chord, note.lane, marking.is_above
    mark = _look(marking, chord.scale, row.style.rules, row.sizes.words)
    mark = replace(mark, figure=chord.figure.id, detail=marking.marker.name)
    width, height, way = mark.right - mark.left, mark.bottom - mark.top, -1 if above else 1
    is_at_stem = note.has_stem(above) and width < 0.7 and len(chord.markings) == 1
    centre = (note.stem_x if is_at_stem else note.centre) + marking.dx * chord.width
    left = min(centre - min(width / 2, 1.3), row.end - width + 0.3)
    near = way * note.edge(above) + _GAP
    is_outside = "OUTSIDESTAFF" in marking.places or near + height / 2 > lane.reach
    if is_outside:
        skyline = way * lane.edge(left, left + width, above)
        near = max(
            near, skyline + _GAP, lane.reach + _STAFF_GAP * ("OUTSIDESTAFF" in marking.places)
        )
    elif "ONSTAFF" in marking.places:
        near = max(near, -lane.reach)
    middle = near + height / 2 + marking.dy
    if -lane.reach - 0.3 < middle < lane.reach + 0.3 and (
        {"ONSPACE", "ONLINE"} & set(marking.places)
    ):
        offset = (lane.reach + 0.5 * ("ONSPACE" in marking.places)) % 1
        middle = math.ceil(middle - offset - 0.05) + offset
    y = way * middle
    lane.add([moved(mark, left - mark.left, y - (mark.top + mark.bottom) / 2)])
    if abs(marking.dx) < 1:
        note.reach(y + way * height / 2)
        note.is_marked = note.is_marked or note.has_stem(above)


def _look(marking: Marking, scale: float, rules: Rules, size: float) -> Mark:
    marker, kind = marking.marker, MARKERS.get(marking.marker.name)
    if marker.name == "accidental-mark":
        return symbol("marker", marker.id, ACCIDENTAL_GLYPHS[marker.text], 0, 0, 0.6)
    if kind and kind.glyph:
        glyph = kind.glyph.replace("*", "Above" if marking.is_above else "Below")
        return symbol("marker", marker.id, glyph, 0, 0, scale)
    if kind:
        text = kind.text or marker.text
        return words(
            "marker", marker.id, text, size if len(text) > 3 else 0.75 * size, bold=len(text) < 3
        )
    defined = rules.symbols.get(marker.name)
    if defined and defined.path:
        return shape("marker", marker.id, outlines.parsed(defined.path))
    if defined and (glyph := smufl.name_of(defined.code) or ""):
        return symbol("marker", marker.id, glyph, 0, 0, scale)
    is_letter = defined is not None and chr(defined.code).isprintable()
    text = chr(defined.code) if defined and is_letter else marker.name
    return words("marker", marker.id, text, size, italic=not defined)
