"""One Guido voice, to events in absolute time. Bars come later, when all voices are known."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

from scoresync.notation import words
from scoresync.notation.draft import MAX_HEADS, MAX_PARTS, MAX_REPEATS, Draft, NotationError, within
from scoresync.notation.guido import values
from scoresync.notation.guido.syntax import Chord, Item, Note, Tag
from scoresync.notation.model import ZERO, Direction, Ending, Sign, SignKind, SpanKind
from scoresync.notation.settings import Clef, Key, Meter, Pitch
from scoresync.notation.vocabulary import MARKERS
from scoresync.notation.xml_values import number, whole

_SHORT_NAMES = {
    "bm": "beam",
    "b": "beam",
    "sl": "slur",
    "i": "intensity",
    "intens": "intensity",
    "t": "text",
    "stacc": "staccato",
    "ten": "tenuto",
    "cresc": "crescendo",
    "oct": "octava",
    **dict.fromkeys(("dim", "decresc", "decrescendo"), "diminuendo"),
    "instr": "instrument",
    "trem": "tremolo",
    "mord": "mordent",
    "acc": "accidental",
    "marcato": "strong-accent",
    "trill": "trill-mark",
    "pizz": "pizzicato",
    "fing": "fingering",
    "breathMark": "breath-mark",
    "rit": "ritardando",
    "accel": "accelerando",
    "label": "text",
}
_SPANS: tuple[SpanKind, ...] = ("slur", "crescendo", "diminuendo", "glissando", "tuplet")
_SIGNS: dict[str, tuple[SignKind, str]] = {
    "segno": ("segno", ""),
    "coda": ("coda", ""),
    "daCapo": ("da capo", "D.C."),
    "daCapoAlFine": ("da capo", "D.C. al Fine"),
    "dalSegno": ("dal segno", "D.S."),
    "dalSegnoAlFine": ("dal segno", "D.S. al Fine"),
    "daCoda": ("to coda", "To Coda"),
    "fine": ("fine", "Fine"),
    "ritardando": ("tempo", "rit."),
    "accelerando": ("tempo", "accel."),
}
_BARLINES = {"bar": "regular", "doubleBar": "light-light", "endBar": "light-heavy"}
_STEMS = {"stemsUp": "up", "stemsDown": "down", "stemsOff": "none", "stemsAuto": ""}
_SHAPES = {"x": "X_HEAD", "diamond": "DIAMOND", "square": "SQUARE", "triangle": "TRIANG_UP"}
_APPEARANCE = re.compile(
    r".*Format|new\w+|space|colou?r|auto|set|units|systemLayout|heads\w+|accol\w*"
)


@dataclass
class Event:
    """`more` holds further fields of its figure."""

    time: Fraction
    duration: Fraction
    staff: int
    pitches: list[Pitch]
    more: dict[str, Any]
    shape: str = ""
    forces_accidentals: bool = False
    tied_on: set[Pitch] = field(default_factory=set)
    markers: list[tuple[str, str]] = field(default_factory=list)
    syllable: str = ""


@dataclass
class Outline:
    """What all voices say of the bars, by time."""

    barlines: dict[Fraction, str] = field(default_factory=dict)
    meters: dict[Fraction, Meter] = field(default_factory=dict)
    repeats_from: set[Fraction] = field(default_factory=set)
    repeats_to: set[Fraction] = field(default_factory=set)
    endings: list[tuple[Fraction, Fraction, Ending]] = field(default_factory=list)
    signs: list[tuple[Fraction, Sign]] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)


class Voice:
    def __init__(self, items: list[Item], staff: int, outline: Outline, draft: Draft) -> None:
        self.staff, self.time, self._outline, self._draft = staff, ZERO, outline, draft
        self.events: list[Event] = []
        self.changes: list[tuple[Fraction, int, Clef | Key]] = []
        self.directions: list[Direction] = []
        self.spans: list[tuple[SpanKind, Event, Event, dict[str, Any]]] = []
        self._more: dict[str, Any] = {}
        self._shape, self._detune = "", 0.0
        self._chord: Event | None = None
        self._open: dict[tuple[str, str], tuple[Tag, int]] = {}
        self._walk(items)
        for tag, first in self._open.values():
            self._range(tag, first)

    def _walk(self, items: list[Item]) -> None:
        for item in items:
            if isinstance(item, Note):
                self._note(item)
            elif isinstance(item, Chord) and self._chord is None:
                self._chord = chord = self._event(ZERO)
                self._walk(item.items)
                self._chord = None
                self._advance(chord)
            elif isinstance(item, Chord):
                self._walk(item.items)
            else:
                self._tag(item)

    def _event(self, duration: Fraction) -> Event:
        self.events.append(
            Event(self.time, duration, self.staff, [], dict(self._more), self._shape)
        )
        return self.events[-1]

    def _note(self, note: Note) -> None:
        event = self._chord or self._event(note.duration)
        event.duration = max(event.duration, note.duration)
        if note.pitch:
            event.pitches.append(note.pitch._replace(alter=note.pitch.alter + self._detune))
            within(len(event.pitches), 1, MAX_HEADS, "the number of notes in a chord")
        event.more["is_visible"] = note.is_visible or bool(event.pitches)
        if self._chord is None:
            self._advance(event)

    def _advance(self, event: Event) -> None:
        self.time += ZERO if "grace" in event.more else event.duration
        if self.time.denominator > 10**9:
            raise NotationError("its tuplets divide the time more finely than the limit of 10^9")

    def _tag(self, tag: Tag) -> None:
        base, edge = re.fullmatch(r"(\w+?)(Begin|End)?", tag.name).groups()  # type: ignore[union-attr]
        if base == "repeat":
            (self._outline.repeats_to if edge == "End" else self._outline.repeats_from).add(
                self.time
            )
            self._walk(tag.items or [])
            return
        tag.name = name = _SHORT_NAMES.get(base, base)
        first = len(self.events) - (self._chord is not None)
        if edge == "Begin":
            self._open[name, tag.label] = tag, first
        elif edge == "End":
            if (name, tag.label) in self._open:
                self._range(*self._open.pop((name, tag.label)))
        elif name == "octava" and tag.items is None:
            if (name, "") in self._open:
                self._range(*self._open.pop((name, "")))
            self._open[name, ""] = tag, first
        else:
            before = dict(self._more), self._shape, self._detune
            is_done = self._state(tag) or self._here(tag)
            self._walk(tag.items or [])
            if tag.items is not None:
                self._more, self._shape, self._detune = before
            if not is_done:
                self._range(tag, first if tag.items is not None else max(len(self.events) - 1, 0))

    def _state(self, tag: Tag) -> bool:
        """A tag that holds for its range, or from here on."""
        if tag.name in _STEMS:
            self._more["stem"] = _STEMS[tag.name]
        elif tag.name in ("beamsOff", "beamsAuto"):
            self._more["joins"] = 0 if tag.name == "beamsOff" else None
        elif tag.name in ("grace", "cue") and tag.items is not None:
            is_slashed = len(tag.items) == 1
            grace = {"grace": "slashed" if is_slashed else "plain"}
            self._more |= grace if tag.name == "grace" else {"is_cue": True}
        elif tag.name == "alter":
            self._detune = number(tag.value("detune"), "\\alter", -1, 1)
        elif tag.name == "noteFormat" and tag.value("style") in _SHAPES:
            self._shape = _SHAPES[tag.value("style")]
        elif tag.name == "staff":
            self.staff = whole(tag.value("id"), "\\staff", 1, MAX_PARTS) - 1
        elif _APPEARANCE.fullmatch(tag.name):
            self._draft.unused["page layout"] = None
        else:
            return False
        return True

    def _here(self, tag: Tag) -> bool:
        """A tag that happens at this time."""
        outline, name, time = self._outline, tag.name, self.time
        text = self._draft.text(tag.value("type", "text", "name", "key", "tempo", "textformat"))
        if name in ("clef", "key"):
            value = values.clef(text) if name == "clef" else values.key(text)
            self.changes.append((time, self.staff, value))
        elif name == "meter":
            outline.meters[time] = values.meter(text)
        elif name in _BARLINES:
            outline.barlines[time] = max(_BARLINES[name], outline.barlines.get(time, ""), key=len)
        elif name in ("title", "composer"):
            self._draft.credits[name] = text
        elif name == "instrument":
            outline.names[self.staff] = text
        elif name == "tempo":
            mark = tag.named.get("bpm") or "".join(tag.values[1:2])
            outline.signs.append((time, values.tempo(text, mark)))
        elif name == "mark" or name in _SIGNS:
            kind, text = _SIGNS.get(name, ("rehearsal", text))
            outline.signs.append((time, Sign("", kind, ZERO, text)))
        elif name in ("intensity", "text", "harmony"):
            is_dynamic = name == "intensity" or words.is_dynamic(text)
            found = "chord" if name == "harmony" else "dynamic" if is_dynamic else "words"
            if text:
                self.directions.append(Direction("", found, time, text, self.staff))  # type: ignore[arg-type]
        else:
            return False
        return True

    def _range(self, tag: Tag, first: int) -> None:
        events, name = self.events[first:], tag.name
        notes = [event for event in events if event.pitches]
        text = self._draft.text(tag.value("text", "type", "format", "mark", "i", "style", "s"))
        if name == "bow":
            name = "up-bow" if text == "up" else "down-bow"
        if not events:
            self._draft.lose(f"\\{name[:30]} on no notes")
        elif name in _SPANS:
            self._span(name, events if name == "tuplet" else notes or events, text)
        elif name == "octava":
            if octaves := whole(text, "\\octava", -3, 3, 0):
                self.spans.append(("ottava", events[0], events[-1], {"octaves": octaves}))
        elif name == "tie":
            for event, after in pairwise(events):
                event.tied_on |= set(event.pitches) & set(after.pitches)
        elif name == "beam":
            for event in events:
                event.more["joins"] = 0 if event is events[-1] else 8
        elif name == "volta":
            passes = tuple(map(int, re.findall(r"[0-9]{1,2}", text)))[:MAX_REPEATS]
            self._outline.endings.append((events[0].time, self.time, Ending(passes, text)))
        elif name == "lyrics":
            for event, syllable in zip(notes, re.findall(r"[^\s-]+-?", text), strict=False):
                event.syllable = syllable
        elif name in ("tremolo", "arpeggio", "accidental"):
            for event in notes:
                event.forces_accidentals |= name == "accidental"
                if name != "accidental":
                    event.more[name] = (
                        min(text.count("/") or 3, 5) if name == "tremolo" else "plain"
                    )
        elif name in MARKERS or name == "symbol":
            marker = (text, "") if name == "symbol" else (name, text * (name == "fingering"))
            for event in events if name == "fermata" else notes:
                event.markers = [*event.markers[:30], marker]
        else:
            self._draft.lose(f"\\{name[:30]}")

    def _span(self, kind: SpanKind, events: list[Event], text: str) -> None:
        if kind == "glissando":
            self.spans += [(kind, event, after, {}) for event, after in pairwise(events)]
        elif kind == "tuplet":
            shown = re.sub(r"[^0-9:]", "", text)[:7]
            self.spans.append((kind, events[0], events[-1], {"text": shown}))
        elif kind != "slur" or len(events) > 1:
            self.spans.append((kind, events[0], events[-1], {}))
