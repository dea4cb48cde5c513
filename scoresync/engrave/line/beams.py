"""Beams, their stems, and tremolos between two notes."""

import math
from itertools import pairwise

from scoresync.engrave.bar.chord import Beam
from scoresync.engrave.bar.heads import stem_marks
from scoresync.engrave.fitting import Point, Straight, clear_of
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.notes import stem_ends
from scoresync.engrave.line.row import Note, Row
from scoresync.engrave.marks import Shape
from scoresync.milla.actions import Action

SHORTEST_STEM, SHORTEST_SMALL_STEM = 2.0, 1.0
_HOOK = 1.15
_KNEE_ROOM = 2.6


def draw_beams(row: Row) -> None:
    for _, cell in row.cells:
        for beam in cell.beams:
            notes = [row.note(chord) for chord in beam.chords]
            if any(chord.stem_length for chord in beam.chords):
                _draw(row, beam, notes, _line(row, beam, notes))
    for index, note in enumerate(row.notes):
        if note.chord.figure.tremolo < 0:
            _draw_tremolo(row, index)


def limited(slope: float, width: float, action: Action) -> float:
    """A range with no negative end limits the steepness. In any other, rising is positive."""
    least, most = action.slopes
    rise = -slope
    if least >= 0:
        rise = math.copysign(min(max(abs(rise), least), most), rise or 1)
    else:
        rise = min(max(rise, least), most)
    steepest = action.most_rise / width if width > 0 else 0.0
    return -min(max(rise, -steepest), steepest)


def _line(row: Row, beam: Beam, notes: list[Note]) -> Straight:
    """Along the outer edge of the first beam, on the first note's lane."""
    home, action = notes[0].lane, row.style.rules.action("BEAM", "slope", beam.facts)
    tips = [(n.stem_x, stem_ends(row, n)[1] + n.lane.y - home.y) for n in notes]
    is_up = [note.chord.stem == "up" for note in notes]
    heads = [
        (x, y + note.chord.stem_length * (1 if up else -1))
        for (x, y), note, up in zip(tips, notes, is_up, strict=True)
    ]
    width = tips[-1][0] - tips[0][0]
    slope = limited(row.style.fit(heads), width, action)
    shortest = SHORTEST_STEM if notes[0].chord.scale == 1 else SHORTEST_SMALL_STEM
    for attempt in (slope, 0.0):
        if beam.facts.stem == "mixed":
            line = _between(row, beam, heads, is_up, attempt)
        else:
            line = clear_of(tips + _over_rests(row, beam, home), attempt, is_up[0])
            line = line if action.is_anywhere else _outside(line, tips, home, beam)
        lengths = (
            (y - line.at(x)) * (1 if up else -1) for (x, y), up in zip(heads, is_up, strict=True)
        )
        if min(lengths) >= shortest - 1e-6:
            break
    is_plain = (
        beam.facts.stem != "mixed" and notes[0].chord.scale == 1 and not beam.facts.is_tablature
    )
    return _on_staff_lines(line, tips[0][0], width, is_up[0], home.reach) if is_plain else line


def _over_rests(row: Row, beam: Beam, home: Lane) -> list[Point]:
    is_up, depth = beam.facts.stem == "up", 0.75 * beam.facts.beams + 0.2
    rests = (row.note(chord) for chord in beam.rests)
    return [
        (rest.centre, rest.lane.y - home.y + (rest.top - depth if is_up else rest.bottom + depth))
        for rest in rests
    ]


def _outside(line: Straight, tips: list[Point], home: Lane, beam: Beam) -> Straight:
    is_up = beam.facts.stem == "up"
    edge = (home.reach + 0.75 * beam.facts.beams) * (-1 if is_up else 1)
    ends = [(x, y) for x, _ in (tips[0], tips[-1]) for y in (edge, line.at(x))]
    return clear_of(ends, line.slope, is_up)


def _between(row: Row, beam: Beam, heads: list[Point], is_up: list[bool], slope: float) -> Straight:
    under, over = (
        [p for p, up in zip(heads, is_up, strict=True) if up == way] for way in (True, False)
    )
    middle = (clear_of(under, slope, True).offset + clear_of(over, slope, False).offset) / 2
    depth = (row.sizes.beam + row.sizes.beam_gap) * beam.facts.beams - row.sizes.beam_gap
    return Straight(slope, middle + (-depth if is_up[0] else depth) / 2)


def _on_staff_lines(line: Straight, x: float, width: float, is_up: bool, reach: float) -> Straight:
    """Each end sits on a line, straddles it or hangs from it, to leave no slivers of white."""
    outward = -0.25 if is_up else 0.25
    rise = round(line.slope * width * 4) / 4
    start = round(line.at(x) * 4) / 4
    for _ in range(3):
        centres = (start - outward, start + rise - outward)
        if all(abs(y) > reach or (y + reach) % 1 != 0.5 for y in centres):
            break
        start += outward
    slope = rise / width if width > 0 else 0.0
    return Straight(slope, start - slope * x)


def _draw(row: Row, beam: Beam, notes: list[Note], line: Straight) -> None:
    sizes, first = row.sizes, notes[0]
    home, scale, is_up = first.lane, first.chord.scale, first.chord.stem == "up"
    thick, step = sizes.beam * scale, (sizes.beam + sizes.beam_gap) * scale
    inward, xs = 1 if is_up else -1, [note.stem_x for note in notes]
    is_alone = all(note.lane is home and not note.chord.is_cross_staff for note in notes)
    for note, x in zip(notes, xs, strict=True):
        is_facing = (note.chord.stem == "up") != is_up
        depth = thick + step * (note.chord.flags - 1) if is_facing else 0.0
        note.tip = tip = line.at(x) + inward * depth + home.y - note.lane.y
        note.reach(tip)
        within = tip + (0.1 if note.chord.stem == "up" else -0.1)
        marks = stem_marks(note.chord, x, stem_ends(row, note)[0], within, sizes)
        note.lane.add(marks) if is_alone else note.lane.marks.extend(marks)
    for level in range(beam.facts.beams):
        for left, right in _segments(beam, xs, level, _HOOK * scale):
            y = line.offset + inward * step * level
            edge = Straight(line.slope, y if is_up else y - thick)
            left, right = left - sizes.stem / 2, right + sizes.stem / 2
            home.marks.append(slab("beam", first.chord.figure.id, edge, left, right, thick))
    if is_alone:
        for left, right in pairwise(xs):
            ys = line.at(left), line.at(right)
            home.occupy(left, min(ys), right, max(ys))
    else:
        _make_room(notes, xs, beam.facts.stem == "mixed", step * beam.facts.beams / 2)


def slab(kind: str, name: str, edge: Straight, left: float, right: float, thick: float) -> Shape:
    start, end = edge.at(left), edge.at(right)
    corners = (("L", (right, end)), ("L", (right, end + thick)), ("L", (left, start + thick)))
    box = left, min(start, end), right, max(start, end) + thick
    return Shape(kind, name, *box, name, "", (("M", (left, start)), *corners, ("Z", ())))


def _segments(beam: Beam, xs: list[float], level: int, hook: float) -> list[tuple[float, float]]:
    if level == 0:
        return [(xs[0], xs[-1])]
    segments: list[tuple[float, float]] = []
    joins = [0, *beam.joins, 0]
    for index, (chord, x) in enumerate(zip(beam.chords, xs, strict=True)):
        before, after = joins[index : index + 2]
        if before > level:
            segments[-1] = segments[-1][0], x
        elif after > level:
            segments.append((x, x))
        elif chord.flags > level:
            # A hook points into the beat that its note belongs to.
            starts_beat = (chord.time / (2 * (chord.end - chord.time) or 1) + 1e-6) % 1 < 0.01
            is_forward = after > before or (after == before and starts_beat)
            room = abs(xs[index + 1 if is_forward else index - 1] - x) * 0.55
            segments.append((x, x + min(hook, room)) if is_forward else (x - min(hook, room), x))
    return segments


def _make_room(notes: list[Note], xs: list[float], is_between: bool, depth: float) -> None:
    """Keeps the staves far enough apart for a beam across them, and other things clear of it."""
    for note in notes:
        chord, lane = note.chord, note.lane
        if is_between and not chord.is_cross_staff:
            room = _KNEE_ROOM + depth
            y = chord.top - room if chord.stem == "up" else chord.bottom + room
            lane.occupy(xs[0], y, xs[-1], y)
        elif note.tip is not None and abs(note.tip) < lane.reach + chord.stem_length + 3:
            lane.occupy(xs[0], note.tip, xs[-1], note.tip)


def _draw_tremolo(row: Row, index: int) -> None:
    note, sizes = row.notes[index], row.sizes
    voice = note.chord.figure.voice
    after = next((n for n in row.notes[index + 1 :] if n.chord.figure.voice == voice), None)
    if after is None:
        return
    strokes, step = -note.chord.figure.tremolo, sizes.beam + sizes.beam_gap
    if note.tip is not None and after.tip is not None and note.chord.stem == after.chord.stem:
        inset = step * (note.chord.beams or note.chord.flags)
        shift = inset if note.chord.stem == "up" else -inset - step * strokes + sizes.beam_gap
        ends = (note.stem_x + 0.5, note.tip + shift), (after.stem_x - 0.5, after.tip + shift)
    else:
        lift = step * strokes / 2
        ys = [(each.chord.top + each.chord.bottom) / 2 - lift for each in (note, after)]
        ends = (note.column + note.chord.right + 0.4, ys[0]), (after.left - 0.4, ys[1])
    (left, start), (right, end) = ends
    end += after.lane.y - note.lane.y
    slope = min(max((end - start) / max(right - left, 0.5), -0.35), 0.35)
    for n in range(strokes):
        edge = Straight(slope, (start + end - slope * (left + right)) / 2 + n * step)
        right = max(right, left + 0.5)
        note.lane.add([slab("tremolo", note.chord.figure.id, edge, left, right, sizes.beam)])
