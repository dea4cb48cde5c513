"""Pages that turn themselves.

The screen is a stack of rows, and the lines take them in turn. Once a line has been played, the one
a page later takes its row: at once in a part, and bar by bar from the left in the full score.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import is_
from typing import NamedTuple

from scoresync.engrave.layout import Layout
from scoresync.engrave.line.system import System
from scoresync.engrave.measures import Measure
from scoresync.musical_time.rates import Rates
from scoresync.musical_time.written import Visit
from scoresync.scene.nodes import Bounds, Group, Node, Rectangle
from scoresync.scene.track import Track, steps
from scoresync.score_types.notation import overlays
from scoresync.score_types.notation.edit_overlay import DrawnLine, EditOverlay, drawn_line
from scoresync.score_types.notation.line_order import LineVisit, cursor_keys, runs_of, stays_of
from scoresync.score_types.notation.overlays import DIVIDER, EARLY, Marks

_SAMPLES = 6
_LINE_GAP, _USUAL_STAFF = 1.0, 9.5
_LINGER_SECONDS, _GLIDE_SECONDS = 0.8, 0.35
_FOR_EVER = 1e9
_WIPES_IN_A_LINE = 8
_TIMINGS_KEPT = 8

Lines = Callable[[float, range], Iterable[range]]
"""The lines of a run of measures, at a width."""


class _Drawn(NamedTuple):
    system: System
    overlaid: DrawnLine
    music: Group
    measures: list[Measure]
    besides: object
    guides: dict[object, tuple[Node, tuple[Node, ...]]]
    """The cursor and what lies over the music, for each time that the line is played."""
    wipes: dict[object, list[tuple[float, float]]]


class PageTurning:
    def __init__(
        self,
        layout: Layout,
        visits: list[Visit],
        lines: Lines,
        area: Bounds,
        space: float,
        sampled: Layout | None,
        overlay: EditOverlay,
        earlier: "PageTurning | None",
    ) -> None:
        """The rows are as high as `sampled` needs, so that they stay put when the music changes."""
        self._layout, self._area, self._overlay = layout, area, overlay
        self.space, self._rows = _fitted(sampled, layout.staves, area, space)
        self._margin = round(1.6 * self.space)
        self._width = (area[2] - area[0] - 2 * self._margin) / self.space
        self._pitch = (area[3] - area[1]) / self._rows
        self._wipes = len(layout.parts) > 1 or self._rows == 1
        # A wipe shows the next line from its left end, so a jump must land there.
        runs = runs_of(layout, visits) if self._wipes else [(range(len(layout.measures)), visits)]
        self._stays = stays_of(layout, runs, lambda run: lines(self._width, run))
        self._starts = [stay.start for stay in self._stays]
        self._checked: set[tuple[range, bool]] = set()
        is_heir = earlier is not None and (earlier.space, earlier._rows) == (self.space, self._rows)
        self._drawn: dict[tuple[range, bool], _Drawn] = (
            dict(earlier._drawn) if earlier and is_heir else {}
        )

    def following(
        self, rates: Rates, since: float, until: float, chosen: str, marks: Marks
    ) -> list[Node]:
        """Right between those two positions."""
        first, last = (self._stay_at(rates.written(position)) for position in (since, until))
        last_page = self._page_of(len(self._stays) - 1)
        start = min(max(first - 1, 0), last_page)
        shown = range(start, min(last + self._rows + 1, len(self._stays)))
        nodes = [self._stay(number, rates, chosen, marks) for number in shown]
        turned = range(start, min(last + 1, last_page))
        if self._wipes:
            return [*nodes, *(self._wiper(number, rates) for number in turned)]
        return [*nodes, self._divider(turned, rates)] if turned else nodes

    def page(
        self, rates: Rates, position: float, pages_on: int, chosen: str, marks: Marks
    ) -> tuple[list[Node], float, str]:
        """A whole page that stands still, with its first position and its number."""
        wanted = self._stay_at(rates.written(position)) // self._rows + pages_on
        count = (len(self._stays) - 1) // self._rows + 1
        first = min(max(wanted, 0), count - 1) * self._rows
        numbers = range(first, min(first + self._rows, len(self._stays)))
        nodes: list[Node] = [self._row(number, rates, chosen, marks) for number in numbers]
        return (
            nodes,
            rates.position(self._starts[first]) + EARLY,
            f"{first // self._rows + 1} of {count}",
        )

    def _stay_at(self, written: float) -> int:
        return max(bisect_right(self._starts, written + 1e-4) - 1, 0)

    def _page_of(self, number: int) -> int:
        return number - number % self._rows

    def _line(self, line: range, ends_run: bool) -> _Drawn:
        """Drawn again only if something on it has changed."""
        key, layout = (line, ends_run), self._layout
        is_checked, drawn = key in self._checked, self._drawn.get(key)
        if drawn and is_checked:
            self._drawn[key] = self._drawn.pop(key, drawn)
            return drawn
        measures = [layout.measures[number] for number in line]
        following = layout.setter.score.bars[measures[-1].first_bar + len(measures[-1].bars) :][:1]
        besides = (
            [layout.measures.reaches(measure) for measure in measures],
            [self._overlay.get(bar.id) for measure in measures for bar in measure.bars],
            [bar.ending for bar in following],
        )
        if not (drawn and drawn.besides == besides and all(map(is_, drawn.measures, measures))):
            height = self._pitch / self.space - _LINE_GAP * len(layout.parts[:2])
            system = layout.system(line, self._width, height, fills=True, is_last=ends_run)
            overlaid = drawn_line(system, self.space, self._overlay)
            drawn = _Drawn(
                system,
                overlaid,
                Group(id="music", children=overlaid.nodes),
                measures,
                besides,
                {},
                {},
            )
        self._drawn.pop(key, None)
        self._drawn[key] = drawn
        self._checked.add(key)
        for stale in list(self._drawn)[: -4 * self._rows - 24]:
            self._drawn.pop(stale, None)
        return drawn

    def _row(self, number: int, rates: Rates, chosen: str, marks: Marks) -> Group:
        stay, space = self._stays[number], self.space
        system, overlaid, music, _, _, known, _ = self._line(stay.line, stay.ends_run)
        start, end = (round(rates.position(at) - EARLY, 4) for at in (stay.start, stay.end))
        end = _FOR_EVER if number == len(self._stays) - 1 else end
        timing = rates.curve, rates.stretch, *stay.visits
        if (guides := known.get(timing)) is None:
            if len(known) >= _TIMINGS_KEPT:
                known.clear()
            veils = overlays.veils(system, stay.visits, space)
            guides = known[timing] = (
                overlays.cursor(system, stay.visits, rates, space),
                (*veils, *overlays.rest_counts(system, stay.visits, rates, space)),
            )
        line, over = guides
        cursor = Group(id="now", opacity=steps(0.0, [(start, 1.0), (end, 0.0)]), children=(line,))
        over = (*overlaid.ring(chosen, space), *over)
        # Its staves are in the middle of the row, as far as what stands over and under them allows.
        scale, top = space * system.scale, self._area[1] + number % self._rows * self._pitch
        y = top + (self._pitch - sum(system.staves) * scale) / 2
        y = max(min(y, top + self._pitch - system.bottom * scale - 2), top - system.top * scale + 2)
        x = self._area[0] + self._margin
        if marks:
            over = (*over, *overlays.mark_flags(system, stay.visits, marks, space, top - y - space))
        return Group(id=f"line {number}", x=x, y=round(y), children=(cursor, music, *over))

    def _stay(self, number: int, rates: Rates, chosen: str, marks: Marks) -> Node:
        row, before = self._row(number, rates, chosen, marks), number - self._rows
        stays_on = number >= self._page_of(len(self._stays) - 1)
        if not self._wipes:
            shown = self._leaves_at(before, rates) if before >= 0 else -_FOR_EVER
            hidden = _FOR_EVER if stays_on else self._leaves_at(number, rates)
            return Group(
                id=row.id, opacity=steps(0.0, [(shown, 1.0), (hidden, 0.0)]), children=(row,)
            )
        width, gap = self._area[2], round(0.8 * self.space)
        if not stays_on:
            row = _cut(row, self._wipe(number, rates), (0, -1e4, 2 * width, 1e4))
        if before >= 0:
            row = _cut(row, self._wipe(before, rates), (-2 * width, -1e4, -2 * gap, 1e4))
        return row

    def _leaves_at(self, number: int, rates: Rates) -> float:
        """A moment after the line's end, since eyes may lag."""
        after = self._stays[number + 1]
        start, end = rates.position(after.start), rates.position(after.end)
        return round(start + min(_LINGER_SECONDS, (end - start) / 4), 4)

    def _divider(self, turned: range, rates: Rates) -> Node:
        heights, shown = (
            list[tuple[float, float]](),
            [(-_FOR_EVER, float(turned[0] % self._rows > 0))],
        )
        for number in turned:
            at, row = self._leaves_at(number, rates), number % self._rows
            at = max(at, heights[-1][0]) if heights else at
            top = self._area[1] + row * self._pitch
            heights += [(at, round(top)), (at + _GLIDE_SECONDS, round(top + self._pitch))]
            shown += [(at, 1.0)] if row < self._rows - 1 else [(at + _GLIDE_SECONDS, 0.0)]
        return Rectangle(
            id="divider",
            x=self._area[0],
            y=Track(tuple(heights)).mapped(1, -1),
            width=self._area[2] - self._area[0],
            height=2,
            colour=DIVIDER,
            opacity=steps(0.0, shown),
        )

    def _wipe(self, number: int, rates: Rates) -> list[tuple[float, float]]:
        stay = self._stays[number]
        drawn, timing = (
            self._line(stay.line, stay.ends_run),
            (rates.curve, rates.stretch, *stay.visits),
        )
        if (moves := drawn.wipes.get(timing)) is None:
            if len(drawn.wipes) >= _TIMINGS_KEPT:
                drawn.wipes.clear()
            moves = drawn.wipes[timing] = self._moves(stay, drawn.system, rates)
        return moves

    def _moves(self, stay: LineVisit, system: System, rates: Rates) -> list[tuple[float, float]]:
        """When the divider moves, and where to. It never covers what has yet to be played."""
        is_alone = self._rows == 1
        scale, left = self.space * system.scale, self._area[0] + self._margin
        edges = [slot.left for slot in system.slots[1:]]
        if is_alone and len(edges) < 2:  # or the next line would never be seen in time
            edges = [system.width * n / _WIPES_IN_A_LINE for n in range(1, _WIPES_IN_A_LINE)]
        keys, moves = cursor_keys(system, stay.visits), []
        for edge in edges:
            behind = [
                index
                for index, (_, x) in enumerate(keys)
                if x < edge + 1.5 * (len(system.slots) < 3 and is_alone)
            ]
            if behind and behind[-1] + 1 < len(keys):
                passed = min(keys[behind[-1] + 1][0] + _LINGER_SECONDS / 2, stay.end)
                moves.append((round(rates.position(passed) - EARLY, 4), round(left + edge * scale)))
        return [*moves, (round(rates.position(stay.end) - EARLY, 4), 2 * self._area[2] - 1)]

    def _wiper(self, number: int, rates: Rates) -> Node:
        moves, top = self._wipe(number, rates), self._area[1] + number % self._rows * self._pitch
        keys, last = [(-_FOR_EVER, -4.0)], -4.0
        for at, x in moves:
            keys += [
                (max(at - _GLIDE_SECONDS / 3, keys[-1][0]), last),
                (at, last := x - round(0.8 * self.space) - 1.0),
            ]
        return Rectangle(
            id=f"divider {number}",
            x=Track(tuple(keys[:-2])),
            y=round(top + 4),
            width=2,
            height=round(self._pitch - 8),
            colour=DIVIDER,
            opacity=steps(1.0, [(moves[-1][0], 0.0)]),
        )


def _cut(row: Group, moves: list[tuple[float, float]], clip: Bounds) -> Group:
    """A clip cannot move, so its group does, with the row moving back within it."""
    edge = steps(0.0, moves)
    held = Group(id="held", x=edge.mapped(-1, 0), children=(row,))
    return Group(id=row.id, x=edge, clip=clip, children=(held,))


@lru_cache(maxsize=64)
def _fitted(sampled: Layout | None, staves: int, area: Bounds, space: float) -> tuple[float, int]:
    """The staff space and the number of rows: smaller than wished if that gives one row, or two."""
    height, needed = area[3] - area[1], 5.5 + _USUAL_STAFF * staves
    space = min(space, height / needed)
    if sampled:
        count, width = len(sampled.measures), (area[2] - area[0]) / space - 3.2
        runs = {range(n, min(n + 12, count)) for n in range(0, count, max(count // _SAMPLES, 4))}
        lines = (next(sampled.lines(width, run)) for run in runs)
        needed = max(sampled.system(line, width).height for line in lines) + _LINE_GAP + 0.5
    else:
        needed += 2
    needed = max(needed, 12.5)
    rows = height / (needed * space)
    if rows < 1 or 1.7 < rows < 2:
        space *= rows / round(max(rows, 1))
    space = float(int(space)) if space >= 5 else max(space, 0.5)
    return space, max(int(height / (needed * space) + 1e-6), 1)
