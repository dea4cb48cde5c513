"""Slurs, over their notes and over each other."""

from msgspec.structs import replace

from scoresync.engrave.fitting import Point
from scoresync.engrave.line.curves import Arc
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.row import Note, Row
from scoresync.milla.facts import Facts
from scoresync.notation.model import Span

_END_GAP, _CLEARANCE = 0.45, 0.5
_STEEPEST = 0.65


def draw_slurs(row: Row) -> None:
    found = [(reach.span, ends) for reach in row.spans("slur") if (ends := row.ends(reach))]
    found.sort(
        key=lambda each: (len(row.notes) if each[1][1] is None else each[1][1]) - (each[1][0] or 0)
    )
    drawn: list[tuple[Lane, Arc]] = []
    for span, (first, last) in found:
        notes = notes_under(row, span, first, last)
        lane = notes[0].lane if notes else row.lanes[span.staff]
        is_above = side_of(row, "SLUR", span, notes)
        arc = _arc(row, lane, notes, (first is not None, last is not None), is_above)
        inner = [
            (x, other.at(x) + arc.way * _CLEARANCE)
            for home, other in (drawn if len(notes) > 2 else ())
            if home is lane and other.way == arc.way and arc.left < other.right - 1 < arc.right + 1
            for x in (
                other.left + (other.right - other.left) * share for share in (0.25, 0.5, 0.75)
            )
        ]
        width = arc.right - arc.left
        arc.clear(_obstacles(lane, notes, is_above) + inner, min(0.9 + 0.24 * width, 4.2))
        is_across = any(note.lane is not lane for note in notes)
        target = Lane(lane.part, 0, lane.reach) if is_across else lane
        arc.draw(target, "slur", span.id, row.sizes.slur, span.line == "dashed")
        lane.marks += target.marks if is_across else ()
        drawn.append((lane, arc))
        for note in notes:
            if arc.left - 0.7 < note.centre < arc.right + 0.7 and note.lane is lane:
                note.reach(arc.at(note.centre) - arc.way * 0.15)


def notes_under(row: Row, span: Span, first: int | None, last: int | None) -> list[Note]:
    """Those of its voices, from its first to its last on this system."""
    if first is not None and last is not None and first > last:
        first, last = last, first
    between = row.notes[first or 0 : None if last is None else last + 1]
    voices = {row.notes[end].chord.figure.voice for end in (first, last) if end is not None}
    if voices:
        return [note for note in between if note.chord.figure.voice in voices]
    return [note for note in between if note.lane is row.lanes[span.staff]]


def side_of(row: Row, symbol: str, span: Span, notes: list[Note]) -> bool:
    chords = [note.chord for note in notes if note.chord.tones]
    mains = [chord for chord in chords if not chord.figure.grace] or chords
    stems = {chord.stem for chord in mains}
    facts = replace(
        chords[0].facts if chords else Facts(),
        stem=stems.pop() if len(stems) == 1 else "mixed",
        layer=next((note.chord.layer for note in notes if note.chord.layer != "single"), "single"),
        count=len(notes),
        is_free=not span.side,
    )
    action = row.style.rules.decide(symbol, "side", facts)
    return action.is_above(facts.stem) if action else span.side == "above"


def _arc(row: Row, lane: Lane, notes: list[Note], has_ends: tuple[bool, bool], above: bool) -> Arc:
    way = -1 if above else 1
    outside = way * (lane.reach + 0.8)
    ends = [
        _attachment(note, lane, above) if note else (0.0, outside)
        for note in ((notes[0], notes[-1]) if notes else (None, None))
    ]
    for index in (0, 1):
        if not has_ends[index]:
            y = ends[index][1] + way * 0.5
            ends[index] = (row.end - 0.2 if index else row.start - 0.4), y
    if all(has_ends) and len(notes) > 1:
        ends[0] = _beside_stem(notes[0], lane, ends[0], ends[1][1], above, 1)
        ends[1] = _beside_stem(notes[-1], lane, ends[1], ends[0][1], above, -1)
    (left, start), (right, end) = ends
    right = max(right, left + 1.0)
    most = _STEEPEST * (right - left) + 0.6
    if notes and notes[0].lane is notes[-1].lane:
        start, end = (
            way * max(way * start, way * end - most),
            way * max(way * end, way * start - most),
        )
    lift = min(0.5 + 0.115 * (right - left), 2.3)
    return Arc(left, start, right, end, way, lift, lift)


def _attachment(note: Note, lane: Lane, above: bool) -> Point:
    x = note.stem_x if note.has_stem(above) and not note.is_marked else note.centre
    gap = _END_GAP * note.chord.scale
    return x, note.edge(above) + note.lane.y - lane.y + (-gap if above else gap)


def _beside_stem(
    note: Note, lane: Lane, end: Point, other: float, above: bool, inward: int
) -> Point:
    """Where only a bare stem points its way, it starts beside that and not beyond its tip."""
    chord, way = note.chord, -1 if above else 1
    is_bare = not chord.beams and not (chord.flags and inward > 0) and not note.is_marked
    if (
        not (note.has_stem(above) and is_bare and note.edge(above) == note.tip)
        or chord.is_cross_staff
    ):
        return end
    head = (chord.top if above else chord.bottom) + note.lane.y - lane.y + way * 0.7
    y = way * min(max(way * other, way * head), way * end[1])
    if abs(y - end[1]) < 0.9:
        return end
    return note.stem_x + inward * 0.45, y


def _obstacles(lane: Lane, notes: list[Note], above: bool) -> list[Point]:
    way, points = -1 if above else 1, []
    for index, note in enumerate(notes):
        shift, chord = note.lane.y - lane.y + way * _CLEARANCE, note.chord
        if 0 < index < len(notes) - 1:
            y = note.edge(above) + shift
            xs = (
                (note.stem_x,)
                if note.has_stem(above)
                else (note.left + 0.2, note.left + chord.width - 0.2)
            )
            points += [(x, y) for x in xs]
        for mark in chord.accidentals if index and not chord.is_cross_staff else ():
            y = (mark.top if above else mark.bottom) + shift - way * 0.3
            points.append((note.column + (mark.left + mark.right) / 2, y))
    return points
