"""One part on one system: what the passes draw on."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from scoresync.engrave.bar.cell import SetCell
from scoresync.engrave.bar.chord import Chord
from scoresync.engrave.bar.pitches import time_of
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.measures import Measure, Reach
from scoresync.engrave.style import Style
from scoresync.notation.model import Anchor


class Slot(NamedTuple):
    """A measure on its system. The music runs from `start` to the last of `xs`, its bar line."""

    measure: Measure
    left: float
    start: float
    xs: list[float]
    right: float

    def x_at(self, time: float) -> float:
        times = self.measure.columns.times
        index = bisect_right(times, time)
        if index >= len(times):
            return self.xs[-1]
        share = (time - times[index - 1]) / (times[index] - times[index - 1])
        return self.xs[index - 1] + share * (self.xs[index] - self.xs[index - 1])


class Note(Struct, gc=False):
    """A chord in its place. `top` and `bottom` grow with what is attached, and are on `lane`."""

    chord: Chord
    lane: Lane
    column: float
    time: float
    """From the start of the system."""
    top: float
    bottom: float
    tip: float | None = None
    is_marked: bool = False

    @property
    def left(self) -> float:
        return self.column + self.chord.x

    @property
    def centre(self) -> float:
        return self.column + self.chord.x + self.chord.width / 2

    @property
    def stem_x(self) -> float:
        return self.column + self.chord.x + self.chord.stem_x

    def edge(self, above: bool) -> float:
        return self.top if above else self.bottom

    def reach(self, y: float) -> None:
        self.top, self.bottom = min(self.top, y), max(self.bottom, y)

    def has_stem(self, above: bool) -> bool:
        return self.tip is not None and (self.chord.stem == "up") == above


class Row:
    def __init__(
        self, style: Style, slots: list[Slot], number: int, lanes: list[Lane], reaches: list[Reach]
    ) -> None:
        """`number` counts among the parts that are shown."""
        self.style, self.sizes, self.slots, self.lanes = style, style.sizes, slots, lanes
        self.cells: list[tuple[Slot, SetCell]] = [(s, s.measure.cells[number]) for s in slots]
        self.notes: list[Note] = []
        self.places: dict[str, int] = {}
        """Each figure's index in `notes`."""
        self.start, self.end = slots[0].start, slots[-1].xs[-1]
        self._reaches = reaches
        self._slots = {bar.id: slot for slot in slots for bar in slot.measure.bars}

    def note(self, chord: Chord) -> Note:
        return self.notes[self.places[chord.figure.id]]

    def spans(self, *kinds: str) -> Iterator[Reach]:
        return (reach for reach in self._reaches if reach.span.kind in kinds)

    def holds(self, anchor: Anchor) -> bool:
        return anchor.bar in self._slots

    def x_of(self, anchor: Anchor, otherwise: float) -> float:
        slot = self._slots.get(anchor.bar)
        return slot.x_at(time_of(anchor.offset)) if slot else otherwise

    def ends(self, reach: Reach) -> tuple[int | None, int | None] | None:
        """Its notes' indexes, with None for an end on another system. None if it has no notes."""
        span = reach.span
        first, last = self.places.get(span.start.figure), self.places.get(span.end.figure)
        is_unseen = (first is None and self.holds(span.start)) or (
            last is None and self.holds(span.end)
        )
        return None if is_unseen else (first, last)
