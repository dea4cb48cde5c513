"""Keeps the voices of one staff out of each other's way: chords sideways, and rests up or down."""

import math

from scoresync.engrave.bar.chord import Chord, Tone
from scoresync.engrave.bar.heads import NOTE_NAMES, tip_of
from scoresync.engrave.marks import moved, symbol

_RESTS = {8: "Maxima", 4: "Longa", 2: "DoubleWhole", 1: "Whole", 0.5: "Half", 0.25: "Quarter"}
_STEM_CLEARANCE, _HEAD_CLEARANCE, _REST_CLEARANCE = 0.4, 0.12, 0.3
_EPSILON = 1e-9


def separate(chords: list[Chord]) -> None:
    """For the notes that start together in one part."""
    ordered = sorted(chords, key=lambda chord: (chord.stem != "up", -chord.tones[-1].rank))
    for index, chord in enumerate(ordered):
        for other in ordered[:index]:
            goes_left = chord.figure.dots < other.figure.dots and _clashes(other, chord)
            if index == 1 and (goes_left or _is_crossed(other, chord)):
                near = _clashes(other, chord)
                other.x = _step_past(chord, other, near) + 0.1 if near else _STEM_CLEARANCE
            elif (near := _clashes(other, chord)) and not _shares_a_head(other, chord, near):
                chord.x = max(chord.x, other.x + _step_past(other, chord, near))
        # Moving past one chord may have led onto another that was moved before.
        for other in sorted(ordered[:index], key=lambda each: each.x) if index > 1 else ():
            near = _clashes(other, chord)
            is_shared = other.x == chord.x and _shares_a_head(other, chord, near)
            if near and not is_shared and chord.x + _step_past(chord, other, near) > other.x:
                chord.x = max(chord.x, other.x + _step_past(other, chord, near))


def set_rests(chords: list[Chord]) -> None:
    """Each clear of the notes that sound, and of the rests beside it."""
    rests = [chord for chord in chords if not chord.tones]
    for rest in rests:
        figure, staff = rest.figure, rest.staff
        value = (
            1
            if figure.fills_bar and rest.end - rest.time < 2
            else 2
            if figure.fills_bar
            else rest.value
        )
        glyph = f"rest{_RESTS.get(value) or NOTE_NAMES[rest.flags - 1]}"
        y = -1.0 if value == 1 and staff.lines > 1 else 0.0
        y -= 0.5 * staff.gap * (staff.lines % 2 == 0 and value >= 0.5)
        if figure.rest_at and not staff.is_tablature:
            y = math.ceil((staff.middle - figure.rest_at.step) / 2) + (y if value != 1 else 0)
        elif rest.layer != "single":
            y += -1 if rest.layer == "upper" else 1 + (value >= 1)
        mark = symbol("rest", figure.id, glyph, 0, y, rest.scale, figure.id)
        if rest.layer != "single":
            mark = moved(mark, 0, _way_out(rest, mark.top, mark.bottom, chords))  # type: ignore[assignment]
        rest.rest, rest.width, rest.top, rest.bottom = mark, mark.right, mark.top, mark.bottom


def _way_out(rest: Chord, top: float, bottom: float, chords: list[Chord]) -> int:
    figure, is_upper, taken = rest.figure, rest.layer == "upper", []
    for other in chords:
        until = rest.end if figure.fills_bar or other.figure.fills_bar else rest.time + 2 * _EPSILON
        is_sounding = other.time < until - _EPSILON and rest.time < other.end - _EPSILON
        if other.figure.voice == figure.voice or not is_sounding:
            continue
        is_beside = other.time == rest.time or figure.fills_bar or other.figure.fills_bar
        if other.rest and other.figure.staff == figure.staff and is_beside:
            taken.append((other.top, other.bottom))
        elif ys := [tone.y for tone in other.tones if tone.staff == figure.staff]:
            ys += [tip_of(other)] * (is_beside and not other.is_cross_staff)
            taken.append((min(ys) - 0.5, max(ys) + 0.5))
    if not taken:
        return 0
    if is_upper:
        return min(math.floor(min(t for t, _ in taken) - _REST_CLEARANCE - bottom), 0)
    return max(math.ceil(max(b for _, b in taken) + _REST_CLEARANCE - top), 0)


def _clashes(one: Chord, other: Chord) -> list[tuple[Tone, Tone]]:
    return [
        (a, b)
        for a in one.tones
        for b in other.tones
        if a.staff == b.staff and abs(a.y - b.y) < 0.99 and a.head.is_visible and b.head.is_visible
    ]


def _is_crossed(up: Chord, down: Chord) -> bool:
    low, high = up.tones[0], down.tones[-1]
    return up.stem != down.stem and low.staff == high.staff and low.height < high.height


def _shares_a_head(one: Chord, other: Chord, near: list[tuple[Tone, Tone]]) -> bool:
    if len(near) != 1 or one.stem == other.stem or one.value >= 1:
        return False
    a, b = near[0]
    is_same = (a.head.pitch, a.glyph, a.x, a.width) == (b.head.pitch, b.glyph, b.x, b.width)
    return is_same and one.figure.dots == other.figure.dots


def _step_past(left: Chord, right: Chord, near: list[tuple[Tone, Tone]]) -> float:
    """How far right of the one the other must stand."""
    edge = max(tone.x + tone.width for tone in left.tones if tone.staff == near[0][0].staff)
    start = min(tone.x for tone in right.tones if tone.staff == near[0][0].staff)
    is_second = left.stem != right.stem and all(a.y != b.y for a, b in near)
    return edge - start + (0.0 if is_second else _HEAD_CLEARANCE)
