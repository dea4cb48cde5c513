"""Tuplets' numbers, with a bracket where no beam shows the group."""

from scoresync.engrave.line.row import Note, Row
from scoresync.engrave.line.slurs import notes_under, side_of
from scoresync.engrave.marks import box_of, moved, polyline, row_of
from scoresync.notation.model import Span

_SCALE, _GAP, _HOOK = 0.8, 0.35, 0.6


def draw_tuplets(row: Row) -> None:
    found = [
        (reach.span, notes)
        for reach in row.spans("tuplet")
        if (reach.span.text or reach.span.line == "solid") and (ends := row.ends(reach))
        if (notes := [n for n in notes_under(row, reach.span, *ends) if not n.chord.figure.grace])
    ]
    for span, notes in sorted(found, key=lambda each: len(each[1])):
        _draw(row, span, notes)


def _draw(row: Row, span: Span, notes: list[Note]) -> None:
    above = side_of(row, "TUPLET", span, notes)
    lane = (min if above else max)((note.lane for note in notes), key=lambda each: each.y)
    glyphs = ["tupletColon" if digit == ":" else f"tuplet{digit}" for digit in span.text]
    number = row_of("tuplet", span.id, glyphs, scale=_SCALE)
    _, top, width, _ = box_of(number) if number else (0.0, -1.2, 0.0, 0.0)
    first, last, way = notes[0], notes[-1], -1 if above else 1
    is_beamed = all(note.chord.beams for note in notes) or len(notes) == 1
    if span.line == "none" or (is_beamed and span.line != "solid"):
        xs = [note.stem_x if note.has_stem(above) else note.centre for note in (first, last)]
        if number:
            lane.stack(number, (sum(xs) - width) / 2, above, _GAP)
        return
    left = first.stem_x - 0.3 if first.has_stem(above) else first.left - 0.1
    right = last.stem_x + 0.3 if last.has_stem(above) else last.left + last.chord.width + 0.1
    right, middle = max(right, left + width + 1), (left + right) / 2
    xs = [left + (right - left) * n / 12 for n in range(13)]
    points = [(x, lane.edge(x - 0.6, x + 0.6, above)) for x in xs]
    line = row.style.line_over(points, above, row.sizes.tuplet_slope)
    lift = way * (_GAP - top / 2)
    halves = (
        (left, middle - width / 2 - 0.3 * bool(width)),
        (right, middle + width / 2 + 0.3 * bool(width)),
    )
    for end, inner in halves:
        y = line.at(end) + lift
        corners = (end, y - way * _HOOK), (end, y), (inner, line.at(inner) + lift)
        lane.add([polyline("tuplet-bracket", span.id, row.sizes.thin_line, *corners)])
    lane.add([moved(mark, middle - width / 2, line.at(middle) + lift - top / 2) for mark in number])
