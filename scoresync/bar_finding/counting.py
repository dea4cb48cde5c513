"""Cuts systems into bars, and changes the least certain cuts until a count comes out right."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from scoresync.bar_finding.systems import Edge, Rest, System

_HEADING_SPACES, _COURTESY_SPACES, _NARROWEST_SPACES = 15, 10, 2.2
"""The most that a clef, key and meter take at a line's start and its end; the least of a bar."""
_SURE = 0.3
"""A change that costs less than this needs no second look."""


class Cut(NamedTuple):
    """One bar as printed. With 0 `bars` it is the rest of the bar before, or a pickup."""

    opening: Edge | None
    closing: Edge | None
    bars: int


@dataclass(eq=False)
class CountedSystem:
    system: System
    is_first: bool = False
    """Of a movement."""
    has_pickup: bool = False
    lines: set[float] = field(default_factory=set)
    """The places of the edges that are taken for bar lines."""
    counts: dict[float, int] = field(default_factory=dict)
    """For a rest, by its place."""
    splits: set[float] = field(default_factory=set)
    """The places, such as a repeat sign's, at which a bar goes on. 0 is the system's start."""

    def __post_init__(self) -> None:
        last = 0.0
        for edge in self.system.edges:
            is_heading = not last and edge.line.opens_repeat and not edge.line.closes_repeat
            least = _HEADING_SPACES if is_heading else _NARROWEST_SPACES
            if edge.line.belief > 0.5 and edge.at - last > least:
                self.lines.add(last := edge.at)
        self.counts = {rest.at: next(iter(rest.readings), 2) for rest in self.system.rests}

    @property
    def last_line(self) -> Edge | None:
        return self.cuts()[-1].closing

    def cuts(self) -> list[Cut]:
        edges = [None, *(edge for edge in self.system.edges if edge.at in self.lines)]
        if not self.lines or self.system.length - max(self.lines) > _COURTESY_SPACES:
            edges.append(None)
        cuts = []
        for opening, closing in pairwise(edges):
            start, end = opening.at if opening else 0, closing.at if closing else self.system.length
            count = next((count for at, count in self.counts.items() if start < at < end), 1)
            is_partial = start in self.splits or (self.has_pickup and not opening)
            cuts.append(Cut(opening, closing, count - is_partial))
        return cuts

    def bars_before(self, at: float) -> int:
        return sum(
            cut.bars for cut in self.cuts() if (cut.opening.at if cut.opening else 0) < at - 1
        )


class _Change(NamedTuple):
    cost: float
    bars: int
    system: CountedSystem
    kind: str
    at: float


Place = tuple[int, float]
"""A system's index, and staff spaces from its start."""


def bars_between(systems: Sequence[CountedSystem], start: Place, end: Place) -> int:
    whole = sum(cut.bars for each in systems[start[0] : end[0]] for cut in each.cuts())
    return whole - systems[start[0]].bars_before(start[1]) + systems[end[0]].bars_before(end[1])


def mend(systems: Sequence[CountedSystem], start: Place, end: Place, wanted: int) -> bool:
    """Tries to leave that many bars there. Says whether it is sure that it has done so rightly."""
    is_sure = True
    while missing := wanted - bars_between(systems, start, end):
        changes = sorted(
            (
                change
                for index in range(start[0], end[0] + 1)
                for change in _changes(systems, index, missing)
                if start <= (index, change.at) < end
                or (change.kind == "split" and (index, change.at) == start)
            ),
            key=lambda change: change.cost,
        )
        if not changes:
            return False
        before = bars_between(systems, start, end)
        _make(changes[0])
        if bars_between(systems, start, end) == before:
            _make(changes[0]._replace(bars=-changes[0].bars))
            return False
        rival = changes[abs(missing)].cost if changes[abs(missing) :] else 9
        is_sure &= changes[0].cost < _SURE and rival > changes[0].cost + 0.1
    return is_sure


def _changes(systems: Sequence[CountedSystem], index: int, missing: int) -> Iterator[_Change]:
    counted, step = systems[index], 1 if missing > 0 else -1
    system, cuts = counted.system, counted.cuts()
    for rest in system.rests:
        if (count := counted.counts[rest.at] + missing) > 0 and (
            cost := _misreading(rest, count)
        ) < 1:
            yield _Change(cost, missing, counted, "rest", rest.at)
    for edge in system.edges:
        belief, is_taken = edge.line.belief, edge.at in counted.lines
        room = min(abs(edge.at - other) for other in (0, *counted.lines) if other != edge.at)
        if step > 0 and not is_taken and room > _NARROWEST_SPACES:
            yield _Change(0.1 + abs(0.5 - belief) * (belief < 0.5), 1, counted, "line", edge.at)
        elif step < 0 and is_taken and (belief < 0.97 or room < 5) and edge.at < system.length - 1:
            yield _Change(belief - 0.4, -1, counted, "line", edge.at)
    if step > 0:
        return
    if counted.is_first and not counted.has_pickup:
        yield _Change(0.12, -1, counted, "pickup", 0)
    for cut in cuts:
        at = cut.opening.at if cut.opening else 0
        before = cut.opening or (systems[index - 1].last_line if index else None)
        if cut.bars == 1 and not (counted.is_first and not at):
            if before and (before.line.is_double or before.line.is_heavy):
                width = (cut.closing.at if cut.closing else system.length) - at
                is_short = width < 0.8 * system.length / len(cuts) or not at
                yield _Change(0.5 - 0.35 * is_short + 0.05 * (not at), -1, counted, "split", at)
            elif not before and index:
                yield _Change(0.05, -1, counted, "split", at)


def _misreading(rest: Rest, count: int) -> float:
    best = max(rest.readings.values(), default=0)
    return best - rest.readings.get(count, 0) + 0.1 * (count not in rest.readings)


def _make(change: _Change) -> None:
    system = change.system
    if change.kind == "rest":
        system.counts[change.at] += change.bars
    elif change.kind == "line":
        system.lines ^= {change.at}
    elif change.kind == "split":
        system.splits ^= {change.at}
    else:
        system.has_pickup = not system.has_pickup
