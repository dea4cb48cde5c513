"""Ties, whole or halved by a line break."""

from itertools import islice

from scoresync.engrave.bar.chord import Tone
from scoresync.engrave.line.curves import Arc
from scoresync.engrave.line.row import Note, Row

_LOOSE_LENGTH = 1.9
_EPSILON = 1e-6


def draw_ties(row: Row) -> None:
    reached: set[str] = set()
    length = sum(s.measure.columns.times[-1] * len(s.measure.bars) for s in row.slots)
    for index, note in enumerate(row.notes):
        for tone in note.chord.tones:
            if tone.head.is_tied and tone.head.id not in reached:
                right, y = _arrival(note, tone, _is_above(row, note, tone))
                left = min(row.start, right - 1.2) if note.time == 0 else right - _LOOSE_LENGTH
                _draw(row, note, tone, left, y, right, y)
            if not tone.head.ties_on:
                continue
            is_above = _is_above(row, note, tone)
            left, start = _departure(note, tone, is_above)
            if not note.chord.is_cross_staff:  # so that a slur starts outside it
                note.reach(start + (-0.15 if is_above else 0.15))
            if found := _partner(row, index, tone):
                reached.add(found[1].head.id)
                right, end = _arrival(*found, is_above)
                end += row.lanes[found[1].staff].y - row.lanes[tone.staff].y
                level = max(start, end) if not is_above else min(start, end)
                start, end = (
                    (level, level)
                    if tone.y == found[1].y and abs(start - end) < 1
                    else (start, end)
                )
                _draw(row, note, tone, left, start, right, end)
            else:
                is_last = note.time + note.chord.end - note.chord.time > length - _EPSILON
                _draw(
                    row,
                    note,
                    tone,
                    left,
                    start,
                    row.end - 0.2 if is_last else left + _LOOSE_LENGTH,
                    start,
                )


def _partner(row: Row, index: int, tone: Tone) -> tuple[Note, Tone] | None:
    note, found = row.notes[index], None
    end = note.time + note.chord.end - note.chord.time
    for other in islice(row.notes, index + 1, None):
        if other.time > end + _EPSILON:
            break
        for each in other.chord.tones if other.time > end - _EPSILON else ():
            if each.head.pitch.midi == tone.head.pitch.midi or (
                each.head.is_tied and each.head.pitch.step == tone.head.pitch.step
            ):
                fit = (each.head.is_tied, other.chord.figure.voice == note.chord.figure.voice)
                if found is None or fit > found[0]:
                    found = fit, other, each
    return found and found[1:]


def _is_above(row: Row, note: Note, tone: Tone) -> bool:
    chord = note.chord
    twice = 2 * next(n for n, each in enumerate(chord.tones) if each is tone) + 1
    if chord.layer == "single" and twice != len(chord.tones):
        return twice > len(chord.tones)
    return row.style.rules.action("TIE", "side", chord.facts).is_above(chord.stem)


def _is_outer(note: Note, tone: Tone, is_above: bool) -> bool:
    return tone is note.chord.tones[-1 if is_above else 0]


def _departure(note: Note, tone: Tone, is_above: bool) -> tuple[float, float]:
    way, chord = -1 if is_above else 1, note.chord
    is_blocked = note.has_stem(is_above) and is_above
    if _is_outer(note, tone, is_above) and not is_blocked and not chord.figure.dots:
        return note.left + tone.x + tone.width * 0.65, tone.y + 0.72 * way * chord.scale
    right = max(chord.right, *(chord.x + each.x + each.width for each in chord.tones))
    if _is_outer(note, tone, is_above) and not is_blocked:
        return note.left + tone.x + tone.width * 0.65, tone.y + 0.85 * way
    return note.column + right + 0.2, tone.y + (0.55 if is_blocked else 0.3) * way


def _arrival(note: Note, tone: Tone, is_above: bool) -> tuple[float, float]:
    way, chord = -1 if is_above else 1, note.chord
    is_blocked = note.has_stem(is_above) and not is_above
    if _is_outer(note, tone, is_above) and not is_blocked and not tone.accidental:
        return note.left + tone.x + tone.width * 0.35, tone.y + 0.72 * way * chord.scale
    lefts = [chord.x + each.x for each in chord.tones]
    lefts += [mark.left for mark in chord.accidentals if mark.top < tone.y + way / 2 < mark.bottom]
    return note.column + min(lefts) - 0.2, tone.y + (0.55 if is_blocked else 0.3) * way


def _draw(
    row: Row, note: Note, tone: Tone, left: float, start: float, right: float, end: float
) -> None:
    right, lane = max(right, left + 0.8), row.lanes[tone.staff]
    way, lift = -1 if _is_above(row, note, tone) else 1, min(0.42 + 0.07 * (right - left), 1.35)
    peak = (start + end) / 2 + way * 0.75 * lift
    if (
        abs(peak) < lane.reach + 0.2
        and abs(miss := (peak - 0.1 * way + lane.reach + 0.5) % 1 - 0.5) < 0.2
    ):
        lift += (0.25 - way * miss) / 0.75  # or it would be lost in a staff line
    Arc(left, start, right, end, way, lift, lift).draw(
        lane, "tie", tone.head.id, row.sizes.slur * 0.9
    )
