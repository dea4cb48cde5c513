"""Rubbers between columns: free space is shared by weight, and none gets less than it needs."""

from collections.abc import Sequence
from typing import NamedTuple

from scoresync.engrave.bar.cell import SetCell
from scoresync.engrave.style import Style

_HEAD = 1.18
_LEAST_WEIGHT = 1e-3
_EPSILON = 1e-9


class Rubber(NamedTuple):
    """It is `fixed` plus its share long, but at least `least`."""

    fixed: float
    weight: float
    least: float

    def length(self, force: float) -> float:
        return max(self.fixed + force * self.weight, self.least)


class Columns(NamedTuple):
    """`times` end with the bar's length. `lead` is the room before the first."""

    times: list[float]
    lead: float
    rubbers: list[Rubber]


def columns_of(cells: Sequence[SetCell], length: float, closing: float, style: Style) -> Columns:
    """`closing` is the room that clefs need before the bar line."""
    shortest = {0.0: length}
    for cell in cells:
        for chord in cell.chords:
            duration, time = chord.end - chord.time, chord.time
            if time < length and 0 < duration < shortest.get(time, 1e9):
                shortest[time] = duration
        for extent in cell.extents:
            if extent.time not in shortest and extent.time < length and not _is_dynamic(extent.row):
                shortest[extent.time] = length
    times = [*sorted(shortest), length]
    fixed, weights, sounding, until = [], [], length, 0.0
    for index, time in enumerate(times[:-1]):
        # A gap that is only part of the shortest note sounding gets that part of its room.
        if shortest[time] < sounding or until < time + _EPSILON:
            sounding, until = shortest[time], time + shortest[time]
        gap = times[index + 1] - time
        share = min(gap / sounding, 1.0)
        fixed.append(_HEAD * share)
        weights.append(max(style.weight(max(gap, sounding)) * share, _LEAST_WEIGHT))
    least, lead = _least_distances(cells, times, weights, style)
    fixed[-1], least[-1] = fixed[-1] + closing, least[-1] + closing
    return Columns(times, lead, list(map(Rubber, fixed, weights, least)))


def force_for(rubbers: Sequence[Rubber], room: float) -> float:
    """Those that would fall short keep their least length, and the rest share what is left."""
    free, force = list(rubbers), 0.0
    while free:
        force = (room - sum([r.fixed for r in free])) / sum([r.weight for r in free])
        pressed = [r for r in free if r.fixed + force * r.weight < r.least]
        if not pressed:
            break
        room -= sum([r.least for r in pressed])
        free = [r for r in free if r.fixed + force * r.weight >= r.least]
    return force


def _is_dynamic(row: object) -> bool:
    return isinstance(row, tuple) and row[1] == "dynamic"


def _least_distances(
    cells: Sequence[SetCell], times: list[float], weights: list[float], style: Style
) -> tuple[list[float], float]:
    places, last = {time: index for index, time in enumerate(times)}, len(times) - 1
    least, lead = [0.1] * last, style.sizes.bar_gap
    longer: list[tuple[int, int, float]] = []

    def need(first: int, end: int, distance: float) -> None:
        if end == first + 1:
            if distance > least[first]:
                least[first] = distance
        elif end > first:
            longer.append((first, end, distance))

    for cell in cells:
        before: dict[object, tuple[int, float]] = {}
        now: dict[object, tuple[int, float]] = {}
        for time, row, left, right, gap in cell.extents:
            index = places.get(time, last if time > times[-1] else None)
            if index is None:
                continue
            if (latest := now.get(row)) and latest[0] == index:
                now[row] = index, max(latest[1], right + gap)
            else:
                if latest:
                    before[row] = latest
                now[row] = index, right + gap
            if earlier := before.get(row):
                need(earlier[0], index, earlier[1] + left)
            elif index:
                need(0, index, left + 0.5 - lead)
            elif not _is_dynamic(row):
                lead = max(lead, left + (0.6 if isinstance(row, int) else 0.3))
        for row, (index, right) in now.items():
            if not _is_dynamic(row):
                need(index, last, right + (0.45 if isinstance(row, int) else -0.3))
    for first, end, distance in longer:
        if sum(least[first:end]) < distance:
            part = [Rubber(0.0, weights[n], least[n]) for n in range(first, end)]
            force = force_for(part, distance)
            least[first:end] = [rubber.length(force) for rubber in part]
    return least, lead
