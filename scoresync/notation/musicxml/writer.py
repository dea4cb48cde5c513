"""A score to a MusicXML 4.0 document, with the graph's ids."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from xml.etree.ElementTree import Element, indent, tostring

from scoresync.notation.model import ZERO, Bar, Cell, Change, Score, Span
from scoresync.notation.musicxml.direction_writer import direction_of, line_of, sign_of
from scoresync.notation.musicxml.elements import add
from scoresync.notation.musicxml.note_writer import NoteWriter
from scoresync.notation.musicxml.numbering import numbered_spans
from scoresync.notation.settings import LETTERS, Clef, Key, Lines, Meter, Transposition

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_ORDER = (Key, Meter, Clef, Lines, Transposition)


def write_musicxml(score: Score) -> bytes:
    root = Element("score-partwise", version="4.0")
    if score.title:
        add(add(root, "work"), "work-title", score.title)
    if score.subtitle:
        add(root, "movement-title", score.subtitle)
    identification = add(root, "identification")
    for role, name in (("composer", score.composer), ("lyricist", score.lyricist)):
        if name:
            add(identification, "creator", name, type=role)
    if score.rights:
        add(identification, "rights", score.rights)
    add(add(identification, "encoding"), "software", "scoresync")
    _write_part_list(add(root, "part-list"), score)
    for index, part in enumerate(score.parts):
        _PartWriter(score, index).write(add(root, "part", id=part.id))
    indent(root)
    return (_PROLOGUE + tostring(root, "unicode") + "\n").encode(errors="replace")


def _write_part_list(listing: Element, score: Score) -> None:
    for index, part in enumerate(score.parts):
        for number, bracket in enumerate(score.brackets, 1):
            if bracket.first == index:
                group = add(listing, "part-group", type="start", number=number)
                add(group, "group-symbol", bracket.symbol)
                add(group, "group-barline", "yes" if bracket.joins_barlines else "no")
        entry = add(listing, "score-part", id=part.id)
        add(entry, "part-name", part.name)
        if part.short_name:
            add(entry, "part-abbreviation", part.short_name)
        for number, bracket in enumerate(score.brackets, 1):
            if bracket.last == index:
                add(listing, "part-group", type="stop", number=number)


class _PartWriter:
    def __init__(self, score: Score, part: int) -> None:
        self._score, self._part, self._staves = score, part, score.parts[part].staves
        self._whole = math.lcm(*(time.denominator for time in self._times()), 4)
        self._ends: dict[str, list[tuple[Fraction, Span, str, int]]] = {}
        on_figures: dict[str, list[tuple[Span, str, int]]] = {}
        for span, number in numbered_spans(score, part):
            for anchor, edge in ((span.start, "start"), (span.end, "stop")):
                if anchor.figure:
                    on_figures.setdefault(anchor.figure, []).append((span, edge, number))
                else:
                    self._ends.setdefault(anchor.bar, []).append(
                        (anchor.offset, span, edge, number)
                    )
        self._notes = NoteWriter(self._whole, self._staves, on_figures)
        self._time = ZERO

    def write(self, part: Element) -> None:
        bars = self._score.bars
        for index, bar in enumerate(bars):
            measure, self._time = add(part, "measure", number=bar.label), ZERO
            if bar.opens_repeat or (bar.ending and bar.ending.is_first):
                _write_opening(add(measure, "barline", location="left"), bar)
            self._write_cell(measure, bar, bar.cells[self._part], is_first=index == 0)
            after = bars[index + 1].ending if index + 1 < len(bars) else None
            _write_closing(measure, bar, ends_ending=after is None or after.is_first)

    def _times(self) -> Iterator[Fraction]:
        for bar in self._score.bars:
            cell = bar.cells[self._part]
            yield from (cell.length, bar.length, *(figure.duration for figure in cell.figures))
            yield from (a.offset for span in cell.spans for a in (span.start, span.end))
            for items in (cell.figures, cell.changes, cell.directions, bar.signs):
                yield from (item.offset for item in items)

    def _write_cell(self, measure: Element, bar: Bar, cell: Cell, *, is_first: bool) -> None:
        """Whatever is not a figure goes among the first voice, with an offset if need be."""
        others: list[tuple[Fraction, Element]] = []
        meters = (change.to for change in cell.changes if isinstance(change.to, Meter))
        self._notes.meter = next(meters, self._notes.meter)
        changes = {at: list(run) for at, run in groupby(cell.changes, attrgetter("offset"))}
        for at, run in ({ZERO: [], **changes} if is_first else changes).items():
            others.append((at, self._attributes(run, is_first and not at)))
        signs = bar.signs if self._part == 0 else ()
        others += [(min(sign.offset, bar.length), sign_of(sign)) for sign in signs]
        others += [(each.offset, direction_of(each, self._staves)) for each in cell.directions]
        for at, span, edge, number in self._ends.get(bar.id, ()):
            others.append((at, line_of(span, edge, number, self._staves)))
        others.sort(key=lambda other: other[0])
        for voice in sorted({figure.voice for figure in cell.figures}):
            figures = [figure for figure in cell.figures if figure.voice == voice]
            for index, figure in enumerate(figures):
                self._go_to(measure, figure.offset, voice)
                while others and others[0][0] <= figure.offset:
                    self._write_other(measure, *others.pop(0))
                self._go_to(measure, figure.offset, voice)
                self._notes.write(measure, figures, index)
                self._time += figure.duration
        for other in others:
            self._write_other(measure, *other)
        reached = max((figure.offset + figure.duration for figure in cell.figures), default=ZERO)
        if cell.length > reached:
            self._go_to(measure, cell.length, cell.figures[-1].voice if cell.figures else 1)

    def _write_other(self, measure: Element, offset: Fraction, element: Element) -> None:
        if element.tag in ("attributes", "figured-bass"):
            self._go_to(measure, offset, 0)
        elif offset != self._time:
            shift = Element("offset")
            shift.text = str(int((offset - self._time) * self._whole))
            element.insert(sum(child.tag not in ("staff", "sound") for child in element), shift)
        measure.append(element)

    def _go_to(self, measure: Element, offset: Fraction, voice: int) -> None:
        if offset < self._time:
            add(add(measure, "backup"), "duration", int((self._time - offset) * self._whole))
        elif offset > self._time:
            forward = add(measure, "forward")
            add(forward, "duration", int((offset - self._time) * self._whole))
            if voice:
                add(forward, "voice", voice)
        self._time = offset

    def _attributes(self, changes: list[Change], is_first: bool) -> Element:
        attributes = Element("attributes")
        if is_first:
            add(attributes, "divisions", self._whole // 4)
        for kind in _ORDER:
            if kind is Clef and is_first and self._staves > 1:
                add(attributes, "staves", self._staves)
            own = {change.staff: change.to for change in changes if isinstance(change.to, kind)}
            is_shared = len(own) == self._staves and len(set(own.values())) == 1
            if is_shared and (kind not in (Clef, Lines) or self._staves == 1):
                _write_setting(attributes, own[0])
            else:
                for staff, value in own.items():
                    _write_setting(attributes, value).set("number", str(staff + 1))
        return attributes


def _write_setting(parent: Element, value: Clef | Key | Meter | Lines | Transposition) -> Element:
    fields: list[tuple[str, object]]
    match value:
        case Key():
            tag, fields = "key", [("fifths", value.fifths), ("mode", value.mode or None)]
            own = [(("key-step", LETTERS[n]), ("key-alter", f"{a:g}")) for n, a in value.own]
            fields = [field for pair in own for field in pair] or fields
        case Meter():
            pairs = [(("beats", "+".join(map(str, b))), ("beat-type", v)) for b, v in value.terms]
            tag, fields = (
                "time",
                [field for pair in pairs for field in pair] or [("senza-misura", "")],
            )
        case Clef():
            tag, fields = "clef", [("sign", value.sign), ("line", value.line)]
            fields.append(("clef-octave-change", value.octaves or None))
        case Lines():
            tag, fields = "staff-details", [("staff-lines", value.count)]
        case Transposition():
            octaves = int(value.semitones / 12)
            tag, fields = "transpose", [("diatonic", value.steps - 7 * octaves)]
            fields += [
                ("chromatic", value.semitones - 12 * octaves),
                ("octave-change", octaves or None),
            ]
    element = add(parent, tag)
    for name, text in fields:
        if text is not None:
            add(element, name, text)
    if isinstance(value, Meter) and value.symbol:
        element.set(
            *(("print-object", "no") if value.symbol == "hidden" else ("symbol", value.symbol))
        )
    return element


def _write_opening(barline: Element, bar: Bar) -> None:
    if bar.ending and bar.ending.is_first:
        passes = ", ".join(map(str, bar.ending.passes))
        add(barline, "ending", bar.ending.text, number=passes or " ", type="start")
    if bar.opens_repeat:
        add(barline, "repeat", direction="forward")


def _write_closing(measure: Element, bar: Bar, *, ends_ending: bool) -> None:
    barline = Element("barline", location="right")
    if bar.barline != "regular" or bar.times:
        add(barline, "bar-style", "light-heavy" if bar.times else bar.barline)
    if bar.ending and ends_ending:
        passes = ", ".join(map(str, bar.ending.passes))
        kind = "stop" if bar.ending.is_closed else "discontinue"
        add(barline, "ending", number=passes or " ", type=kind)
    if bar.times:
        add(barline, "repeat", direction="backward", times=bar.times if bar.times != 2 else None)
    if len(barline):
        measure.append(barline)
