"""What holds a system together: staff lines, signatures, bar lines, brackets and names."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from scoresync.engrave import barlines, signatures
from scoresync.engrave.barlines import Stroke
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.row import Slot
from scoresync.engrave.marks import Mark, box_of, moved, shape, symbol, words
from scoresync.engrave.measures import CLEF_GAP
from scoresync.engrave.style import Parameters
from scoresync.notation.model import Bracket, Part, Score
from scoresync.scene import outlines, smufl

REPEAT_GAP = 0.7
_TEXTS = ("dynamic", "words", "lyric")
_BRACKET_ROOM = {"brace": 1.7, "bracket": 1.1, "square": 0.9, "line": 0.7}
_NAME_GAP, _LONGEST_NAME = 0.8, 13.0


def draw_signatures(
    lanes: list[Lane], slots: list[Slot], first: int, shows_next: bool, sizes: Parameters
) -> None:
    """`first` is the index of these lanes' first among all the system's staves."""
    own = slice(first, first + len(lanes))

    def put(marks: list[list[Mark]], x: float) -> None:
        for lane, each in zip(lanes, marks[own], strict=True):
            lane.add([moved(mark, x) for mark in each])

    for slot in slots:
        measure, opens = slot.measure, slot is slots[0]
        name, before = measure.bars[0].id, measure.before
        has_room = slot.start - slot.left > barlines.opening_width(measure.bars[0], sizes) + 0.01
        if has_room and (opens or before != measure.staves):
            put(signatures.signature(name, measure.staves, before, opens_line=opens)[0], slot.left)
        if measure.after == measure.ending or (slot is slots[-1] and not shows_next):
            continue
        for lane, old, new in zip(lanes, measure.ending[own], measure.after[own], strict=True):
            clef = signatures.clef_marks(name, new, is_change=True)
            if clef and old.setting.clef != new.setting.clef:
                lane.add([moved(clef[0], slot.xs[-1] - CLEF_GAP - clef[0].right)])
        if slot is slots[-1]:
            put(signatures.signature(name, measure.after, measure.ending)[0], slot.right)


def staff_lines(lane: Lane, number: int, slots: list[Slot], end: float, thick: float) -> list[Mark]:
    """In tablature a line stops short of each number on it."""
    marks = []
    for (lines, gap, reach, is_tablature), run in groupby(
        slots, lambda s: s.measure.staves[number][2:]
    ):
        members = list(run)
        name, right = (
            members[0].measure.bars[0].id,
            end if members[-1] is slots[-1] else members[-1].right,
        )
        for y in (n * gap - reach for n in range(lines)):
            holes = sorted(
                (x + mark.left - 0.12, x + mark.right + 0.12)
                for x, shared in (lane.shared if is_tablature else ())
                for mark in shared
                if mark.kind == "notehead"
                and mark.top < y < mark.bottom
                and members[0].left < x < right
            )
            for start, stop in _pieces(members[0].left, right, holes):
                marks.append(Mark("staff-line", name, start, y - thick / 2, stop, y + thick / 2))
    return marks


def draw_barlines(
    frame: Lane, groups: list[list[Lane]], slots: list[Slot], sizes: Parameters
) -> None:
    """Each group of lanes shares its bar lines, which leave a gap for any text in their way."""
    texts = [
        (mark.left - 0.2, mark.right + 0.2, lane.y + mark.top - 0.2, lane.y + mark.bottom + 0.2)
        for group in groups
        for lane in (group if len(group) > 1 else ())
        for mark in lane.marks
        if mark.kind in _TEXTS
    ]
    for before, slot in pairwise([None, *slots]):
        assert slot
        bars = slot.measure.bars
        opening = barlines.opening_strokes(bars[0], sizes)
        start = slot.start - barlines.opening_width(bars[0], sizes)
        strokes = [(slot.xs[-1], bars[-1].id, s) for s in barlines.closing_strokes(bars[-1], sizes)]
        if opening and before and start - slot.left < 0.01:  # it takes over the last bar line
            start -= sizes.thick_barline if before.measure.bars[-1].times else sizes.thin_barline
        for x, name, stroke in strokes + [(start, bars[0].id, stroke) for stroke in opening]:
            holes = sorted(
                t[2:] for t in texts if t[0] < x + stroke.right and x + stroke.left < t[1]
            )
            for group in groups:
                frame.marks += _stroke_marks(name, x, stroke, group, holes, sizes)


def _stroke_marks(
    name: str,
    x: float,
    stroke: Stroke,
    lanes: list[Lane],
    holes: list[tuple[float, float]],
    sizes: Parameters,
) -> Iterator[Mark]:
    left, right, half = x + stroke.left, x + stroke.right, sizes.staff_line / 2
    top, bottom = (
        lanes[0].y - (lanes[0].reach or 1) - half,
        lanes[-1].y + (lanes[-1].reach or 1) + half,
    )
    if stroke.kind == "dots":
        ys = (lane.y + dy for lane in lanes for dy in (-0.5, 0.5))
        yield from (symbol("repeat-dot", name, "repeatDot", left, y) for y in ys)
        return
    if stroke.kind in ("dashed", "dotted"):
        dash = 0.55 if stroke.kind == "dashed" else 0.2
        holes = [(top + n + dash, top + n + 1) for n in range(int(bottom - top))]
    pieces = _pieces(top, bottom, holes)
    if stroke.kind in ("tick", "short"):
        reaches = (
            (-e.reach - 0.5, -e.reach + 0.5) if stroke.kind == "tick" else (-1, 1) for e in lanes
        )
        pieces = [(lane.y + a, lane.y + b) for lane, (a, b) in zip(lanes, reaches, strict=True)]
    yield from (Mark("barline", name, left, start, right, end) for start, end in pieces)


def _pieces(
    start: float, end: float, holes: list[tuple[float, float]]
) -> list[tuple[float, float]]:
    pieces = []
    for first, last in holes:
        if start < first < end:
            pieces.append((start, first))
        start = max(start, last) if first < end else start
    return [*pieces, (start, end)] if start < end else pieces


class Margin:
    """What stands left of the systems of these parts."""

    def __init__(self, score: Score, parts: tuple[int, ...], sizes: Parameters) -> None:
        self._parts, self._sizes = [score.parts[part] for part in parts], sizes
        is_whole = len(parts) == len(score.parts) > 1
        given = list(score.brackets) if is_whole else []
        self._joins = [
            bracket for bracket in given if bracket.joins_barlines or bracket.symbol == "brace"
        ]
        braces = [Bracket(p.id, n, n, "brace") for n, p in enumerate(self._parts) if p.staves > 1]
        drawn = (
            b
            for b in given
            if b.symbol in _BRACKET_ROOM and (b.first < b.last or self._parts[b.first].staves == 1)
        )
        self._brackets: list[tuple[Bracket, float]] = []
        for bracket in (
            *sorted(drawn, key=lambda b: (b.symbol == "brace", b.last - b.first)),
            *braces,
        ):
            inner = (
                x + _BRACKET_ROOM[b.symbol]
                for b, x in self._brackets
                if b.first <= bracket.last and bracket.first <= b.last
            )
            self._brackets.append((bracket, max(inner, default=0.0)))
        self._room = max((x + _BRACKET_ROOM[b.symbol] for b, x in self._brackets), default=0.0)
        self._names = {
            is_first: [self._name(part, is_first) if len(parts) > 1 else [] for part in self._parts]
            for is_first in (True, False)
        }
        self.widths = {
            is_first: self._room + max((_NAME_GAP - box_of(n)[0] for n in names if n), default=0)
            for is_first, names in self._names.items()
        }
        """For the first system, and for the others."""

    def barline_groups(self, rows: list[list[Lane]]) -> list[list[Lane]]:
        groups: list[list[Lane]] = []
        for number, lanes in enumerate(rows):
            is_joined = any(bracket.first < number <= bracket.last for bracket in self._joins)
            if is_joined and not groups[-1][-1].has_lyrics:
                groups[-1] += lanes
            else:
                groups.append(list(lanes))
        return groups

    def draw(self, frame: Lane, rows: list[list[Lane]], x: float, is_first: bool) -> None:
        def extent(first: int, last: int) -> tuple[float, float]:
            return rows[first][0].y - rows[first][0].reach, rows[last][-1].y + rows[last][-1].reach

        if sum(map(len, rows)) > 1:
            top, bottom = extent(0, -1)
            frame.marks.append(
                Mark("system-line", "", x, top, x + self._sizes.thin_barline, bottom)
            )
        for bracket, inset in self._brackets:
            frame.marks += self._bracket(bracket, x - inset, *extent(bracket.first, bracket.last))
        for number, name in enumerate(self._names[is_first]):
            y = sum(extent(number, number)) / 2
            frame.marks += [moved(mark, x - self._room - _NAME_GAP, y) for mark in name]

    def _name(self, part: Part, is_first: bool) -> list[Mark]:
        """Right-aligned at the origin, on as many lines as it needs."""
        size, lines = self._sizes.words * (1 if is_first else 0.9), list[str]()
        for word in (part.name if is_first else part.short_name)[:48].split():
            joined = f"{lines[-1]} {word}" if lines else ""
            if joined and words("name", "", joined, size).right <= _LONGEST_NAME:
                lines[-1] = joined
            else:
                lines.append(word[:20])
        marks = [words("name", part.id, line, size) for line in lines[:3]]
        top = 0.32 * size - 0.55 * size * (len(marks) - 1)
        return [moved(mark, -mark.right, top + 1.1 * size * n) for n, mark in enumerate(marks)]

    def _bracket(self, bracket: Bracket, x: float, top: float, bottom: float) -> list[Mark]:
        name, thin = bracket.id, self._sizes.thin_barline
        if bracket.symbol == "brace":
            stretch = (15.0, 0, 0, bottom - top, x - 1.6, bottom)
            return [
                shape("brace", name, outlines.transformed(smufl.symbol("brace").outline, stretch))
            ]
        if bracket.symbol == "square":
            ends = [
                Mark("bracket", name, x - 0.8, y - thin / 2, x, y + thin / 2) for y in (top, bottom)
            ]
            return [Mark("bracket", name, x - 0.8, top, x - 0.8 + thin, bottom), *ends]
        left, top, bottom = x - 0.9, top - 0.25, bottom + 0.25
        marks = [Mark("bracket", name, left, top - 0.05, left + 0.5, bottom + 0.05)]
        if bracket.symbol == "bracket":
            marks += [
                symbol("bracket", name, f"bracket{e}", left, y)
                for e, y in (("Top", top), ("Bottom", bottom))
            ]
        return marks
