"""`<direction>`, `<sound>`, `<harmony>` and `<figured-bass>`."""

import re
from contextlib import suppress
from fractions import Fraction
from typing import cast
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from scoresync.notation import durations, words
from scoresync.notation.draft import Draft, NotationError
from scoresync.notation.model import ZERO, Anchor, Direction, Side, Sign, SignKind, Span, SpanKind
from scoresync.notation.musicxml import names
from scoresync.notation.musicxml.cursor import Cursor, side_of
from scoresync.notation.xml_values import number, whole

LEAST_PACE, MOST_PACE = 1, 2000
_LINES = ("wedge", "octave-shift", "pedal", "dashes", "bracket")


def read_direction(direction: Element, cursor: Cursor) -> None:
    offset, staff = _offset(direction, cursor), cursor.staff_of(direction.findtext("staff"))
    side, draft, sound = side_of(direction), cursor.draft, direction.find("sound")
    for item in direction.iterfind("direction-type/*"):
        tag, text = item.tag, draft.text(item.text)
        if tag in _LINES:
            _line(item, cursor, Anchor(cursor.bar.id, offset), staff, side)
        elif tag in ("rehearsal", "segno", "coda"):
            cursor.bar.add_sign(Sign("", cast(SignKind, tag), offset, text))
        elif tag == "metronome":
            _metronome(item, cursor, offset)
        elif tag == "dynamics" or tag in names.SIGN_GLYPHS:
            text = names.SIGN_GLYPHS.get(tag) or dynamic_of(item, draft)
            found = Direction(cursor.new_id("d", item), "dynamic", offset, text, staff, side)
            if text:
                cursor.cell.directions.append(
                    found if tag == "dynamics" else replace(found, kind="sign")
                )
        elif tag not in ("words", "other-direction") or (tag != "words" and not text):
            draft.lose(f"<{tag}>")
        elif kind := words.sign_of(text) or (text and sound is not None and _sign_in(sound)):
            cursor.bar.add_sign(Sign("", kind, offset, text))
        elif text and item.get("print-object") != "no":
            cursor.cell.directions.append(_words(item, cursor, offset, text, staff, side))
    if sound is not None:
        read_sound(sound, cursor, offset)


def read_sound(sound: Element, cursor: Cursor, offset: Fraction | None = None) -> None:
    offset = cursor.offset if offset is None else offset
    for name, value in sound.attrib.items():
        if name == "tempo":
            if pace := number(value or "0", "the tempo", 0, MOST_PACE):
                cursor.bar.add_sign(Sign("", "tempo", offset, pace=max(pace, LEAST_PACE)))
        elif name in names.SOUNDS and value != "no":
            cursor.bar.add_sign(Sign("", cast(SignKind, names.SOUNDS[name]), offset))
        else:
            cursor.draft.unused["playback"] = None


def read_harmony(harmony: Element, cursor: Cursor) -> None:
    def note(which: str) -> str:
        alter = whole(harmony.findtext(f"{which}/{which}-alter"), f"<{which}-alter>", -3, 3, 0)
        return (harmony.findtext(f"{which}/{which}-step") or "").strip() + _signs(alter)

    kind = harmony.find("kind")
    quality = (harmony.findtext("kind") or "").strip()
    suffix = names.CHORD_KINDS.get(quality, "" if quality == "other" else f" {quality}")
    if kind is not None and kind.get("text"):
        suffix = kind.get("text", "")
    text = (note("root") or harmony.findtext("function") or "") + suffix
    for degree in harmony.iterfind("degree"):
        verb = {"add": "add", "subtract": "no"}.get(degree.findtext("degree-type", ""), "")
        alter = whole(degree.findtext("degree-alter"), "<degree-alter>", -3, 3, 0)
        if degree.get("print-object") != "no":
            text += f"({'' if alter else verb}{_signs(alter)}{degree.findtext('degree-value', '')})"
    text = "N.C." if quality == "none" else text + (f"/{note('bass')}" if note("bass") else "")
    for tag in ("frame", "numeral", "inversion"):
        if harmony.find(tag) is not None:
            cursor.draft.lose(f"<{tag}>")
    staff, name = cursor.staff_of(harmony.findtext("staff")), cursor.new_id("d", harmony)
    if text := cursor.draft.text(text):
        offset, side = _offset(harmony, cursor), side_of(harmony)
        cursor.cell.directions.append(Direction(name, "chord", offset, text, staff, side))


def read_figured_bass(figures: Element, cursor: Cursor) -> None:
    rows = (
        "".join(names.FIGURE_SIGNS.get(part.text or "", part.text or "") for part in figure)
        for figure in figures.findall("figure")[:8]
    )
    if text := "\n".join(filter(None, map(cursor.draft.text, rows))):
        name, staff = cursor.new_id("d", figures), cursor.staves - 1
        cursor.cell.directions.append(Direction(name, "figures", cursor.offset, text, staff))


def dynamic_of(dynamics: Element, draft: Draft) -> str:
    return draft.text(
        " ".join(each.text or "" if "-" in each.tag else each.tag for each in dynamics)
    )


def _signs(alter: int) -> str:
    return "\u266f" * alter + "\u266d" * -alter


def _offset(element: Element, cursor: Cursor) -> Fraction:
    shift = element.findtext("offset")
    if not (shift and shift.strip()):
        return cursor.offset
    return max(cursor.time(cursor.ticks + cursor.ticks_of(shift, "<offset>")), ZERO)


def _sign_in(sound: Element) -> SignKind | None:
    kinds = (names.SOUNDS[name] for name in sound.attrib if name in names.SOUNDS)
    return cast(SignKind | None, next(kinds, "tempo" if "tempo" in sound.attrib else None))


def _words(
    item: Element, cursor: Cursor, offset: Fraction, text: str, staff: int, side: Side
) -> Direction:
    if not side and item.get("default-y", "").startswith("-"):
        side = "below"
    style, is_bold = item.get("font-style"), item.get("font-weight") == "bold"
    is_italic = style == "italic" or (style is None and not is_bold and not text[0].isupper())
    name, kind = cursor.new_id("d", item), "dynamic" if words.is_dynamic(text) else "words"
    return Direction(name, kind, offset, text, staff, side, is_bold, is_italic)  # type: ignore[arg-type]


def _metronome(item: Element, cursor: Cursor, offset: Fraction) -> None:
    beats: list[tuple[Fraction, int]] = []
    for child in item:
        if child.tag == "beat-unit" and (child.text or "").strip() in names.TYPES:
            beats.append((names.TYPES[(child.text or "").strip()], 0))
        elif child.tag == "beat-unit-dot" and beats:
            beats[-1] = beats[-1][0], min(beats[-1][1] + 1, 4)
    if not beats:
        cursor.draft.lose("a <metronome> of this form")
        return
    beat, *others = (durations.dotted(*each) for each in beats)
    count, pace = cursor.draft.text(item.findtext("per-minute")), 0.0
    with suppress(NotationError):
        if digits := re.search(r"[0-9]+(\.[0-9]+)?", count):
            pace = number(str(float(digits[0]) * 4 * beat), "the tempo", LEAST_PACE, MOST_PACE)
    count = f"{others[0].numerator}/{others[0].denominator}" if others else count
    is_shown = count and item.get("print-object") != "no"
    sign = Sign("", "tempo", offset, pace=pace)
    cursor.bar.add_sign(replace(sign, beat=beat, count=count) if is_shown else sign)


def _line(item: Element, cursor: Cursor, here: Anchor, staff: int, side: Side) -> None:
    tag, kind = item.tag, item.get("type", "")
    if kind in ("stop", "change", "discontinue"):
        cursor.close(tag, item, here, staff)
    if kind in ("stop", "discontinue", "continue"):
        return
    name = {"wedge": kind, "octave-shift": "ottava"}.get(tag, tag)
    if tag == "wedge" and kind not in ("crescendo", "diminuendo"):
        cursor.draft.lose(f"a <wedge> of the type {kind[:20]!r}")
        return
    span = Span(cursor.new_id("s", item), cast(SpanKind, name), here, here, staff, side)
    if tag == "octave-shift":
        octaves = min(max(round((whole(item.get("size"), "its size", 0, 99, 8) - 1) / 7), 1), 3)
        span = replace(span, octaves=octaves if kind == "down" else -octaves)
    elif tag == "pedal":
        span = replace(span, line="solid" if item.get("line") == "yes" else "none")
    elif tag == "bracket":
        span = replace(
            span, line="solid" if item.get("line-type", "solid") == "solid" else "dashed"
        )
    cursor.open(tag, item, span)
