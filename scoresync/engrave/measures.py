"""The bars of the chosen parts, as measures that know how wide they must be."""

import math
from bisect import bisect_right
from itertools import compress, count
from operator import is_not
from typing import NamedTuple

from scoresync.engrave import barlines, signatures
from scoresync.engrave.bar.cell import SetCell, is_shown_within, set_cell
from scoresync.engrave.bar.pitches import Context, Ottava, time_of
from scoresync.engrave.breaking import Widths
from scoresync.engrave.marks import box_of
from scoresync.engrave.signatures import Staff, staff_of
from scoresync.engrave.spacing import Columns, Rubber, columns_of
from scoresync.engrave.style import Style
from scoresync.notation.model import ZERO, Bar, Cell, Score, Span
from scoresync.notation.settings import Setting
from scoresync.pause_points import pause_point

CLEF_GAP = 0.5
_GATHERED_REST, _LEAST_BAR = 9.0, 3.6
_Staves = tuple[Staff, ...]


class Reach(NamedTuple):
    """A span, with the indexes of its first and last bars."""

    span: Span
    first: int
    last: int


class Measure(NamedTuple):
    """One bar, or several of rest. The staves are those of all its parts, top down."""

    first_bar: int
    bars: tuple[Bar, ...]
    cells: list[SetCell]
    before: _Staves
    """As the last bar left them; none for the first."""
    staves: _Staves
    ending: _Staves
    after: _Staves
    columns: Columns
    widths: Widths


class Setter:
    """Sets a score's cells, each once, however many parts and screens show it."""

    def __init__(self, score: Score, style: Style, earlier: "Setter | None" = None) -> None:
        """It takes over from an `earlier` one whatever has not changed."""
        self.score, self.style = score, style
        self._places = {bar.id: index for index, bar in enumerate(score.bars)}
        self._cells: dict[tuple[str, int], SetCell] = {}
        heir = earlier if earlier and earlier.style is style else None
        self._inherited: dict[tuple[str, int], SetCell] = (
            heir._inherited | heir._cells if heir else {}
        )
        self._parts: dict[int, _Part] = {}
        if heir and heir._places == self._places:
            changed = [
                (a, b) for a, b in zip(heir.score.bars, score.bars, strict=True) if a is not b
            ]
            self._parts = {
                part: own
                for part, own in heir._parts.copy().items()
                if heir.score.parts == score.parts
                and all(a.cells[part] is b.cells[part] for a, b in changed)
            }

    def part(self, part: int) -> "_Part":
        if part not in self._parts:
            pause_point()
            self._parts.setdefault(part, _Part(self.score, part, self._places))
        return self._parts[part]

    def context(self, bar: int, part: int) -> Context:
        own, bars = self.part(part), self.score.bars
        staves, length = own.starts[bar], bars[bar].length
        meter = staves[0].setting.meter
        lacks = meter.length - length
        follows_short = bar == 0 or bars[bar - 1].length == lacks or bars[bar - 1].times > 0
        upbeat = lacks if lacks and lacks > 0 and follows_short else ZERO
        return Context(staves, length, upbeat, tuple(own.ottavas.get(bar, ())))

    def cell(self, bar: int, part: int) -> SetCell:
        place = self.score.bars[bar].id, part
        if (found := self._cells.get(place)) is None:
            pause_point()
            cell, context = self.score.bars[bar].cells[part], self.context(bar, part)
            found = self._inherited.get(place)
            if found is None or found.cell is not cell or found.context != context:
                found = set_cell(cell, context, self.style)
            found = self._cells.setdefault(place, found)
        return found


class _Part:
    """What runs on from bar to bar in one part."""

    def __init__(self, score: Score, part: int, places: dict[str, int]) -> None:
        self.starts: list[_Staves] = []
        self.ends: list[_Staves] = []
        self.reaches: dict[int, list[Reach]] = {}
        """For each bar, the spans that touch it."""
        self.ottavas: dict[int, list[Ottava]] = {}
        staves = (staff_of(Setting()),) * score.parts[part].staves
        for index, bar in enumerate(score.bars):
            cell = bar.cells[part]
            start = end = staves
            for change in cell.changes:
                new = staff_of(staves[change.staff].setting.changed(change.to))
                staves = (*staves[: change.staff], new, *staves[change.staff + 1 :])
                start = start if change.offset else staves
                end = staves if not change.offset or is_shown_within(change, cell) else end
            self.starts.append(start)
            self.ends.append(end)
            for span in cell.spans:
                self._add(Reach(span, index, max(places.get(span.end.bar, index), index)))

    def _add(self, reach: Reach) -> None:
        span, first, last = reach
        is_timed = not span.end.figure
        for index in range(first, last + (not (is_timed and last > first and not span.end.offset))):
            self.reaches.setdefault(index, []).append(reach)
            if span.kind == "ottava":
                start = time_of(span.start.offset) if index == first else 0.0
                end = time_of(span.end.offset) if index == last else math.inf
                self.ottavas.setdefault(index, []).append(
                    Ottava(span.staff, start, end, span.octaves)
                )


class Measures:
    """Made as they are asked for. In a single part, bars of rest are gathered."""

    def __init__(
        self,
        setter: Setter,
        parts: tuple[int, ...],
        *,
        gathers: bool = True,
        earlier: "Measures | None" = None,
    ) -> None:
        self.setter, self.parts = setter, parts
        self._own = [setter.part(part) for part in parts]
        bars, gathers = setter.score.bars, gathers and len(parts) == 1
        self.starts = [n for n in range(len(bars)) if not (gathers and n and self._is_gathered(n))]
        """The index of each measure's first bar."""
        self._made: dict[int, Measure] = self._heritage(earlier) if earlier else {}

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, number: int) -> Measure:
        if number not in self._made:
            pause_point()
            self._made.setdefault(number, self._measure(number))
        return self._made[number]

    def reaches(self, measure: Measure) -> list[list[Reach] | None]:
        return [own.reaches.get(measure.first_bar) for own in self._own]

    def _heritage(self, earlier: "Measures") -> dict[int, Measure]:
        """Those that are still right, if nothing has changed that runs on from bar to bar."""
        then, now = earlier.setter, self.setter
        is_alike = (
            then.style is now.style
            and (earlier.starts, earlier.parts) == (self.starts, self.parts)
            and all(
                (a.starts, a.ends, a.ottavas) == (b.starts, b.ends, b.ottavas)
                for a, b in zip(earlier._own, self._own, strict=True)
            )
        )
        made = dict(earlier._made) if is_alike else {}
        for index in compress(count(), map(is_not, then.score.bars, now.score.bars)):
            number = bisect_right(self.starts, index) - 1
            made.pop(number, None)
            old, new = then.score.bars[index], now.score.bars[index]
            if (old.length, old.times) != (new.length, new.times):  # the next may be its upbeat
                made.pop(number + 1, None)
        return made

    def _is_gathered(self, index: int) -> bool:
        """Whether this bar and the one before are rests with nothing to show between them."""
        (part,), (own,) = self.parts, self._own
        before, bar = self.setter.score.bars[index - 1 : index + 1]
        return (
            _is_silent(before.cells[part])
            and _is_silent(bar.cells[part])
            and not (bar.cells[part].directions or bar.opens_repeat or before.times)
            and not any(sign.text or sign.beat or sign.kind != "tempo" for sign in bar.signs)
            and all(
                not sign.offset and sign.kind in ("tempo", "rehearsal", "segno")
                for sign in before.signs
            )
            and not any(direction.offset for direction in before.cells[part].directions)
            and (before.barline, before.length) == ("regular", bar.length)
            and (before.ending is None) == (bar.ending is None)
            and not (bar.ending and bar.ending.is_first)
            and own.starts[index] == own.starts[index - 1]
            and not (own.reaches.get(index) or own.reaches.get(index - 1))
        )

    def _measure(self, number: int) -> Measure:
        setter, all_bars = self.setter, self.setter.score.bars
        first = self.starts[number]
        end = self.starts[number + 1] if number + 1 < len(self.starts) else len(all_bars)
        bars, sizes = all_bars[first:end], setter.style.sizes
        before = self._staves("ends", first - 1) if first else ()
        staves, ending = self._staves("starts", first), self._staves("ends", end - 1)
        after = self._staves("starts", end) if end < len(all_bars) else ending
        cells = [setter.cell(first, part) for part in self.parts]
        closing = 0.0 if after == ending else closing_clefs_width(ending, after)
        columns = columns_of(cells, time_of(bars[0].length), closing, setter.style)
        if len(columns.rubbers) == 1:
            fixed, weight, least = columns.rubbers[0]
            least = max(least, closing + (_GATHERED_REST if len(bars) > 1 else _LEAST_BAR))
            columns.rubbers[0] = Rubber(fixed + 4 * min(math.log2(len(bars)), 3), weight, least)
        within = 0.0 if before == staves else signatures.signature_width(staves, before, False)
        rigid = within + columns.lead + barlines.closing_width(bars[-1], sizes)
        rigid += barlines.opening_width(bars[0], sizes)
        widths = Widths(
            rigid + sum([rubber.least for rubber in columns.rubbers]),
            rigid + sum([rubber.length(sizes.rubber) for rubber in columns.rubbers]),
            sizes.rubber * sum([rubber.weight for rubber in columns.rubbers]),
            signatures.signature_width(staves, before, True) - within + 0.6,
            courtesy_width(ending, after),
        )
        return Measure(first, bars, cells, before, staves, ending, after, columns, widths)

    def _staves(self, edge: str, bar: int) -> _Staves:
        return tuple([staff for own in self._own for staff in getattr(own, edge)[bar]])


def closing_clefs_width(ending: _Staves, after: _Staves) -> float:
    changed = (
        new for old, new in zip(ending, after, strict=True) if old.setting.clef != new.setting.clef
    )
    clefs = filter(None, (signatures.clef_marks("", staff, is_change=True) for staff in changed))
    return max((box_of(marks)[2] + CLEF_GAP for marks in clefs), default=0.0)


def courtesy_width(ending: _Staves, after: _Staves) -> float:
    width = 0.0 if after == ending else signatures.signature_width(after, ending, False)
    return width and width + 0.5


def _is_silent(cell: Cell) -> bool:
    """A bar of many rests is meant to be seen."""
    return len(cell.figures) <= 4 and all(
        not (f.heads or f.markers or f.lyrics) for f in cell.figures
    )
