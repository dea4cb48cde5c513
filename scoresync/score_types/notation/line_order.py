"""The lines that a stand goes through, in the order of playing."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from scoresync.engrave.breaking import Widths, line_breaks
from scoresync.engrave.layout import Layout
from scoresync.engrave.line.system import System
from scoresync.musical_time.written import Visit

_SHORT_REPEAT, _SHORT_SKIP = 2, 4
_LEAST_FULL, _MOST_FULL = 0.6, 1.3


class LineVisit(NamedTuple):
    """The time spent on one line before going to another."""

    line: range
    visits: list[Visit]
    ends_run: bool

    @property
    def start(self) -> float:
        return self.visits[0].start

    @property
    def end(self) -> float:
        return self.visits[-1].end


def runs_of(layout: Layout, visits: list[Visit]) -> list[tuple[range, list[Visit]]]:
    """Stretches of measures with no long jump in them. Each is played before the next."""
    groups: list[list[Visit]] = []
    for visit in visits:
        step = visit.bar - groups[-1][-1].bar if groups else None
        if step is None or not -_SHORT_REPEAT < step <= _SHORT_SKIP + 1:
            groups.append([])
        groups[-1].append(visit)
    numbers = ([measure_of(layout, visit.bar) for visit in group] for group in groups)
    return [(range(min(n), max(n) + 1), group) for n, group in zip(numbers, groups, strict=True)]


def stays_of(
    layout: Layout,
    runs: list[tuple[range, list[Visit]]],
    lines_of: Callable[[range], Iterable[range]],
) -> list[LineVisit]:
    stays: list[LineVisit] = []
    known: dict[range, list[range]] = {}
    for run, visits in runs:
        if run not in known:
            known[run] = list(lines_of(run))
        lines, first = known[run], len(stays)
        starts = [line.start for line in lines]
        for visit in visits:
            line = lines[bisect_right(starts, measure_of(layout, visit.bar)) - 1]
            if len(stays) == first or stays[-1].line != line:
                stays.append(LineVisit(line, [], line.stop == run.stop))
            stays[-1].visits.append(visit)
    return stays


def measure_of(layout: Layout, bar: int) -> int:
    return bisect_right(layout.measures.starts, bar) - 1


def steady_lines(
    layout: Layout, width: float, run: range, printed: dict[int, int]
) -> Iterator[range]:
    """For music that is changing, where the best breaks would move the page with each change.

    `printed` has the bar that each old line starts with now, and how many bars it had. Such a line
    stays unless it has grown too full, or a cut has left too little of it. New ones just fill up.
    """
    starts, bars = layout.measures.starts, len(layout.setter.score.bars)
    kept = [n for n in run[1:] if starts[n] in printed]
    first, last = run.start, max(printed, default=-1)
    for start, end in pairwise([run.start, *kept, run.stop]):
        natural = sum([layout.measures[n].widths.natural for n in range(first, end)])
        fullness = (natural + _lead(layout, first)) / width
        is_cut = (starts[end] if end < len(starts) else bars) - starts[start] < printed.get(
            starts[start], 0
        )
        if starts[start] >= last and not printed.get(starts[start]):
            yield from _filled(layout, width, range(first, end))
        elif is_cut and fullness < _LEAST_FULL and end < run.stop:
            continue
        elif fullness > _MOST_FULL or first != start:
            widths = tuple([layout.measures[n].widths for n in range(first, end)])
            rooms = (width - layout.margin.widths[first == 0], width - layout.margin.widths[False])
            yield from (range(first + a, first + b) for a, b in _broken(widths, rooms))
        else:
            yield range(first, end)
        first = end


@lru_cache(maxsize=256)
def _broken(widths: tuple[Widths, ...], rooms: tuple[float, float]) -> list[tuple[int, int]]:
    """Remembered, since it is asked again after an edit anywhere else."""
    return list(line_breaks(len(widths), widths.__getitem__, lambda n: rooms[n > 0]))


def _lead(layout: Layout, number: int) -> float:
    return layout.margin.widths[number == 0] + layout.measures[number].widths.opening


def _filled(layout: Layout, width: float, run: range) -> Iterator[range]:
    start, used = run.start, 0.0
    for number in run:
        natural = layout.measures[number].widths.natural
        if number > start and used + natural > width:
            yield range(start, number)
            start = number
        used = natural + (used if number > start else _lead(layout, number))
    yield range(start, run.stop)


def cursor_keys(
    system: System, visits: Iterable[Visit], *, by_bar: bool = False
) -> list[tuple[float, float]]:
    """Seconds as written, and the x that the music has then reached."""
    slots = {slot.measure.first_bar: number for number, slot in enumerate(system.slots)}
    firsts, keys = list(slots), list[tuple[float, float]]()
    for visit in visits:
        number = max(bisect_right(firsts, visit.bar) - 1, 0)
        slot, following = system.slots[number], system.slots[number + 1 : number + 2]
        measure, end = slot.measure, following[0].xs[0] if following else slot.xs[-1]
        if len(measure.bars) > 1:
            step, index = (end - slot.xs[0]) / len(measure.bars), visit.bar - measure.first_bar
            keys += [
                (visit.start, slot.xs[0] + step * index),
                (visit.end, slot.xs[0] + step * (index + 1)),
            ]
            continue
        columns = list(zip(measure.columns.times[:-1], slot.xs, strict=False))
        keys += [(visit.seconds_at(time), x) for time, x in columns[: 1 if by_bar else None]]
        keys.append((visit.end, end))
    return keys
