"""Dynamics, hairpins and words. Those that follow each other share a line."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from scoresync.engrave.bar.cell import SetCell
from scoresync.engrave.bar.pitches import time_of
from scoresync.engrave.lettering import direction_marks
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.row import Row
from scoresync.engrave.marks import Mark, box_of, dashes, moved, polyline
from scoresync.notation.model import Direction, Side, Span

_GAP, _BETWEEN, _CHAIN = 0.5, 0.45, 3.0
_LEAST_BELOW, _LEAST_ABOVE = 2.3, 1.1
_AXIS = 0.55
"""A hairpin's middle, above the baseline of the letters."""
_SNAP = 0.1
_MOST_NUDGE, _LEAST_HAIRPIN = 3.5, 1.6


@dataclass(slots=True)
class _Item:
    left: float
    right: float
    order: int
    marks: list[Mark] = field(default_factory=list)
    span: Span | None = None
    top: float = 0.0
    bottom: float = 0.0


def draw_dynamics(row: Row) -> None:
    items: dict[tuple[int, bool], list[_Item]] = {}
    for slot, cell in row.cells:
        for direction in cell.cell.directions:
            if direction.kind in ("dynamic", "words", "sign"):
                marks, x = (
                    direction_marks(direction, row.sizes),
                    slot.x_at(_time_of(direction, cell)),
                )
                left, top, right, bottom = box_of(marks)
                x = min(x, row.slots[-1].right - right)
                is_words = direction.kind == "words"
                usual = is_words and not direction.is_italic
                item = _Item(
                    x + left, x + right, is_words, [moved(m, x) for m in marks], None, top, bottom
                )
                items.setdefault(_place(row, direction.staff, direction.side, usual), []).append(
                    item
                )
    for span, _, _ in row.spans("crescendo", "diminuendo", "dashes"):
        left, right = row.x_of(span.start, row.start), row.x_of(span.end, row.end) - 0.4
        half = row.sizes.hairpin_opening / 2
        item = _Item(
            left, max(right, left + _LEAST_HAIRPIN), 2, [], span, -_AXIS - half, -_AXIS + half
        )
        items.setdefault(_place(row, span.staff, span.side, False), []).append(item)
    for (staff, above), waiting in items.items():
        waiting.sort(
            key=lambda item: (
                round(item.left + (1.6, 0.3, 0.3)[item.order] * (item.order > 0)),
                item.order,
            )
        )
        while waiting:
            line, waiting = _one_line(waiting, row)
            chain: list[_Item] = []
            for item in line:
                if chain and item.left > chain[-1].right + _CHAIN:
                    _draw(row, row.lanes[staff], chain, above)
                    chain = []
                chain.append(item)
            _draw(row, row.lanes[staff], chain, above)


def draw_rows(row: Row, kind: str) -> None:
    """Chord symbols or figures, at one height all along the system."""
    rows: dict[tuple[int, bool], list[list[Mark]]] = {}
    for slot, cell in row.cells:
        for direction in (each for each in cell.cell.directions if each.kind == kind):
            x = slot.x_at(time_of(direction.offset))
            marks = [moved(mark, x) for mark in direction_marks(direction, row.sizes)]
            above = direction.side != "below" and kind == "chord"
            lines = rows.setdefault((direction.staff, above), [])
            free = next((line for line in lines if line[-1].right < marks[0].left), None)
            lines.append(marks) if free is None else free.extend(marks)
    for (staff, above), lines in rows.items():
        for line in lines:
            row.lanes[staff].stack(line, 0, above, _GAP, 1.6)


def _time_of(direction: Direction, cell: SetCell) -> float:
    """Programs save a dynamic where the mouse left it, and it belongs under the note beside."""
    time = time_of(direction.offset)
    near = (chord.time for chord in cell.chords if chord.tones and abs(chord.time - time) < _SNAP)
    return (
        min(near, key=lambda each: abs(each - time), default=time)
        if direction.kind == "dynamic"
        else time
    )


def _place(row: Row, staff: int, side: Side, is_usually_above: bool) -> tuple[int, bool]:
    """Under a singer's staff the words come first."""
    return staff, side == "above" or (not side and is_usually_above) or row.lanes[staff].has_lyrics


def _one_line(items: list[_Item], row: Row) -> tuple[list[_Item], list[_Item]]:
    """Those that fit side by side, with a little shifting and shortening; and the rest."""
    line: list[_Item] = []
    rest = []
    for item in items:
        last = line[-1] if line else None
        ends_span = last and last.span and item.right > last.right - 2
        if last and ends_span and last.left + _LEAST_HAIRPIN < item.left - _BETWEEN < last.right:
            last.right = item.left - _BETWEEN
        nudge = max(last.right + _BETWEEN - item.left, 0) if last else 0.0
        if item.span and item.right - item.left - nudge >= _LEAST_HAIRPIN - 1e-6:
            item.left += nudge
        elif nudge > (_MOST_NUDGE if item.order else 1.2) or (
            nudge and item.right + nudge > row.end
        ):
            rest.append(item)
            continue
        elif nudge:
            item.left, item.right = item.left + nudge, item.right + nudge
            item.marks = [moved(mark, nudge) for mark in item.marks]
        line.append(item)
    return line, rest


def _draw(row: Row, lane: Lane, chain: list[_Item], above: bool) -> None:
    points = []
    for item in chain:
        edge = lane.edge(item.left - 0.1, item.right + 0.1, above)
        if above:
            y = min(edge - _GAP - item.bottom, -lane.reach - _LEAST_ABOVE)
        else:
            y = max(edge + _GAP - item.top, lane.reach + _LEAST_BELOW)
        points += [(item.left, y), (item.right, y)]
    line = row.style.line_over(points, above, row.sizes.hairpin_slope)
    for item in chain:
        start, end = line.at(item.left), line.at(item.right)
        if item.span is None:
            lane.add([moved(mark, 0, (start + end) / 2) for mark in item.marks])
        elif item.span.kind == "dashes":
            lane.add(
                dashes(
                    "dashes", item.span.id, item.left, item.right, start - 0.4, row.sizes.thin_line
                )
            )
        else:
            lane.add(
                [_hairpin(row, item.span, (item.left, start - _AXIS), (item.right, end - _AXIS))]
            )


def _hairpin(row: Row, span: Span, start: tuple[float, float], end: tuple[float, float]) -> Mark:
    """One that a line break cuts is partly open there."""
    grows, half = span.kind == "crescendo", row.sizes.hairpin_opening / 2
    ends_here = row.holds(span.end) or not span.end.offset
    (tip, is_whole), (mouth, is_full) = ((start, row.holds(span.start)), (end, ends_here))[
        :: 1 if grows else -1
    ]
    narrow, wide = 0.0 if is_whole else half * 0.35, half if is_full else half * 0.7
    corners = [(mouth[0], mouth[1] - wide), (tip[0], tip[1] - narrow), (tip[0], tip[1] + narrow)]
    mark = polyline(span.kind, span.id, row.sizes.thin_line, *corners, (mouth[0], mouth[1] + wide))
    steps = list(mark.outline)
    steps[2] = ("M", steps[2][1])
    return replace(mark, outline=tuple(steps))
