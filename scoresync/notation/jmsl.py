"""JMSL's score XML, as MaxScore saves it."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from scoresync.notation import durations
from scoresync.notation.draft import MAX_HEADS, BarDraft, CellDraft, Draft, NotationError, within
from scoresync.notation.model import (
    ZERO,
    Anchor,
    Change,
    Direction,
    Figure,
    Head,
    Marker,
    Score,
    Sign,
    Span,
    SpanKind,
)
from scoresync.notation.settings import SEMITONES, Clef, Key, Lines, Meter, Pitch, Transposition
from scoresync.notation.vocabulary import accidental_for
from scoresync.notation.xml_values import number, whole

ROOTS = ("jmslscoredoc", "score")
CLEFS = (Clef("G", 2), Clef("C", 3), Clef("C", 4), Clef("F", 4), Clef("percussion", 3))
_BARLINES = {"DOUBLE": "light-light", "PERIOD": "light-heavy", "NONE": "none"}
_ALTERATIONS = (0.0, 1.0, -1.0, 0.0, -2.0, 2.0, -0.5, -1.5, 0.5, 1.5)
_DYNAMICS = ("", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")
_MARKS = {
    1: ("accent",),
    2: ("staccato",),
    3: ("tenuto",),
    4: ("strong-accent",),
    5: ("accent", "staccato"),
    6: ("accent", "tenuto"),
    7: ("strong-accent", "staccato"),
    8: ("fermata",),
    9: ("harmonic",),
    14: ("inverted-mordent",),
    15: ("mordent",),
    **dict.fromkeys((10, 11, 12, 13), ("trill-mark",)),
    20: ("breath-mark",),
    21: ("fermata",),
}
_TRILL_SIGNS = {11: "flat", 12: "sharp", 13: "natural"}
_SHAPES = {
    0: "",
    1: "",
    2: "X_HEAD",
    3: "X_HEAD",
    4: "CIRCLEX",
    5: "DIAMOND",
    6: "DIAMOND",
    7: "TRIANG_UP",
    8: "TRIANG_UP",
    9: "TRIANG",
    10: "TRIANG",
    12: "RHYTHMIC",
}
_RUNS: tuple[tuple[str, str, SpanKind, int], ...] = (
    ("SLUROUT", "true", "slur", 0),
    ("WEDGE", "cresc", "crescendo", 0),
    ("WEDGE", "decresc", "diminuendo", 0),
    ("OTTAVA", "alta", "ottava", 1),
    ("OTTAVA", "bassa", "ottava", -1),
)


@dataclass
class _Track:
    """A voice through the whole piece, since its flags join each note to the next."""

    notes: list[tuple[Element, Figure, BarDraft, CellDraft]] = field(default_factory=list)
    tied: set[Pitch] = field(default_factory=set)


def read_jmsl(root: Element) -> Score:
    score = root if root.tag == "score" else root.find("score")
    if score is None:
        raise NotationError("there is no <score> in it")
    reader = _Reader(score)
    for index, measure in enumerate(score.findall("measure")):
        try:
            reader.read_measure(measure, reader.draft.bar(index))
        except NotationError as error:
            raise NotationError(f"bar {index + 1}: {error}") from None
    for track in reader.tracks.values():
        _add_spans(track)
    return reader.draft.finished()


class _Reader:
    def __init__(self, score: Element) -> None:
        self.draft = draft = Draft()
        self.tracks: dict[tuple[int, int], _Track] = {}
        self._in_force: dict[tuple[int, type], object] = {}
        self._pace = 0.0
        self._instruments = {i.get("InsIndex"): i for i in score.iterfind("orchestra/*")}
        fields = ("NAME", "SUBTITLE", "COMPOSER", "COPYRIGHT")
        for ours, theirs in zip(("title", "subtitle", "composer", "rights"), fields, strict=True):
            draft.credits[ours] = draft.text(score.get(theirs))
        draft.unused = {"page layout": None, "playback": None}
        staves = {_index(staff): staff for staff in reversed(score.findall("measure/staff"))}
        for index in range(max(staves, default=0) + 1):
            instrument = self._instrument(staves.get(index, Element("")))
            name = instrument.get("Name") if score.get("InstrumentNamesVisible") != "false" else ""
            draft.add_part(draft.text(name))
        if any("userbean" in element.tag.lower() for element in score.iter()):
            draft.lose("the graphics of user beans")

    def read_measure(self, measure: Element, bar: BarDraft) -> None:
        beats, _, value = measure.get("TIMESIG", "4 4").strip().partition(" ")
        meter = Meter.of(whole(beats, "TIMESIG", 1, 256), whole(value, "TIMESIG", 1, 1024))
        bar.least_length = meter.length
        bar.barline = _BARLINES.get(measure.get("BARLINE", ""), "regular")
        bar.opens_repeat = _flag(measure, "REPEATSTART")
        if _flag(measure, "REPEATEND"):
            bar.times = 1 + whole(measure.get("NUMREPEATS"), "NUMREPEATS", 0, 98, 1)
        pace = number(measure.get("TEMPO") or str(self._pace or 60), "TEMPO", 1, 2000)
        if pace != self._pace:
            self._pace = pace
            bar.add_sign(Sign("", "tempo", ZERO, "", pace, Fraction(1, 4), f"{pace:g}"))
        if text := self.draft.text(measure.get("MEASURETEXT")):
            bar.cell(0).directions.append(
                Direction(f"{bar.id}d", "words", ZERO, text, side="above")
            )
        for staff in measure.iterfind("staff"):
            part = _index(staff)
            self._read_settings(staff, meter, part, bar)
            for track in staff.iterfind("track"):
                self._read_track(track, part, bar)

    def _instrument(self, staff: Element) -> Element:
        return self._instruments.get(staff.get("INSTRUMENTINDEX"), Element(""))

    def _read_settings(self, staff: Element, meter: Meter, part: int, bar: BarDraft) -> None:
        count = whole(staff.get("KEYSIGNUMACC"), "KEYSIGNUMACC", 0, 7, 0)
        semitones = whole(self._instrument(staff).get("Transposition"), "Transposition", -48, 48, 0)
        if any(staff.get(f"EXTENDEDLINES{side}", "0") != "0" for side in ("ABOVE", "BELOW")):
            self.draft.lose("extra staff lines")
        values: tuple[Clef | Key | Meter | Lines | Transposition, ...] = (
            CLEFS[whole(staff.get("CLEF"), "CLEF", 0, len(CLEFS) - 1, 0)],
            Key(-count if staff.get("KEYSIGTYPE") == "1" else count),
            meter,
            Transposition(round(semitones * 7 / 12), semitones),
        )
        changes = bar.cell(part).changes
        for value in values:
            if self._in_force.get((part, type(value)), Transposition()) != value:
                self._in_force[part, type(value)] = value
                changes.append(Change(f"p{part + 1}{bar.id}c{len(changes) + 1}", ZERO, 0, value))

    def _read_track(self, element: Element, part: int, bar: BarDraft) -> None:
        voice, cell, offset = _index(element) + 1, bar.cell(part), ZERO
        track = self.tracks.setdefault((part, voice), _Track())
        for main in element.iterfind("note"):
            for note in (*main.iterfind("gracenote"), main):
                name = f"p{part + 1}{bar.id}n{len(cell.figures) + 1}"
                is_grace = note is not main or _flag(note, "ISGRACENOTE")
                figure = self._figure(note, name, offset, voice, is_grace, track)
                cell.figures.append(figure)
                track.notes.append((note, figure, bar, cell))
                offset += figure.duration
                if level := _DYNAMICS[whole(note.get("DYN"), "DYN", 0, 8, 0)]:
                    cell.directions.append(Direction(f"{name}.d", "dynamic", figure.offset, level))
                if text := self._label(note):
                    words = Direction(
                        f"{name}.w", "chord", figure.offset, text
                    )  # to keep by its note
                    cell.directions.append(words)
        cell.length = max(cell.length, offset)

    def _label(self, note: Element) -> str:
        text, midi = self.draft.text(note.get("TEXT")), _midi(note)
        computed = {
            "$MIDICENTS": f"{100 * midi:.0f}",
            "$FREQUENCY": f"{440 * 2 ** ((midi - 69) / 12):.1f}",
        }
        if text.startswith("$") and text not in computed:
            self.draft.lose(f"the computed label {text[:20]}")
            return ""
        return computed.get(text, text)

    def _figure(
        self, note: Element, name: str, offset: Fraction, voice: int, is_grace: bool, track: _Track
    ) -> Figure:
        value = Fraction(1, 2 ** whole(note.get("NOTEDUR"), "NOTEDUR", 0, 8, 2))
        dots, count = (
            whole(note.get(n), n, 0, most, 0) for n, most in (("DOTS", 4), ("TUPLET", 99))
        )
        duration, ratio = durations.dotted(value, dots), None
        if count > 1:
            quarters = number(note.get("DURATION") or "0", "DURATION", 0, 999)
            usual = 1 << ((count - 1).bit_length() - 1)
            ratio = count, round(count * quarters / 4 / duration) or usual
            duration /= Fraction(*ratio)
        sounds = [each for each in (note, *note.iterfind("interval")) if _midi(each)]
        within(len(sounds), 0, MAX_HEADS, "the number of notes in a chord")
        heads = tuple(
            self._head(each, f"{name}.h{n or ''}", track.tied) for n, each in enumerate(sounds)
        )
        if not is_grace:
            track.tied = {head.pitch for head in heads if head.ties_on}
        codes = [whole(code, "MARK", 0, 999, 0) for code in note.get("MARK", "").split("_")[:16]]
        stem = {"1": "up", "2": "down"}.get(note.get("STEMINFO", ""), "")
        figure = Figure(name, offset, ZERO if is_grace else duration, value, dots, heads, voice)
        return replace(
            figure,
            stem="none"
            if note.get("STEMVISIBLE") == "false"
            else stem * _flag(note, "STEMINFOOVERRIDE"),
            joins=8 * _flag(note, "BEAMEDOUT"),
            markers=self._markers(name, codes),
            ratio=ratio,
            grace=("slashed" if 19 in codes else "plain") * is_grace,
            is_visible=note.get("VISIBLE") != "false",
            tremolo=next((code - 15 for code in codes if 16 <= code <= 18), 0),
        )

    def _markers(self, name: str, codes: list[int]) -> tuple[Marker, ...]:
        markers: list[Marker] = []
        for code in codes:
            if code > 21:
                self.draft.lose(f"the mark {code}")
            markers += [Marker("", m, "below" if code == 21 else "") for m in _MARKS.get(code, ())]
            if code in _TRILL_SIGNS:
                markers.append(Marker("", "accidental-mark", text=_TRILL_SIGNS[code]))
        return tuple(replace(marker, id=f"{name}.m{n}") for n, marker in enumerate(markers, 1))

    def _head(self, note: Element, name: str, tied: set[Pitch]) -> Head:
        code, shape = whole(note.get("ACCINFO"), "ACCINFO", 0, 999, 0), note.get("NOTEHEAD")
        known = _SHAPES.get(whole(shape, "NOTEHEAD", 0, 9999, 0))
        if known is None:
            self.draft.lose(f"the note head {shape}")
        if code >= len(_ALTERATIONS):
            self.draft.lose(f"the accidental {code}")
        alter = _ALTERATIONS[code] if code < len(_ALTERATIONS) else 0.0
        pitch, policy = (
            _spelled(_midi(note), alter, note.get("ACCPREF") == "1"),
            note.get("ACCVISPOLICY"),
        )
        if abs(pitch.midi - _midi(note)) > 0.01:
            self.draft.unused["tuning finer than the accidentals show"] = None
        return Head(
            name,
            pitch,
            accidental={"1": "none", "2": accidental_for(pitch.alter)}.get(policy or "", ""),
            ties_on=_flag(note, "TIEDOUT"),
            is_tied=pitch in tied,
            shape=known or "",
            is_visible="false" not in (note.get("NOTEHEADVISIBLE"), note.get("VISIBLE")),
        )


def _spelled(midi: float, alter: float, prefers_flats: bool) -> Pitch:
    """A note that its key alters has no accidental of its own, and then lies on a black key."""
    octave = int((midi - alter) // 12) - 1
    steps = range(7 * octave, 7 * octave + len(SEMITONES) + 1)
    nearest = Pitch(min(steps, key=lambda step: abs(Pitch(step, alter).midi - midi)), alter)
    if abs(nearest.midi - midi) < 0.75:
        return nearest
    alter = -1.0 if prefers_flats else 1.0
    return Pitch(min(steps, key=lambda step: abs(Pitch(step, alter).midi - midi)), alter)


def _add_spans(track: _Track) -> None:
    notes = track.notes

    def add(first: int, last: int, kind: SpanKind, octaves: int = 0) -> None:
        (_, start, start_bar, cell), (_, end, end_bar, _) = notes[first], notes[last]
        joins = kind in ("slur", "glissando")
        begin = Anchor(start_bar.id, start.offset, start.id * joins)
        until = Anchor(end_bar.id, end.offset + end.duration * (not joins), end.id * joins)
        if first < last or not joins:
            cell.spans.append(Span(f"{start.id}.{kind}", kind, begin, until, octaves=octaves))

    for attribute, wanted, kind, octaves in _RUNS:
        flags = [note.get(attribute, "").lower() == wanted for note, *_ in notes]
        for is_set, run in groupby(range(len(notes)), flags.__getitem__):
            if is_set and (members := list(run)):
                add(members[0], min(members[-1] + (kind == "slur"), len(notes) - 1), kind, octaves)
    for index, (note, *_) in enumerate(notes[:-1]):
        if _flag(note, "GLISSOUT"):
            add(index, index + 1, "glissando")


def _midi(note: Element) -> float:
    return number(note.get("PITCH") or "0", "PITCH", 0, 140)


def _index(element: Element) -> int:
    return whole(element.get("INDEX"), "INDEX", 0, 127, 0)


def _flag(element: Element, name: str) -> bool:
    return element.get(name, "").lower() == "true"
