"""`<attributes>`: clefs, keys, meters and the like."""

import re
from xml.etree.ElementTree import Element

from scoresync.notation.draft import MAX_STAVES_IN_PART, NotationError, within
from scoresync.notation.model import Change
from scoresync.notation.musicxml.cursor import Cursor
from scoresync.notation.musicxml.notes import pitch_of
from scoresync.notation.settings import Clef, Key, Lines, Meter, Transposition
from scoresync.notation.xml_values import number, whole

_USUAL_LINES = {"G": 2, "F": 4, "C": 3, "percussion": 3, "TAB": 5, "none": 2}
_Value = Clef | Key | Meter | Lines | Transposition


def read_attributes(attributes: Element, cursor: Cursor) -> None:
    if (staves := attributes.findtext("staves")) is not None:
        cursor.staves = max(cursor.staves, whole(staves, "<staves>", 0, MAX_STAVES_IN_PART, 1))
    for item in attributes:
        value = _value(item, cursor)
        if value is None:
            continue
        is_for_all = "number" not in item.attrib and not isinstance(value, Clef | Lines)
        own = cursor.staff_of(item.get("number") if item.tag != "for-part" else None)
        for staff in range(cursor.staves) if is_for_all else (own,):
            cursor.cell.changes.append(Change(cursor.new_id("c"), cursor.offset, staff, value))


def _value(item: Element, cursor: Cursor) -> _Value | None:
    draft = cursor.draft
    match item.tag:
        case "divisions":
            cursor.set_divisions(item.text)
        case "clef":
            sign = (item.findtext("sign") or "").strip()
            if sign not in _USUAL_LINES:
                draft.lose(f"the clef {sign[:20]!r}")
                return None
            line = whole(item.findtext("line"), "a clef's line", -4, 12, _USUAL_LINES[sign])
            shift = whole(item.findtext("clef-octave-change"), "a clef's octave", -4, 4, 0)
            return Clef(sign, line, shift)
        case "key":
            if item.find("key-octave") is not None:
                draft.lose("<key-octave>")
            return _key(item)
        case "time":
            return _meter(item)
        case "transpose":
            return _transposition(item)
        case "for-part":
            interval = item.find("part-transpose")
            return None if interval is None else _transposition(interval)
        case "staff-details":
            if any(child.tag != "staff-lines" for child in item):
                draft.unused["staff sizes and tunings"] = None
            lines = item.findtext("staff-lines")
            return None if lines is None else Lines(whole(lines, "<staff-lines>", 0, 16, 5))
        case "measure-style":
            # The engraver gathers rests by itself, and the notes under a simile are all there.
            draft.unused["measure styles"] = None
        case "staves" | "instruments" | "part-symbol":
            pass
        case tag:
            draft.lose(f"<{tag}>")
    return None


def _key(key: Element) -> Key:
    pairs = zip(key.findall("key-step")[:14], key.findall("key-alter"), strict=False)
    own = tuple(
        (pitch_of(step.text, "0").step, number(alter.text, "<key-alter>", -4, 4))
        for step, alter in pairs
    )
    mode = (key.findtext("mode") or "").strip()[:20]
    return Key(whole(key.findtext("fifths"), "<fifths>", -14, 14, 0), mode, own)


def _meter(time: Element) -> Meter:
    terms = []
    for beats, value in zip(time.findall("beats"), time.findall("beat-type"), strict=False):
        if not re.fullmatch(r"[0-9+ ]{1,40}", (beats.text or "").strip()):
            raise NotationError(
                f"<beats> must be a number or a sum, not {(beats.text or '')[:20]!r}"
            )
        counts = tuple(whole(each, "<beats>", 1, 256) for each in (beats.text or "").split("+"))
        terms.append((counts, whole(value.text, "<beat-type>", 1, 1024)))
    within(len(terms), 0, 8, "the number of terms in a meter")
    symbol = time.get("symbol", "")
    if time.get("print-object") == "no":
        symbol = "hidden"
    known = ("common", "cut", "single-number", "hidden")
    return Meter(tuple(terms), symbol if symbol in known else "")


def _transposition(element: Element) -> Transposition:
    semitones = whole(element.findtext("chromatic"), "<chromatic>", -48, 48, 0)
    steps = whole(element.findtext("diatonic"), "<diatonic>", -28, 28, round(semitones * 7 / 12))
    octaves = whole(element.findtext("octave-change"), "<octave-change>", -4, 4, 0)
    return Transposition(steps + 7 * octaves, semitones + 12 * octaves)
