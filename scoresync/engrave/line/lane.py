"""One staff of one system, with a skyline of all that it holds so far."""

from collections.abc import Iterable, Sequence
from operator import sub

from scoresync.engrave.marks import Mark, box_of, moved

_BINS_IN_SPACE = 2
_MARGIN = 24
"""Bins to the left of the system, for bar numbers and the like."""


class Lane:
    """`y` is its middle line in the system. Its marks are measured from there."""

    def __init__(self, part: int, width: float, reach: float, y: float = 0.0) -> None:
        self.part, self.reach, self.y = part, reach, y
        self.marks: list[Mark] = []
        self.shared: list[tuple[float, Sequence[Mark]]] = []
        """Marks that were set once for every width, each run with the x of its column."""
        bins = int(width * _BINS_IN_SPACE) + 2 * _MARGIN
        self._tops, self._bottoms = [-reach] * bins, [reach] * bins
        self.has_lyrics = False

    @property
    def top(self) -> float:
        return min(self._tops)

    @property
    def bottom(self) -> float:
        return max(self._bottoms)

    def add(self, marks: Iterable[Mark]) -> None:
        reach = self.reach
        for mark in marks:
            self.marks.append(mark)
            if mark.top < -reach or mark.bottom > reach:
                self.occupy(mark.left, mark.top, mark.right, mark.bottom)

    def occupy(self, left: float, top: float, right: float, bottom: float) -> None:
        first, end = self._bins(left, right)
        if top < -self.reach:
            tops = self._tops
            for index in range(first, end):
                if top < tops[index]:
                    tops[index] = top
        if bottom > self.reach:
            bottoms = self._bottoms
            for index in range(first, end):
                if bottom > bottoms[index]:
                    bottoms[index] = bottom

    def edge(self, left: float, right: float, above: bool) -> float:
        first, end = self._bins(left, right)
        if above:
            return min(self._tops[first:end], default=-self.reach)
        return max(self._bottoms[first:end], default=self.reach)

    def stack(
        self, marks: Sequence[Mark], x: float, above: bool, gap: float, least: float = 0.0
    ) -> float:
        """Puts them outside all else, with their baseline `least` from the staff. Gives its y."""
        left, top, right, bottom = box_of(marks)
        edge = self.edge(x + left - 0.15, x + right + 0.15, above)
        if above:
            y = min(edge - gap - bottom, -self.reach - least)
        else:
            y = max(edge + gap - top, self.reach + least)
        self.add([moved(mark, x, y) for mark in marks])
        return y

    def distance_to(self, below: "Lane") -> float:
        """The least from its middle line to the other's at which nothing touches."""
        ours, theirs = self._bottoms, below._tops
        pairs = ((ours, theirs), (ours[1:], theirs), (ours, theirs[1:]))
        return max(max(map(sub, *pair)) for pair in pairs)  # type: ignore[no-any-return]

    def _bins(self, left: float, right: float) -> tuple[int, int]:
        first, end = int(left * _BINS_IN_SPACE + _MARGIN), int(right * _BINS_IN_SPACE + _MARGIN) + 1
        count = len(self._tops)
        return first if first > 0 else 0, end if 0 < end < count else count if end > 0 else 0
