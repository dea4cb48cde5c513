"""Which bar of one edition is which of another.

The bars are aligned in order, as two texts are compared, so that a repeated bar is told by its
surroundings. What is left over is aligned again, which finds the passages that have moved.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scoresync.editing.sounding import Notes

_LEAST_SHARE = 0.5
_REST, _UNBROKEN, _SAME_SIGNS, _SAME_NUMBER = 0.3, 0.25, 0.1, 1e-5
"""What an alignment gains, where a bar with the same notes gains 1."""
_MOST_PASSES = 12
_SURE_BARS, _SURE_NOTES, _NEAR = 3, 16, 2
_SKIP_OLD, _SKIP_NEW, _CONTINUES = 1, 2, 4

Pair = tuple[int, int]


class BarMusic(NamedTuple):
    """`cells` are those of the parts that both editions have."""

    cells: tuple[Notes, ...]
    length: int
    signs: Hashable
    label: str

    def notes(self) -> set[tuple[int, ...]]:
        return {(part, *note) for part, notes in enumerate(self.cells) for note in notes}


def align_bars(old: Sequence[BarMusic], new: Sequence[BarMusic]) -> dict[int, int]:
    if [bar.cells for bar in old] == [bar.cells for bar in new]:
        return {index: index for index in range(len(old))}
    table, found = _Likeness(old, new), dict[int, int]()
    for _ in range(_MOST_PASSES):
        olds = [index for index in range(len(old)) if index not in found]
        news = sorted(set(range(len(new))) - set(found.values()))
        runs = runs_of(_best_alignment(table, olds, news))
        if not (more := _credible(runs, table, is_first=not found)):
            break
        found.update(more)
    return dict(sorted(found.items()))


def runs_of(pairs: Iterable[Pair]) -> list[list[Pair]]:
    """Stretches that are unbroken in both editions."""
    runs: list[list[Pair]] = []
    for a, b in pairs:
        if not runs or runs[-1][-1] != (a - 1, b - 1):
            runs.append([])
        runs[-1].append((a, b))
    return runs


class _Likeness:
    def __init__(self, old: Sequence[BarMusic], new: Sequence[BarMusic]) -> None:
        self.old, self.new = old, new
        self.old_notes, new_notes = [bar.notes() for bar in old], [bar.notes() for bar in new]
        self._sizes = np.array([len(notes) for notes in new_notes])
        holders: dict[tuple[int, ...], list[int]] = {}
        for index, notes in enumerate(new_notes):
            for note in notes:
                holders.setdefault(note, []).append(index)
        self._holders = {note: np.array(bars) for note, bars in holders.items()}
        self._lengths = np.array([bar.length for bar in new])
        self._signs = _numbered([bar.signs for bar in old], [bar.signs for bar in new])
        self._labels = _numbered([bar.label for bar in old], [bar.label for bar in new])
        self._counts = was, now = [Counter(bar.cells for bar in bars) for bars in (old, new)]
        self._survives = [now[bar.cells] >= was[bar.cells] for bar in old]
        self._is_known = np.array([was[bar.cells] >= now[bar.cells] for bar in new])

    def row(self, index: int) -> NDArray[np.float64]:
        """What that old bar gains with each new one."""
        if notes := self.old_notes[index]:
            holders = [self._holders[note] for note in notes if note in self._holders]
            common = np.bincount(np.concatenate([*holders, [0]]), minlength=len(self.new))
            common[0] -= 1
            share = 2 * common / (len(notes) + self._sizes)
            # Two bars that each have an exact counterpart are not corrections of one another.
            is_other = (share < 1) & self._is_known & self._survives[index]
            gain = np.where((share < _LEAST_SHARE) | is_other, -np.inf, share**3)
        else:
            is_same = (self._sizes == 0) & (self._lengths == self.old[index].length)
            gain = np.where(is_same, _REST, -np.inf)
        for (olds, news), bonus in ((self._signs, _SAME_SIGNS), (self._labels, _SAME_NUMBER)):
            gain += bonus * (news == olds[index])
        return gain

    def is_sure(self, run: Sequence[Pair]) -> bool:
        """Whether it is more than chance would give."""
        sounding = [(a, b) for a, b in run if self.old_notes[a]]
        same = [self.old[a].cells for a, b in sounding if self.old[a].cells == self.new[b].cells]
        return (
            len(sounding) >= _SURE_BARS
            or sum(len(notes) for cells in same for notes in cells) >= _SURE_NOTES
            or any(self._counts[0][cells] == 1 == self._counts[1][cells] for cells in same)
        )


def _numbered(old: list[Hashable], new: list[Hashable]) -> tuple[list[int], NDArray[np.int_]]:
    numbers = {value: number for number, value in enumerate(new)}
    return [numbers.get(value, -1) for value in old], np.array([numbers[value] for value in new])


def _best_alignment(table: _Likeness, olds: list[int], news: list[int]) -> list[Pair]:
    """Needleman and Wunsch's, with free gaps and a gain for each pair that continues a run."""
    if not (olds and news):
        return []
    columns = np.array(news)
    follows = np.diff(columns, prepend=-2) == 1
    best, paired = np.zeros(len(news) + 1), np.full(len(news) + 1, -np.inf)
    steps = np.zeros((len(olds), len(news)), np.uint8)
    for row, index in enumerate(olds):
        is_next = follows & (olds[row - 1] == index - 1)
        unbroken = np.where(is_next, paired[:-1] + _UNBROKEN, -np.inf)
        continues = unbroken >= best[:-1]
        paired[1:] = table.row(index)[columns] + np.maximum(unbroken, best[:-1])
        above = best[1:].copy()
        best[1:] = np.maximum.accumulate(np.maximum(paired[1:], above))
        skip = np.where(above >= best[1:], _SKIP_OLD, _SKIP_NEW * (best[:-1] >= best[1:]))
        steps[row] = skip + _CONTINUES * continues
    pairs, row, column, is_in_run = [], len(olds) - 1, len(news) - 1, False
    while row >= 0 and column >= 0:
        step = int(steps[row, column])
        if is_in_run or not step & (_SKIP_OLD | _SKIP_NEW):
            pairs.append((olds[row], news[column]))
            row, column, is_in_run = row - 1, column - 1, bool(step & _CONTINUES)
        else:
            row, column = (row - 1, column) if step & _SKIP_OLD else (row, column - 1)
    return pairs[::-1]


def _credible(runs: list[list[Pair]], table: _Likeness, *, is_first: bool) -> list[Pair]:
    """A short run, or one of rests, counts only beside a sure one or at an end of the piece."""
    kept = [table.is_sure(run) for run in runs]
    if is_first and runs:
        (first_a, first_b), (last_a, last_b) = runs[0][0], runs[-1][-1]
        kept[0] |= max(first_a, first_b) <= _NEAR
        kept[-1] |= max(len(table.old) - last_a, len(table.new) - last_b) <= _NEAR + 1
        joins = [n for n in range(1, len(runs)) if _is_beside(runs[n - 1][-1], runs[n][0])]
        for n in (*joins, *reversed(joins)):
            kept[n - 1] = kept[n] = kept[n - 1] or kept[n]
    return [pair for run, is_kept in zip(runs, kept, strict=True) if is_kept for pair in run]


def _is_beside(end: Pair, start: Pair) -> bool:
    gaps = start[0] - end[0] - 1, start[1] - end[1] - 1
    return min(gaps) == 0 or max(gaps) <= _NEAR
