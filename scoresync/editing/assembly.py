"""Puts edited cells and frames together as a score, remaking only the bars that have changed."""

from collections.abc import Mapping
from fractions import Fraction
from operator import is_
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing.attachments import Site, Surroundings, finished, misfit
from scoresync.editing.bar_order import Frame
from scoresync.editing.edited_cell import EditedCell
from scoresync.notation.model import ZERO, Bar, Cell, Score

_Cells = tuple[EditedCell, ...]
_Ends = dict[str, tuple[str, bool]]
"""For each bar that a span ends in: where it can end now, and whether that is the very bar."""


class _Makings(NamedTuple):
    frame: Frame
    near: tuple[str, str]
    """The bars before and after, if there are any."""
    is_at_seam: bool
    ends: _Ends
    edited_cells: tuple[_Cells, ...]
    """Its own, its neighbours', and those where its spans end."""


class _Built(NamedTuple):
    bar: Bar
    misfits: tuple[Fraction, ...]
    makings: _Makings


class Assembly:
    def __init__(
        self,
        neutral: Score,
        frames: list[Frame],
        edited_cells: Mapping[str, _Cells],
        earlier: "Assembly | None",
    ) -> None:
        self.frames, self._edited_cells, self._neutral = frames, edited_cells, neutral
        is_heir = earlier is not None and earlier.frames is frames
        self.places: dict[str, int] = (
            earlier.places if earlier and is_heir else {f.bar.id: n for n, f in enumerate(frames)}
        )
        """The index of each bar that is in the score."""
        self._printed: dict[str, int] = (
            earlier._printed if earlier else {bar.id: n for n, bar in enumerate(neutral.bars)}
        )
        olds = earlier._built if earlier else {}
        self._built: dict[str, _Built] = dict(olds) if is_heir else {}
        for name in self._stale(earlier) if earlier and is_heir else self.places:
            self._built[name] = self._build(self._makings(name), olds.get(name))
        bars = tuple([built.bar for built in self._built.values()])
        old = earlier.score if earlier else neutral
        is_same = len(bars) == len(old.bars) and all(map(is_, bars, old.bars))
        self.score: Score = old if is_same else replace(neutral, bars=bars)
        self.misfits = {name: built.misfits for name, built in self._built.items() if built.misfits}
        """For the bars that are over- or underfull: by how much in each part."""

    def site(self, bar: str, part: int) -> Site:
        frame = self.frames[self.places[bar]].bar
        return Site(bar, self._edited_cells[bar][part], frame.cells[part], frame.length)

    def _stale(self, earlier: "Assembly") -> list[str]:
        changed = {
            name
            for name in self.places
            if self._edited_cells[name] is not earlier._edited_cells[name]
        }
        return [
            name
            for name, (_, _, makings) in self._built.items()
            if name in changed
            or not changed.isdisjoint(makings.near)
            or (makings.ends and any(bar in changed for bar, _ in makings.ends.values()))
        ]

    def _makings(self, name: str) -> _Makings:
        index, own = self.places[name], self._edited_cells[name]
        frame, following = self.frames[index], self.frames[index + 1 : index + 2]
        near = self.frames[index - 1].bar.id if index else "", "".join(f.bar.id for f in following)
        is_before_seam = (
            following[0].is_after_seam if following else name != self._neutral.bars[-1].id
        )
        far = {span.end.bar for edited in own for span in edited.cell.spans} - {name}
        ends = {bar: self._reachable(index, bar) for bar in sorted(far)}
        names = (name, *filter(None, near), *(bar for bar, _ in ends.values()))
        edited_cells = tuple([self._edited_cells[each] for each in names])
        return _Makings(frame, near, frame.is_after_seam or is_before_seam, ends, edited_cells)

    def _reachable(self, start: int, end_bar: str) -> tuple[str, bool]:
        """A span that runs into a cut, or to a bar that has been moved away, stops at the join."""
        frames, end = self.frames, self.places.get(end_bar, -1)
        if end >= start and not any(f.is_after_jump for f in frames[start + 1 : end + 1]):
            return end_bar, True
        joins = (n for n in range(start + 1, len(frames)) if frames[n].is_after_seam)
        return frames[next(joins, len(frames)) - 1].bar.id, False

    def _build(self, makings: _Makings, old: _Built | None) -> _Built:
        printed, cells, misfits = makings.frame.bar, list[Cell](), list[Fraction]()
        was = old.makings if old else None
        if old and was and was[:4] == makings[:4]:
            pairs = list(zip(was.edited_cells, makings.edited_cells, strict=True))
            if all(then is now for then, now in pairs):
                return old
        else:
            pairs = []
        for part, cell in enumerate(printed.cells):
            if old and pairs and all(then[part] is now[part] for then, now in pairs):
                cells.append(old.bar.cells[part])
                misfits.append(old.misfits[part] if old.misfits else ZERO)
                continue
            site = self.site(printed.id, part)
            new, twins = (
                self._cell(site, part, makings),
                (cell, old.bar.cells[part] if old else cell),
            )
            cells.append(next((twin for twin in twins if twin is new or twin == new), new))
            misfits.append(misfit(site))
        bar = replace(printed, cells=tuple(cells), length=printed.length + max(*misfits, ZERO))
        bar = next((twin for twin in (printed, old.bar if old else printed) if twin == bar), bar)
        return _Built(bar, tuple(misfits) if any(misfits) else (), makings)

    def _cell(self, site: Site, part: int, makings: _Makings) -> Cell:
        before, after = (self.site(bar, part) if bar else None for bar in makings.near)
        ends = {
            bar: (self.site(end, part), is_whole) for bar, (end, is_whole) in makings.ends.items()
        }
        sites = (site, before, after, *(far for far, _ in ends.values()))
        is_cut_short = not all(is_whole for _, is_whole in ends.values())
        if not (makings.is_at_seam or is_cut_short or any(s and s.is_touched for s in sites)):
            return site.printed
        bars, index = self._neutral.bars, self._printed.get(site.bar, -2)
        first, last = (
            bars[n].cells[part].figures if 0 <= n < len(bars) else ()
            for n in (index - 1, index + 1)
        )
        carried_over = makings.frame.carried_over[part]
        return finished(site, part, Surroundings(before, after, (first, last), ends, carried_over))
