"""Lines that say how long something holds: trills, glissandos, ottavas, pedals and brackets."""

import math

from scoresync.engrave.line.row import Row
from scoresync.engrave.marks import Mark, dashes, moved, polyline, row_of, shape, symbol
from scoresync.notation.model import Span
from scoresync.scene import outlines, smufl

_OTTAVAS = {1: "ottava", 2: "quindicesima", 3: "ventiduesima"}
_WIGGLE = "wiggleTrill"


def draw_trill_lines(row: Row) -> None:
    for reach in row.spans("trill"):
        if not (ends := row.ends(reach)):
            continue
        span, (first, last) = reach.span, (None if n is None else row.notes[n] for n in ends)
        lane, above = first.lane if first else row.lanes[span.staff], span.side != "below"
        after = (n.left for n in row.notes if last and n.time > last.time and n.lane is lane)
        right = min(next(after, row.end), row.end) - 0.8
        signs = (
            m
            for m in reversed(lane.marks)
            if m.figure == span.start.figure and m.detail == "trill-mark"
        )
        sign = next(signs, None) if first else None
        left = sign.right + 0.25 if sign else first.left if first else row.start
        wave = row_of(
            "trill-line", span.id, [_WIGGLE] * int((right - left) / smufl.metrics(_WIGGLE).advance)
        )
        if wave and sign and above and lane.edge(left + 0.6, right, True) > sign.bottom - 0.2:
            lane.add([moved(mark, left, sign.bottom) for mark in wave])
        elif wave:
            lane.stack(wave, left, above, 0.5)


def draw_glissandos(row: Row) -> None:
    for reach in row.spans("glissando"):
        notes = [None if n is None else row.notes[n] for n in row.ends(reach) or (None, None)]
        first, last = (note if note and note.chord.tones else None for note in notes)
        if not (home := first or last):
            continue
        start, end = (
            (n or home).chord.tones[-1].y + (n or home).lane.y - home.lane.y for n in (first, last)
        )
        left = first.column + first.chord.right + 0.25 if first else row.start
        lefts = [last.column + mark.left for mark in last.chord.accidentals] if last else []
        right = max(min(last.left, *lefts, math.inf) - 0.25 if last else row.end, left + 0.5)
        if reach.span.line == "wavy":
            home.lane.add([_wave(reach.span.id, left, start, right, end)])
        else:
            ends = (left, start), (right, end)
            home.lane.add([polyline("glissando", reach.span.id, row.sizes.thin_line, *ends)])


def draw_ottavas(row: Row) -> None:
    for reach in row.spans("ottava"):
        span, above = reach.span, reach.span.octaves > 0
        left, right = row.x_of(span.start, row.start), row.x_of(span.end, row.end + 1)
        lane = row.lanes[span.staff]
        under = [n for n in row.notes if n.lane is lane and left - 0.01 <= n.column < right - 0.01]
        if under and row.holds(span.end):
            right = under[-1].column + under[-1].chord.right + 0.4
        sign = symbol("ottava", span.id, _OTTAVAS[abs(span.octaves)], 0, 0, 0.8)
        y, length = (
            sign.top + 0.2 if above else -0.1,
            max(min(right, row.end) - left, sign.right + 0.9),
        )
        marks = [
            sign,
            *dashes("ottava-line", span.id, sign.right + 0.3, length, y, row.sizes.thin_line),
        ]
        if row.holds(span.end):
            marks.append(_hook("ottava-line", span, length, y, 0.9 if above else -0.9, row))
        lane.stack(marks, left, above, 0.5, 1.0)


def draw_pedals(row: Row) -> None:
    """All of a system's are on one line."""
    marks: list[Mark] = []
    for reach in sorted(row.spans("pedal"), key=lambda each: row.x_of(each.span.start, row.start)):
        span, thick = reach.span, row.sizes.thin_line
        left, right = row.x_of(span.start, row.start), row.x_of(span.end, row.end)
        if span.line == "solid":
            marks.append(Mark("pedal", span.id, left, -thick, right - 0.3, 0))
            ends = ((left, span.start), (right - 0.3, span.end))
            marks += [_hook("pedal", span, x, 0, -1.1, row) for x, end in ends if row.holds(end)]
            continue
        if row.holds(span.start):
            if marks and marks[-1].right > left - 0.7 and marks[-1].detail == "release":
                marks.pop()  # a new Ped. says as much
            marks.append(symbol("pedal", span.id, "keyboardPedalPed", left - 0.6, 0, 0.75))
        if row.holds(span.end):
            x = max(right - 2.2, marks[-1].right + 0.1 if marks else 0)
            marks.append(symbol("pedal", span.id, "keyboardPedalUp", x, 0, 0.75, detail="release"))
    if marks:
        row.lanes[-1].stack(marks, 0, False, 0.6, 3.0)


def draw_brackets(row: Row) -> None:
    for reach in row.spans("bracket"):
        span, thick, above = reach.span, row.sizes.thin_line, reach.span.side != "below"
        left = row.x_of(span.start, row.start)
        right = max(row.x_of(span.end, row.end), left + 1)
        marks = [Mark("line", span.id, left, -thick / 2, right, thick / 2)]
        marks = dashes("line", span.id, left, right, 0, thick) if span.line == "dashed" else marks
        if row.holds(span.end):
            marks.append(_hook("line", span, right, 0, 0.9 if above else -0.9, row))
        row.lanes[span.staff].stack(marks, 0, above, 0.5, 1.5)


def _hook(kind: str, span: Span, x: float, y: float, length: float, row: Row) -> Mark:
    return Mark(kind, span.id, x - row.sizes.thin_line, min(y, y + length), x, max(y, y + length))


def _wave(name: str, left: float, start: float, right: float, end: float) -> Mark:
    length, metrics = math.hypot(right - left, end - start), smufl.metrics(_WIGGLE)
    cos, sin, middle = (
        (right - left) / length,
        (end - start) / length,
        (metrics.top + metrics.bottom) / 2,
    )
    outline: outlines.Outline = ()
    for n in range(max(int(length / metrics.advance), 1)):
        x, y = (
            left + n * metrics.advance * cos + middle * sin,
            start + n * metrics.advance * sin - middle * cos,
        )
        turned = (4 * cos, 4 * sin, -4 * sin, 4 * cos, x, y)
        outline += outlines.transformed(smufl.symbol(_WIGGLE).outline, turned)
    return shape("glissando", name, outline)
