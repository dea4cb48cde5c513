"""One line on which distance is time, for a score that scrolls at a steady speed."""

from typing import NamedTuple

from scoresync.engrave import barlines, signatures
from scoresync.engrave.layout import Layout
from scoresync.engrave.line.row import Slot
from scoresync.engrave.line.system import System, draw_system
from scoresync.musical_time.written import Visit

_CROWDED_SHARE = 0.97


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
    heads = [
        _head(layout, before, visit) for before, visit in zip([None, *visits], visits, strict=False)
    ]
    for index, visit in enumerate(visits):
        measure, head = layout.measures[visit.bar], heads[index]
        if not index:
            left = origin - head - measure.columns.lead
            runs.append((left - layout.margin.widths[True] - 1, []))
        elif visits[index - 1].bar + 1 != visit.bar:
            runs.append((left + 1e-6, []))
        wanted = [origin + speed * visit.seconds_at(time) for time in measure.columns.times]
        tail = barlines.closing_width(measure.bars[0], sizes)
        if index + 1 < len(visits):
            wanted[-1] -= (
                tail + heads[index + 1] + layout.measures[visits[index + 1].bar].columns.lead
            )
        least = [rubber.least for rubber in measure.columns.rubbers]
        xs = _nearest(left + head + measure.columns.lead, wanted, least)
        lag = max(lag, *(abs(x - aim) / speed for x, aim in zip(xs[:-1], wanted, strict=False)))
        shift, slots = runs[-1]
        own = [x - shift for x in xs]
        slots.append(Slot(measure, left - shift, left + head - shift, own, own[-1] + tail))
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


def lead_in(layout: Layout, first: Visit) -> float:
    """The room before the first note."""
    lead = layout.measures[first.bar].columns.lead
    return layout.margin.widths[True] + _head(layout, None, first) + lead + 2


def _head(layout: Layout, before: Visit | None, visit: Visit) -> float:
    """After a jump the clefs and keys are given again only if they differ."""
    measure = layout.measures[visit.bar]
    repeat = barlines.opening_width(measure.bars[0], layout.style.sizes)
    jumps = before is None or before.bar + 1 != visit.bar
    if before and jumps and layout.measures[before.bar].ending == measure.staves:
        return repeat
    return signatures.signature_width(measure.staves, measure.before, jumps) + 0.6 * jumps + repeat


def _nearest(first: float, wanted: list[float], least: list[float]) -> list[float]:
    """Each as near its place as the least distances allow, in a bar no longer than it must be."""
    latest = [max(wanted[-1], first + sum(least))]
    for distance in reversed(least):
        latest.insert(0, latest[0] - distance)
    xs = [first]
    for aim, distance, limit in zip(wanted[1:], least, latest[1:], strict=True):
        xs.append(min(max(aim, xs[-1] + distance), limit))
    return xs
