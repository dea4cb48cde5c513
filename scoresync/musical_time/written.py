"""A piece's time as it is written: its bars in playing order, at its own tempos."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from scoresync.musical_time.places import BarPlace

# A seek travels in 32 bits, so one that is meant for a bar line may land just short of it.
_SHORT_SECONDS = 0.005


class Meter(NamedTuple):
    beats: int
    unit: int

    @property
    def quarters(self) -> float:
        return 4 * self.beats / self.unit

    @property
    def beat_quarters(self) -> float:
        """Of the beat that is conducted, which in 6/8 is a dotted quarter."""
        is_compound = self.beats > 3 and self.beats % 3 == 0
        return (12 if is_compound else 4) / self.unit


class WrittenBar(NamedTuple):
    """`label` is its number as printed, and `marks` are the rehearsal marks printed over it."""

    id: str
    label: str
    meter: Meter | None = None
    marks: tuple[str, ...] = ()


class Visit(NamedTuple):
    """One playing of a bar. `keys` lead from offsets in it, in whole notes, to written seconds."""

    bar: int
    keys: tuple[tuple[float, float], ...]

    @property
    def start(self) -> float:
        return self.keys[0][1]

    @property
    def end(self) -> float:
        return self.keys[-1][1]

    @property
    def quarters(self) -> float:
        return 4 * self.keys[-1][0]

    def seconds_at(self, offset: float) -> float:
        index = min(max(bisect_right(self.keys, (offset, self.end)), 1), len(self.keys) - 1)
        (first, start), (last, end) = self.keys[index - 1 : index + 1]
        return start + (end - start) * (min(offset, last) - first) / (last - first)

    def quarters_at(self, seconds: float) -> tuple[float, float]:
        """How far into the bar that is, and the tempo there in quarters a minute."""
        after = bisect_right(self.keys, seconds, key=lambda key: key[1])
        index = min(max(after, 1), len(self.keys) - 1)
        (first, start), (last, end) = self.keys[index - 1 : index + 1]
        per_second = 4 * (last - first) / (end - start)
        return 4 * first + (min(max(seconds, start), end) - start) * per_second, 60 * per_second


class WrittenTime:
    """A score without bars has only its `seconds`. Each visit names one of `bars` by index."""

    def __init__(
        self, seconds: float, bars: Sequence[WrittenBar] = (), visits: Sequence[Visit] = ()
    ) -> None:
        self.seconds, self.bars, self.visits = seconds, bars, visits
        self._starts = [visit.start for visit in visits]

    @cached_property
    def times_through(self) -> list[int]:
        """For each visit: how often its bar has been played, with this time."""
        counts, times = Counter[int](), []
        for visit in self.visits:
            counts[visit.bar] += 1
            times.append(counts[visit.bar])
        return times

    def visit_at(self, seconds: float) -> int:
        return max(bisect_right(self._starts, seconds + 1e-4) - 1, 0)

    def visits_of(self, kind: Literal["id", "bar", "mark"], name: str) -> list[Visit]:
        """Each time that the bar with that id, printed number or printed mark is played."""
        return self._visits_by_name.get((kind, name if kind == "id" else folded(name)), [])

    def place_at(self, seconds: float, *, on_the_beat: bool = False) -> BarPlace:
        """With `on_the_beat`, the start of the beat that is sounding."""
        index = self.visit_at(seconds + _SHORT_SECONDS)
        visit = self.visits[index]
        quarters, _ = visit.quarters_at(seconds + _SHORT_SECONDS * on_the_beat)
        if on_the_beat:
            before, beat = self._beats_of(visit)
            count = (min(quarters, visit.quarters - 1e-6) + before) // beat
            quarters = max(count * beat - before, 0.0)
        return BarPlace(self.bars[visit.bar].id, self.times_through[index], round(quarters, 3))

    def visit_of(self, place: BarPlace) -> Visit | None:
        """None if the bar is cut. If it is played less often now, its last time."""
        visits = self.visits_of("id", place.bar)[: place.time_through]
        return visits[-1] if visits else None

    def words_for(self, place: BarPlace) -> str:
        """Such as `bar 57, beat 3`; or nothing if the bar is cut."""
        if (visit := self.visit_of(place)) is None:
            return ""
        before, beat = self._beats_of(visit)
        count = int((place.quarters + before) / beat + 1e-3) + 1
        words = f"bar {self.bars[visit.bar].label}" + f", beat {count}" * (count > 1)
        return words + f", time {place.time_through}" * (place.time_through > 1)

    def beat_at(self, seconds: float) -> tuple[float, float]:
        """The quarter notes played up to there, and the tempo in quarters a minute."""
        index = max(bisect_right(self._starts, seconds) - 1, 0)
        quarters, tempo = self.visits[index].quarters_at(seconds)
        return self._quarters_before[index] + quarters, tempo

    def _beats_of(self, visit: Visit) -> tuple[float, float]:
        """The quarters that a pickup lacks, and those in a beat."""
        meter = self.bars[visit.bar].meter
        if meter is None:
            return 0.0, 1.0
        lacking = max(meter.quarters - visit.quarters, 0.0) if visit.bar == 0 else 0.0
        return lacking, meter.beat_quarters

    @cached_property
    def _quarters_before(self) -> list[float]:
        return list(accumulate((visit.quarters for visit in self.visits), initial=0.0))

    @cached_property
    def _visits_by_name(self) -> dict[tuple[str, str], list[Visit]]:
        found: dict[tuple[str, str], list[Visit]] = {}
        for visit in self.visits:
            bar = self.bars[visit.bar]
            marks = (("mark", folded(name)) for name in bar.marks)
            for key in (("id", bar.id), ("bar", folded(bar.label)), *marks):
                found.setdefault(key, []).append(visit)
        return found


def folded(name: str) -> str:
    """A bar's or a mark's name as it is compared with what somebody typed."""
    return " ".join(name.casefold().split())
