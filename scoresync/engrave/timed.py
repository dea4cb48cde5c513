"""One line on which distance is time, for a score that scrolls at a steady speed."""

from itertools import pairwise
from typing import NamedTuple

from scoresync.engrave import barlines, signatures
from scoresync.engrave.layout import Layout
from scoresync.engrave.line.row import Slot
from scoresync.engrave.line.system import System, draw_system
from scoresync.engrave.measures import Measure
from scoresync.notation.playing import Visit

_CROWDED_SHARE = 0.97
_BETWEEN_RUNS = 1.0


class Timed(NamedTuple):
    """`lag` is the most, in seconds, by which a crowded note stands off its time."""

    systems: list[tuple[float, System]]
    lag: float


def speed_for(layout: Layout, visits: list[Visit]) -> float:
    """Staff spaces a second. A few bars may be too full for it, and borrow from the next."""
    needs = sorted(
        max(1.15 * widths.least, widths.natural) / (visit.end - visit.start)
        for visit in visits
        for widths in [layout.measures[visit.bar].widths]
    )
    return needs[int(_CROWDED_SHARE * (len(needs) - 1) + 0.5)]


def timed_line(layout: Layout, visits: list[Visit], origin: float, speed: float) -> Timed:
    """Time 0 is at `origin`. Repeats are written out. The layout must not gather rests."""
    sizes, lag = layout.style.sizes, 0.0
    runs: list[tuple[float, list[Slot]]] = []
    left = 0.0
    for index, (visit, after) in enumerate(pairwise([*visits, None])):
        assert visit
        measure, opens = (
            layout.measures[visit.bar],
            not index or visits[index - 1].bar + 1 != visit.bar,
        )
        head = _head(layout, measure, opens)
        if opens:
            margin = layout.margin.widths[not index]
            left = left + _BETWEEN_RUNS + margin if index else origin - head - measure.columns.lead
            runs.append((left - margin, []))
        wanted = [origin + speed * visit.seconds_at(time) for time in measure.columns.times]
        tail = barlines.closing_width(measure.bars[0], sizes)
        if after:
            jumps, following = after.bar != visit.bar + 1, layout.measures[after.bar]
            wanted[-1] -= tail + _head(layout, following, jumps) + following.columns.lead
            wanted[-1] -= (_BETWEEN_RUNS + layout.margin.widths[False]) * jumps
        xs = _nearest(
            left + head + measure.columns.lead, wanted, [r.least for r in measure.columns.rubbers]
        )
        lag = max(lag, *(abs(x - aim) / speed for x, aim in zip(xs[:-1], wanted, strict=False)))
        shift, slots = runs[-1]
        slots.append(
            Slot(
                measure,
                left - shift,
                left + head - shift,
                [x - shift for x in xs],
                xs[-1] + tail - shift,
            )
        )
        left = xs[-1] + tail
    systems = [
        (
            shift,
            draw_system(
                layout.measures,
                layout.margin,
                slots,
                is_first=not n,
                shows_next=False,
                numbers_every=4,
            ),
        )
        for n, (shift, slots) in enumerate(runs)
    ]
    return Timed(systems, lag)


def lead_in(layout: Layout) -> float:
    """The room before the first note."""
    first = layout.measures[0]
    return layout.margin.widths[True] + _head(layout, first, True) + first.columns.lead + 2


def _head(layout: Layout, measure: Measure, opens: bool) -> float:
    signature = signatures.signature_width(measure.staves, measure.before, opens)
    return signature + 0.6 * opens + barlines.opening_width(measure.bars[0], layout.style.sizes)


def _nearest(first: float, wanted: list[float], least: list[float]) -> list[float]:
    """Each as near its place as the least distances allow, in a bar no longer than it must be."""
    latest = [max(wanted[-1], first + sum(least))]
    for distance in reversed(least):
        latest.insert(0, latest[0] - distance)
    xs = [first]
    for aim, distance, limit in zip(wanted[1:], least, latest[1:], strict=True):
        xs.append(min(max(aim, xs[-1] + distance), limit))
    return xs
