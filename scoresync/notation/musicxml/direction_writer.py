"""Directions, signs and lines as MusicXML."""

import re
from fractions import Fraction
from xml.etree.ElementTree import Element

from scoresync.notation import durations
from scoresync.notation.model import Direction, Side, Sign, Span
from scoresync.notation.musicxml import names
from scoresync.notation.musicxml.elements import add

_TYPE_OF = {value: name for name, value in names.TYPES.items()}
_KIND_OF = {suffix: kind for kind, suffix in names.CHORD_KINDS.items()}
_DYNAMICS = re.compile(r"p{1,6}|f{1,6}|m[pf]|sf(p|pp|z|fz|zp)?|fp|rfz?|fz|n|pf")
_CHORD = re.compile("([A-G])([\u266f\u266d]*)(.*?)(?:/([A-G])([\u266f\u266d]*))?")


def direction_of(direction: Direction, staves: int) -> Element:
    text = direction.text
    if direction.kind == "figures":
        element = Element("figured-bass")
        for row in text.split("\n"):
            add(add(element, "figure"), "figure-number", row)
        return element
    if direction.kind == "chord" and (chord := _CHORD.fullmatch(text)):
        return _on_staff(_harmony(chord), direction.staff, staves)
    element, holder = _direction(direction.side)
    if direction.kind == "dynamic":
        dynamics = add(holder, "dynamics", id=direction.id)
        add(dynamics, text) if _DYNAMICS.fullmatch(text) else add(dynamics, "other-dynamics", text)
    elif direction.kind == "sign":
        add(holder, next(tag for tag, glyph in names.SIGN_GLYPHS.items() if glyph == text))
    else:
        style, weight = "italic" if direction.is_italic else "normal", "bold" * direction.is_bold
        add(holder, "words", text, id=direction.id, font_style=style, font_weight=weight)
    return _on_staff(element, direction.staff, staves)


def sign_of(sign: Sign) -> Element:
    element, holder = _direction("above")
    if sign.kind in ("rehearsal", "segno", "coda"):
        add(holder, sign.kind, sign.text if sign.kind == "rehearsal" else None)
    elif sign.text or not sign.beat:
        add(holder, "words", sign.text, font_weight="bold")
    if sign.beat:
        metronome = add(add(element, "direction-type") if len(holder) else holder, "metronome")
        is_equation = re.fullmatch(r"[1-9][0-9]*/[1-9][0-9]*", sign.count)
        for beat in (sign.beat, *((Fraction(sign.count),) if is_equation else ())):
            value, dots = durations.written(beat)
            add(metronome, "beat-unit", _TYPE_OF[value])
            for _ in range(dots):
                add(metronome, "beat-unit-dot")
        if not is_equation:
            add(metronome, "per-minute", sign.count)
    if sign.pace:
        add(element, "sound", tempo=f"{sign.pace:g}")
    for attribute, kind in names.SOUNDS.items():
        if kind == sign.kind:
            add(element, "sound").set(attribute, "yes" if kind in ("da capo", "fine") else "1")
    return element


def line_of(span: Span, edge: str, number: int, staves: int) -> Element:
    element, holder = _direction(span.side)
    starts = edge == "start"
    common = {"number": number, "id": span.id if starts else None}
    if span.kind in ("crescendo", "diminuendo"):
        add(holder, "wedge", type=span.kind if starts else edge, **common)
    elif span.kind == "ottava":
        way = ("down" if span.octaves > 0 else "up") if starts else edge
        add(holder, "octave-shift", type=way, size=7 * abs(span.octaves) + 1, **common)
    elif span.kind == "pedal":
        add(holder, "pedal", type=edge, line="yes" if span.line == "solid" else "no", **common)
    elif span.kind == "bracket":
        end = "none" if starts else "down"
        add(holder, "bracket", type=edge, line_end=end, line_type=span.line, **common)
    else:
        add(holder, "dashes", type=edge, **common)
    return _on_staff(element, span.staff, staves)


def _direction(side: Side) -> tuple[Element, Element]:
    element = Element("direction", {"placement": side} if side else {})
    return element, add(element, "direction-type")


def _on_staff(element: Element, staff: int, staves: int) -> Element:
    if staves > 1:
        add(element, "staff", staff + 1)
    return element


def _harmony(chord: re.Match[str]) -> Element:
    def note(which: str, letter: str, signs: str) -> None:
        holder = add(element, which)
        add(holder, f"{which}-step", letter)
        if signs:
            add(holder, f"{which}-alter", signs.count("\u266f") - signs.count("\u266d"))

    element = Element("harmony")
    note("root", chord[1], chord[2])
    add(element, "kind", _KIND_OF.get(chord[3], "other")).set("text", chord[3])
    if chord[4]:
        note("bass", chord[4], chord[5])
    return element
