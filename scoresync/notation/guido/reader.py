"""Guido to a score: each staff is a part, and a note that crosses a bar line is tied over it."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from itertools import pairwise

from msgspec.structs import replace

from scoresync.notation import durations
from scoresync.notation.draft import MAX_BARS, Draft, within
from scoresync.notation.guido.syntax import parse
from scoresync.notation.guido.voice import Event, Outline, Voice
from scoresync.notation.model import (
    ZERO,
    Anchor,
    Bracket,
    Change,
    Figure,
    Head,
    Marker,
    Score,
    Span,
    Syllable,
)
from scoresync.notation.settings import Clef, Key, Meter, Pitch
from scoresync.notation.vocabulary import accidental_for

_CLOSE_A_BAR = ("da capo", "dal segno", "to coda", "fine")


def read_guido(text: str, meter: Meter | None = None) -> Score:
    """`meter` holds until the text gives its own."""
    draft, outline, voices = Draft(), Outline(), list[Voice]()
    for items in parse(text):
        staff = max((voice.staff + 1 for voice in voices), default=0)
        voices.append(Voice(items, staff, outline, draft))
    staves = sorted({event.staff for voice in voices for event in voice.events})
    for staff in staves:
        draft.add_part(outline.names.get(staff, ""))
    if len(staves) > 1:
        draft.brackets.append(Bracket("g1", 0, len(staves) - 1))
    end = max((voice.time for voice in voices), default=ZERO)
    if staves and end:
        builder = _Builder(draft, outline, _bar_starts(outline, end, meter or Meter()), staves)
        for number, voice in enumerate(voices, 1):
            builder.add_voice(voice, number)
    return draft.finished()


def _bar_starts(outline: Outline, end: Fraction, meter: Meter) -> list[Fraction]:
    """And the end. Unmeasured music has only the bar lines that it asks for."""
    repeats = outline.repeats_from | outline.repeats_to
    given = sorted({*outline.barlines, *outline.meters, *repeats, end})
    starts = [ZERO]
    while starts[-1] < end:
        within(len(starts), 1, MAX_BARS, "the number of bars")
        meter = outline.meters.get(starts[-1], meter)
        next_given = given[bisect_right(given, starts[-1])]
        starts.append(min(starts[-1] + meter.length if meter.terms else next_given, next_given))
    return starts


class _Builder:
    def __init__(self, draft: Draft, outline: Outline, starts: list[Fraction], staves: list[int]):
        self._draft, self._starts = draft, starts
        self._parts = {staff: part for part, staff in enumerate(staves)}
        for index, (start, end) in enumerate(pairwise(starts)):
            bar = draft.bar(index)
            bar.least_length, bar.barline = end - start, outline.barlines.get(end, "regular")
            bar.opens_repeat, bar.times = (
                start in outline.repeats_from,
                2 * (end in outline.repeats_to),
            )
            for first, last, ending in outline.endings:
                if first <= start < last:
                    is_closed = end >= last and end in outline.repeats_to
                    bar.ending = replace(ending, is_first=first == start, is_closed=is_closed)
            for part in range(len(staves)) if start in outline.meters else ():
                self._change(start, part, outline.meters[start])
        for time, sign in outline.signs:
            index, offset = self._locate(time, closes=sign.kind in _CLOSE_A_BAR)
            draft.bar(index).add_sign(replace(sign, offset=offset))

    def add_voice(self, voice: Voice, number: int) -> None:
        for time, staff, value in voice.changes:
            if staff in self._parts:
                self._change(time, self._parts[staff], value)
        for direction in voice.directions:
            (index, offset), part = (
                self._locate(direction.offset),
                self._parts.get(direction.staff, 0),
            )
            bar = self._draft.bar(index)
            name = f"p{part + 1}{bar.id}d{len(bar.cell(part).directions) + 1}"
            bar.cell(part).directions.append(replace(direction, id=name, offset=offset, staff=0))
        anchors: dict[int, list[Anchor]] = {}
        tied: set[Pitch] = set()
        for event in voice.events:
            if event.duration:
                anchors[id(event)], tied = self._add_event(event, number, tied), event.tied_on
        for kind, first, last, more in voice.spans:
            if id(first) not in anchors or id(last) not in anchors or first.staff != last.staff:
                self._draft.lose(f"a {kind} between staves, or on no time")
                continue
            start, end = anchors[id(first)][0], anchors[id(last)][-1]
            if kind in ("crescendo", "diminuendo", "ottava"):
                index, offset = self._locate(last.time + last.duration, closes=True)
                start, end = replace(start, figure=""), Anchor(self._draft.bars[index].id, offset)
            part, bar = self._parts[first.staff], self._draft.bar(self._locate(first.time)[0])
            name = f"p{part + 1}{bar.id}s{len(bar.cell(part).spans) + 1}"
            bar.cell(part).spans.append(Span(name, kind, start, end, **more))

    def _locate(self, time: Fraction, *, closes: bool = False) -> tuple[int, Fraction]:
        found = (bisect_left if closes else bisect_right)(self._starts, time) - 1
        index = min(max(found, 0), len(self._starts) - 2)
        return index, min(time, self._starts[-1]) - self._starts[index]

    def _change(self, time: Fraction, part: int, value: Clef | Key | Meter) -> None:
        index, offset = self._locate(time)
        bar = self._draft.bar(index)
        changes = bar.cell(part).changes
        changes.append(Change(f"p{part + 1}{bar.id}c{len(changes) + 1}", offset, 0, value))

    def _pieces(self, event: Event) -> list[tuple[Fraction, Fraction]]:
        if "grace" in event.more:
            return [(event.time, durations.written(event.duration)[0])]
        pieces, time, end = [], event.time, event.time + event.duration
        while time < end:
            until = min(self._starts[self._locate(time)[0] + 1], end)
            for duration in durations.tied_values(until - time):
                pieces.append((time, duration))
                time += duration
        return pieces

    def _add_event(self, event: Event, voice: int, tied: set[Pitch]) -> list[Anchor]:
        part, pieces, anchors = self._parts[event.staff], self._pieces(event), []
        for count, (time, duration) in enumerate(pieces):
            index, offset = self._locate(time)
            bar = self._draft.bar(index)
            cell, ratio = bar.cell(part), durations.tuplet_ratio(duration)
            name = f"p{part + 1}{bar.id}n{len(cell.figures) + 1}"
            heads = tuple(
                Head(
                    f"{name}.h{n or ''}",
                    pitch,
                    accidental=accidental_for(pitch.alter) * event.forces_accidentals,
                    ties_on=count < len(pieces) - 1 or pitch in event.tied_on,
                    is_tied=count > 0 or pitch in tied,
                    shape=event.shape,
                )
                for n, pitch in enumerate(event.pitches)
            )
            value, dots = durations.written(duration * Fraction(*ratio or (1,)))
            duration = ZERO if "grace" in event.more else duration
            fills_bar = not heads and duration == bar.least_length >= Fraction(3, 8)
            figure = Figure(
                name, offset, duration, value, dots, heads, voice, ratio=ratio, fills_bar=fills_bar
            )
            cell.figures.append(replace(figure if count else _adorned(figure, event), **event.more))
            cell.length = max(cell.length, offset + duration)
            anchors.append(Anchor(bar.id, offset, name))
        return anchors


def _adorned(figure: Figure, event: Event) -> Figure:
    markers = (
        Marker(f"{figure.id}.m{n}", name, text=text)
        for n, (name, text) in enumerate(event.markers, 1)
    )
    text = event.syllable
    syllable = Syllable(f"{figure.id}.v1", 1, text.rstrip("-_"), text[-1:] == "-", text[-1:] == "_")
    return replace(figure, markers=tuple(markers), lyrics=(syllable,) if syllable.text else ())
