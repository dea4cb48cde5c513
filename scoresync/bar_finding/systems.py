"""Reads one page: its systems, their bar lines and rests, and the numbers printed by them."""

from itertools import pairwise
from typing import NamedTuple

from scoresync.bar_finding.bar_lines import Line, find_lines
from scoresync.bar_finding.digits import Number, numbers_in_picture, numbers_in_text
from scoresync.bar_finding.rests import empty_from, long_stroke
from scoresync.bar_finding.sheet import Darkness, Sheet
from scoresync.bar_finding.staves import MARGIN, SPACE, TOP, Staff, find_staves
from scoresync.scene.nodes import Bounds


class Edge(NamedTuple):
    """A bar line, or what may be one. `at` is in staff spaces from the system's start."""

    at: float
    box: Bounds
    line: Line


class Rest(NamedTuple):
    """Of several bars. It has no `readings` if its number cannot be read."""

    at: float
    readings: dict[int, float]


class System(NamedTuple):
    """`start` and `end` are its edges on the page, from its top staff line to its bottom one."""

    page: int
    start: Bounds
    end: Bounds
    length: float
    edges: list[Edge]
    rests: list[Rest]
    numbers: list[tuple[float, dict[int, float]]]
    """What may be bar numbers, and where. That at the system's start is at 0."""


def read_systems(sheet: Sheet, page: int) -> list[System]:
    groups: list[list[Staff]] = []
    for staff in find_staves(sheet.darkness):
        group = next(
            (g for g in groups[::-1][:2] if _are_joined(sheet.darkness, g[-1], staff)), None
        )
        groups.append([staff]) if group is None else group.append(staff)
    text = numbers_in_text(sheet.characters)
    readers = (_Reader(sheet, staves, text) for staves in groups)
    systems = (reader.system(page) for reader in readers if not reader.is_blank)
    # Without a bar line, a short staff is a footnote, or lines in a picture.
    return [s for s in systems if s.length > 40 or any(e.line.belief > 0.5 for e in s.edges)]


def _are_joined(darkness: Darkness, upper: Staff, lower: Staff) -> bool:
    """By a line at their start, or failing that by one at their end."""
    if (
        abs(upper.left - lower.left) > 3 * upper.space
        and abs(upper.right - lower.right) > upper.space
    ):
        return False
    for x in (min(upper.left, lower.left), upper.right):
        rows = slice(round(upper.top_at(x) + 4 * upper.space), round(lower.top_at(x)))
        columns = slice(max(round(x - 1.5 * upper.space), 0), round(x + 1.5 * upper.space))
        ink = darkness[rows, columns] > 0.3
        if ink.size and (ink[:, 2:] | ink[:, 1:-1] | ink[:, :-2]).mean(axis=0).max() > 0.9:
            return True
    return False


class _Reader:
    def __init__(self, sheet: Sheet, staves: list[Staff], text: list[Number]) -> None:
        self._sheet, self._staves, self._top = sheet, staves, staves[0]
        self._bands = [staff.band(sheet.darkness) for staff in staves]
        self._text = [number._replace(box=self._in_band(number.box)) for number in text]

    @property
    def is_blank(self) -> bool:
        """Such as manuscript paper."""
        end = self._top.column_of(self._top.right)
        return all(empty_from(band, MARGIN + 2, end) == MARGIN + 2 for band in self._bands)

    def system(self, page: int) -> System:
        lines, end = self._lines(), self._top.column_of(self._top.right)
        sure = [MARGIN, *(line.right for line in lines if line.belief > 0.5), end]
        rests = [rest for bar in pairwise(sure) if (rest := self._rest(*bar))]
        edges = [
            Edge(_spaces(middle), self._upright(middle), line)
            for line in lines
            for middle in [(line.left + line.right) / 2]
        ]
        ends = self._upright(MARGIN), self._upright(end)
        return System(page, *ends, _spaces(end), edges, rests, self._bar_numbers(sure[1:-1]))

    def _lines(self) -> list[Line]:
        """In the top staff's columns. A bar line is in every staff, where a stem is in one."""
        found: list[list[Line]] = []
        for n, (staff, band) in enumerate(zip(self._staves, self._bands, strict=True)):
            for own in find_lines(band, goes_up=n > 0, goes_down=n < len(self._staves) - 1):
                left, right = (self._top.column_of(staff.x_of(column)) for column in own[:2])
                near = (
                    f
                    for f in found
                    if left - SPACE / 2 < f[-1].right and f[-1].left < right + SPACE / 2
                )
                line, same = own._replace(left=left, right=right), next(near, None)
                found.append([line]) if same is None else same.append(line)
        count, lines = len(self._staves), []
        for same in found:
            beliefs = [line.belief for line in same]
            # Being in all of several staves says more than looking clean in any one.
            belief = sum(beliefs) / count + 0.3 * (count > 1 and len(same) >= count) * max(beliefs)
            belief *= min(len(same) / count, 1) ** 0.5
            if same[0].right > self._top.column_of(self._top.right) - SPACE / 2:
                belief = max(belief, 0.9)
            lines.append(
                max(same, key=lambda line: (line.is_double, line.belief))._replace(
                    belief=min(belief, 1)
                )
            )
        return sorted(line for line in lines if line.belief > 0.05)

    def _rest(self, left: float, right: float) -> Rest | None:
        if right - left < 3 * SPACE:
            return None
        strokes = [long_stroke(band, left, right) for band in self._bands]
        stroke = strokes[0] if all(strokes) else None
        start = max(empty_from(band, left, right) for band in self._bands)
        # A clef, a key or a meter may come first.
        is_empty = (
            start - left < (16 if left == MARGIN else 4) * SPACE and right - start > 4 * SPACE
        )
        if not (stroke or is_empty):
            return None
        first, last = stroke or (start, right)
        middle, reach = (first + last) / 2, max((last - first) / 4, 1.5 * SPACE)
        area = middle - reach - 2 * SPACE, TOP - 5 * SPACE, middle + reach + 2 * SPACE, TOP - 1
        numbers = [
            number
            for number in self._numbers_in(area, 1.5 if not stroke else 1.1, 3)
            if abs((number.box[0] + number.box[2]) / 2 - middle) < reach
        ]
        best = max(
            numbers, key=lambda number: (round(_height(number) / 4), number.box[3]), default=None
        )
        readings = best.readings if best else {}
        signs = (
            bool(stroke) + is_empty + (max(readings.values(), default=0) > (0.3 if stroke else 0.6))
        )
        return Rest(_spaces(middle), readings) if signs > 1 else None

    def _bar_numbers(self, bar_lines: list[float]) -> list[tuple[float, dict[int, float]]]:
        area = 0, SPACE / 2, MARGIN + 6 * SPACE, TOP + SPACE
        near = [n for n in self._numbers_in(area, 0.7, 2.3) if n.box[0] < MARGIN + 3.5 * SPACE]
        near = [n for n in near if _height(n) < 3 * SPACE]
        found = (
            [(0.0, max(near, key=lambda n: max(n.readings.values()) + n.box[3] / 1000).readings)]
            if near
            else []
        )
        for number in self._text:
            left, top, right, bottom = number.box
            for column in bar_lines if top > 0 and bottom < TOP and number.value > 4 else ():
                if left - SPACE / 2 < column < right + SPACE / 2:
                    found.append((_spaces(column), {number.value: 0.5}))
        return found

    def _numbers_in(self, area: Bounds, least: float, most: float) -> list[Number]:
        """Heights are in staff spaces. The picture is read only if the file has no text there."""
        left, top, right, bottom = (max(round(edge), 0) for edge in area)
        inside = [
            number
            for number in self._text
            if left <= number.box[0] and number.box[2] <= right
            if top <= (number.box[1] + number.box[3]) / 2 <= bottom
            and _height(number) >= least * SPACE * 0.9
        ]
        if inside:
            return inside
        picture = self._bands[0][top : min(bottom, TOP - 2), left:right]
        return [
            Number((x0 + left, y0 + top, x1 + left, y1 + top), readings)
            for (x0, y0, x1, y1), readings in numbers_in_picture(
                picture, least * SPACE, most * SPACE
            )
            if y0 > 0 and x0 > 0
        ]

    def _in_band(self, box: Bounds) -> Bounds:
        staff = self._top
        top, bottom = (TOP + (y - staff.top_at(box[0])) * SPACE / staff.space for y in box[1::2])
        return staff.column_of(box[0]), top, staff.column_of(box[2]), bottom

    def _upright(self, column: float) -> Bounds:
        x, last = self._top.x_of(column), self._staves[-1]
        return self._sheet.on_page((x, self._top.top_at(x), x, last.top_at(x) + 4 * last.space))


def _spaces(column: float) -> float:
    return (column - MARGIN) / SPACE


def _height(number: Number) -> float:
    return number.box[3] - number.box[1]
