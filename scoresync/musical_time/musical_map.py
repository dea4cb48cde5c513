"""The musical map: all of one score's places, at the positions that they have now."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from scoresync.musical_time.places import BarPlace, ConsoleMark, Place, TimePlace
from scoresync.musical_time.rates import Rates
from scoresync.musical_time.written import Meter, WrittenTime, folded

_MOST_BAR_NUMBERS = 16


class Landmark(NamedTuple):
    """A row of the list of places to go to. Only a console mark has an `id`, and says `where`."""

    position: float
    name: str
    id: str = ""
    where: str = ""


class Beat(NamedTuple):
    """`tempo` is in quarters a minute as they are played, and `rate` is the conductor's."""

    quarters: float
    tempo: float
    rate: float
    meter: Meter | None


class MusicalMap:
    """Immutable, and cheap to make. `named` gives the score type's own landmarks, such as pages."""

    def __init__(
        self,
        written: WrittenTime,
        rates: Rates,
        console_marks: tuple[ConsoleMark, ...] = (),
        named: Callable[[], Iterable[tuple[float, str]]] = tuple,
    ) -> None:
        self.written, self.rates, self.console_marks = written, rates, console_marks
        self._named = named

    @property
    def has_bars(self) -> bool:
        return bool(self.written.visits)

    def place_at(self, position: float, *, on_the_beat: bool = False) -> Place:
        seconds = min(max(self.rates.written(position), 0.0), self.written.seconds)
        if self.has_bars:
            return self.written.place_at(seconds, on_the_beat=on_the_beat)
        return TimePlace(seconds, self.written.seconds)

    def position_of(self, place: Place) -> float | None:
        """None for a place that is not played: its bar is cut, or the score has no clock."""
        if isinstance(place, BarPlace):
            visit = self.written.visit_of(place)
            return self.rates.position(visit.seconds_at(place.quarters / 4)) if visit else None
        share, seconds = min(place.seconds / place.length, 1.0), self.written.seconds
        return self.rates.position(share * seconds) if seconds > 0 else None

    def positions_of_bar(self, label: str) -> list[float]:
        """Each time that it is played."""
        return [self.rates.position(visit.start) for visit in self.written.visits_of("bar", label)]

    def positions_of_mark(self, name: str) -> list[float]:
        """Each time that it is played, be it printed, the score type's own or the console's."""
        found = {self.rates.position(visit.start) for visit in self.written.visits_of("mark", name)}
        found |= {at for at, own in self._named() if folded(own) == folded(name)}
        for mark in self.console_marks_named(name):
            positions = map(self.position_of, self._each_time_through(mark.place))
            found |= {at for at in positions if at is not None}
        return sorted(found)

    def console_marks_named(self, name: str) -> list[ConsoleMark]:
        return [mark for mark in self.console_marks if folded(mark.name) == folded(name)]

    def beat_at(self, position: float) -> Beat | None:
        if not self.has_bars:
            return None
        written, seconds = self.written, self.rates.written(position)
        (quarters, tempo), rate = written.beat_at(seconds), self.rates.rate_at(seconds)
        meter = written.bars[written.visits[written.visit_at(seconds)].bar].meter
        return Beat(quarters, tempo * rate / self.rates.stretch, rate, meter)

    def words_for(self, place: Place) -> str:
        return self.written.words_for(place) if isinstance(place, BarPlace) else ""

    @cached_property
    def added_landmarks(self) -> list[Landmark]:
        """The console's marks, but for those in `unplaced`."""
        placed = ((mark, self.position_of(mark.place)) for mark in self.console_marks)
        return sorted(
            Landmark(at, mark.name, mark.id, self.words_for(mark.place))
            for mark, at in placed
            if at is not None
        )

    @property
    def unplaced(self) -> list[ConsoleMark]:
        return [mark for mark in self.console_marks if self.position_of(mark.place) is None]

    @cached_property
    def landmarks(self) -> list[Landmark]:
        """All the places that are worth offering, in order."""
        own = (Landmark(at, name) for at, name in self._named())
        return sorted((*self._printed(), *own, *self.added_landmarks))

    def _each_time_through(self, place: Place) -> list[Place]:
        if isinstance(place, TimePlace):
            return [place]
        times = len(self.written.visits_of("id", place.bar))
        return [place._replace(time_through=n + 1) for n in range(times)]

    def _printed(self) -> Iterator[Landmark]:
        """Rehearsal marks; or if there are none, some bar numbers."""
        written = self.written
        names = {n: bar.marks[-1] for n, bar in enumerate(written.bars) if bar.marks}
        if not names:
            every = 10 * (len(written.visits) // (10 * _MOST_BAR_NUMBERS) + 1)
            names = {
                n: f"Bar {bar.label}"
                for n, bar in enumerate(written.bars)
                if n and bar.label.isdecimal() and int(bar.label) % every == 0 and bar.label != "0"
            }
        for visit, time in zip(written.visits, written.times_through, strict=True):
            if visit.bar in names:
                name = names[visit.bar] + f" ({time})" * (time > 1)
                yield Landmark(self.rates.position(visit.start), name)
