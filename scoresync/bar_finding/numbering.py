"""Numbers one part's bars, from what was counted and from the numbers that are printed."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct

from scoresync.bar_finding.counting import CountedSystem, Place, bars_between, mend
from scoresync.bar_finding.systems import System
from scoresync.scene.nodes import Bounds

_LOOK_BACK = 60
_FAR = 1e6


class FoundBar(Struct, frozen=True):
    """A pickup is bar 0. A bar that is printed in two pieces is listed twice."""

    movement: int
    number: int
    count: int
    page: int
    box: Bounds
    opens_repeat: bool = False
    closes_repeat: bool = False


class Doubt(Struct, frozen=True):
    text: str
    page: int
    box: Bounds


class Numbered(NamedTuple):
    bars: list[FoundBar]
    doubts: list[Doubt]

    @property
    def last_numbers(self) -> list[int]:
        """Of each movement."""
        return list({bar.movement: bar.number + bar.count - 1 for bar in self.bars}.values())


class _Anchor(NamedTuple):
    """A number that a bar may have. `worth` is lost if it is not believed."""

    place: Place
    number: int
    worth: float
    is_restart: bool = False


def number_bars(found: Sequence[System], last_numbers: Sequence[int] = ()) -> Numbered:
    """`last_numbers` are each movement's, if other parts agree on them."""
    if not found:
        return Numbered([], [])
    systems = list(map(CountedSystem, found))
    anchors = _believed(systems, _anchors(systems))
    starts = [anchor.place[0] for anchor in anchors if anchor.is_restart]
    for index in starts:
        systems[index].is_first = True
    doubts, movement = list[Doubt](), 0
    for anchor, after in zip(anchors, [*anchors[1:], None], strict=True):
        movement += anchor.is_restart
        if after and not after.is_restart:
            end, number = after.place, after.number
        else:
            end = (after.place[0] if after else len(systems)) - 1, _FAR
            number = last_numbers[movement - 1] + 1 if len(last_numbers) == len(starts) else 0
        doubts += _checked(systems, anchor, end, number)
    return Numbered(_bars(systems, anchors), doubts)


def _anchors(systems: Sequence[CountedSystem]) -> list[_Anchor]:
    anchors = [_Anchor((0, 0), 1, _FAR, is_restart=True)]
    for index, counted in enumerate(systems):
        if index and (worth := _worth_of_restart(systems, index)) is not None:
            anchors.append(_Anchor((index, 0), 1, worth, is_restart=True))
        for at, readings in counted.system.numbers:
            is_first = (index, at) == (0, 0)
            anchors += (
                _Anchor((index, at), number, 2.5 * belief**2)
                for number, belief in readings.items()
                if number > 1 and not (is_first and belief < 1)
            )
    return anchors


def _worth_of_restart(systems: Sequence[CountedSystem], index: int) -> float | None:
    system, edge = systems[index].system, systems[index - 1].last_line
    near = [each.system for each in systems[max(index - 3, 0) : index + 4]]
    lefts = [each.start[0] for each in near if each.page == system.page]
    is_indented = system.start[0] > min(lefts) + 0.015
    if edge and edge.line.is_heavy:
        return 0.6 if is_indented else -0.3 if edge.line.closes_repeat else 0.3
    return -0.4 if is_indented or (edge and edge.line.is_double) else -2.5


def _believed(systems: Sequence[CountedSystem], anchors: list[_Anchor]) -> list[_Anchor]:
    """The chain that keeps most of their worth, with the fewest jumps against the count."""
    totals = [0]
    for each in systems:
        totals.append(totals[-1] + each.bars_before(_FAR))
    offsets = [
        a.number - totals[a.place[0]] - systems[a.place[0]].bars_before(a.place[1]) for a in anchors
    ]
    best: list[tuple[float, int]] = [(0, -1)]
    for n, anchor in enumerate(anchors[1:], 1):
        options = [(-_FAR, 0)]
        for m in {0, *range(max(n - _LOOK_BACK, 0), n)}:
            jump, before = offsets[n] - offsets[m], anchors[m]
            goes_on = before.place < anchor.place and before.number < anchor.number
            if (anchor.is_restart and before.place < anchor.place) or goes_on or m == 0:
                cost = 0 if anchor.is_restart else _cost_of(jump)
                options.append((best[m][0] + anchor.worth - cost, m))
        best.append(max(options))
    chain, n = [], max(range(len(best)), key=lambda n: best[n][0])
    while n >= 0:
        chain.append(anchors[n])
        n = best[n][1]
    return chain[::-1]


def _cost_of(jump: int) -> float:
    """A rest that was missed loses many bars at once, but nothing adds many."""
    if not jump:
        return 0
    return min(0.7 + 0.15 * abs(jump), 1.0 if 0 < jump < 64 else 3.5)


def _checked(systems: list[CountedSystem], anchor: _Anchor, end: Place, number: int) -> list[Doubt]:
    """`number` is the one at that end, or 0 if nothing tells."""
    stretch = systems[anchor.place[0] : end[0] + bool(end[1])]
    counted = bars_between(systems, anchor.place, end)
    if not stretch:
        return []
    if number:
        if mend(systems, anchor.place, end, number - anchor.number):
            return []
        source = "the other parts have" if end[1] == _FAR else "the printed numbers give"
        wanted = number - anchor.number
        text = f"from bar {anchor.number}, {counted} bars were found where {source} {wanted}"
        return [_doubt(stretch[0].system, text)]
    doubts = []
    if anchor.is_restart:
        text = "no printed number confirms the count: if this is a pickup, all are one too high"
        doubts.append(_doubt(stretch[0].system, text))
    for system in (each.system for each in stretch):
        printed = [readings for at, readings in system.numbers if not at]
        if system is not stretch[0].system and any(max(each.values()) > 0.6 for each in printed):
            doubts.append(_doubt(system, "the number at its start does not fit the count"))
        if any(0.2 < edge.line.belief < 0.88 for edge in system.edges):
            doubts.append(_doubt(system, "a bar line in this system is unclear"))
        if any(max(rest.readings.values(), default=0) < 0.5 for rest in system.rests):
            doubts.append(_doubt(system, "the length of a rest in this system is unclear"))
    return doubts


def _doubt(system: System, text: str) -> Doubt:
    return Doubt(text, system.page, _between(system.start, system.end))


def _bars(systems: Sequence[CountedSystem], anchors: Sequence[_Anchor]) -> list[FoundBar]:
    bars, movement, number, waiting = list[FoundBar](), 0, 1, list(anchors)
    for index, counted in enumerate(systems):
        system = counted.system
        opens = any(
            e.line.opens_repeat and e.at not in counted.lines and e.line.belief > 0.5
            for e in system.edges
        )
        for opening, closing, count in counted.cuts():
            while waiting and waiting[0].place <= (index, opening.at + 1 if opening else 0):
                anchor = waiting.pop(0)
                movement, number = movement + anchor.is_restart, anchor.number
            box = _between(
                opening.box if opening else system.start, closing.box if closing else system.end
            )
            opens = opening.line.opens_repeat if opening else opens
            closes = bool(closing and closing.line.closes_repeat)
            bars.append(
                FoundBar(
                    movement, number - (not count), count or 1, system.page, box, opens, closes
                )
            )
            number += count
    return bars


def _between(left: Bounds, right: Bounds) -> Bounds:
    return left[0], min(left[1], right[1]), right[2], max(left[3], right[3])
