"""One edition's marks: by the paper that they lie on, who sees them, and how far along they are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from rpds import HashTrieMap

from scoresync.ink.encoded_marks import NOBODY, EncodedMark, audiences_of, encoded, owner_in
from scoresync.ink.marks import Mark, Reader

FEW_MARKS = 400
"""A reader who sees up to this many gets the ink of the whole piece in every scene."""
_NARROWEST_COLUMN = 4096

Column = tuple[int, int]
"""A left and a right edge, in the units across, between which all of its marks lie."""
_Columns: TypeAlias = "HashTrieMap[Column, tuple[EncodedMark, ...]]"
_NO_COLUMNS: _Columns = HashTrieMap()
_NO_AUDIENCES: "HashTrieMap[str, _Columns]" = HashTrieMap()


class Span(NamedTuple):
    """Positions in the score, in seconds."""

    start: float
    end: float


class InkSet:
    """Immutable, so it is the same object for as long as nothing changes.

    A change gives a new one that shares all else with the old, and costs only what has changed.
    """

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.by_id: HashTrieMap[str, EncodedMark] = HashTrieMap()
        self._papers: HashTrieMap[str, HashTrieMap[str, _Columns]] = HashTrieMap()
        self._counts_by_audience: dict[str, int] = {}
        self.live_count = self.live_bytes = 0
        """Of those that have not been erased."""
        self.span: Span | None = None
        """If not None, a scene needs only the marks that come on the screen within it."""
        self._around: dict[Span, InkSet] = {}
        self._file(map(encoded, marks))

    def __iter__(self) -> Iterator[Mark]:
        return _decoded(self.by_id.values())

    @property
    def owners(self) -> set[str]:
        """The names that have marks of their own."""
        named = (owner_in(each) for each, count in self._counts_by_audience.items() if count)
        return {owner for owner in named if owner is not None}

    def count_for(self, reader: Reader) -> int:
        return sum(self._counts_by_audience.get(each, 0) for each in audiences_of(reader))

    def on(self, paper: str) -> Iterable[Mark]:
        audiences = self._papers.get(paper, _NO_AUDIENCES).values()
        return [m for columns in audiences for each in columns.values() for m in _decoded(each)]

    def columns(self, paper: str, reader: Reader) -> list[tuple[Column, tuple[EncodedMark, ...]]]:
        """What this reader sees on that paper."""
        if (audiences := self._papers.get(paper)) is None:
            return []
        seen = (audiences.get(audience, _NO_COLUMNS) for audience in audiences_of(reader))
        return [column for columns in seen for column in columns.items()]

    def updated(self, marks: Iterable[EncodedMark]) -> "InkSet":
        """Each takes the place of any with its id."""
        new = copy(self)
        new._counts_by_audience, new._around = dict(self._counts_by_audience), {}
        new._file(marks)
        return new

    def around(self, position: float, step: float = 4.0, ahead: float = 20.0) -> "InkSet":
        """The same marks, of which a scene gets those for the next seconds, if there are many.

        It is the same object until the position has moved on by a `step`.
        """
        if self.live_count <= FEW_MARKS:
            return self
        start = position // step * step
        span = Span(start - step, start + step + ahead)
        if (near := self._around.get(span)) is None:
            near = copy(self)
            near.span, near._around = span, {}
            self._around = {**dict(list(self._around.items())[-3:]), span: near}
        return near

    def _file(self, marks: Iterable[EncodedMark]) -> None:
        fresh, counts = {mark.id: mark for mark in marks}, self._counts_by_audience
        replaced = [old for mark_id in fresh if (old := self.by_id.get(mark_id)) is not None]
        added = defaultdict[tuple[str, str], dict[Column, list[EncodedMark]]](dict)
        for sign, changed in ((-1, replaced), (1, list(fresh.values()))):
            for mark in changed:
                if mark.audience != NOBODY:
                    counts[mark.audience] = counts.get(mark.audience, 0) + sign
                    self.live_count += sign
                    self.live_bytes += sign * len(mark.data)
                    column = added[mark.paper, mark.audience].setdefault(_column_of(mark), [])
                    if sign > 0:
                        column.append(mark)
        self.by_id = self.by_id.update(fresh)
        for (paper, audience), additions in added.items():
            audiences = self._papers.get(paper, _NO_AUDIENCES)
            columns = audiences.get(audience, _NO_COLUMNS)
            for edges, new in additions.items():
                kept = columns.get(edges, ())
                if replaced:
                    kept = tuple(mark for mark in kept if mark.id not in fresh)
                kept += tuple(new)
                columns = columns.insert(edges, kept) if kept else columns.discard(edges)
            self._papers = self._papers.insert(paper, audiences.insert(audience, columns))


@dataclass(frozen=True)
class SeenInk:
    """The marks that one reader sees."""

    ink: InkSet
    reader: Reader

    def __iter__(self) -> Iterator[Mark]:
        return filter(self.reader.sees, self.ink)

    def between(self, paper: str, left: float, right: float) -> list[Mark]:
        """Those that reach in between these edges, in the units across."""
        near = (
            mark
            for (start, end), marks in self.ink.columns(paper, self.reader)
            if start <= right and left <= end
            for mark in marks
            if mark.left <= right and left <= mark.right
        )
        return list(_decoded(near))


def _column_of(mark: EncodedMark) -> Column:
    """A wider mark gets a wider column. Each is two widths wide, so that its marks end in it."""
    width = _NARROWEST_COLUMN << ((mark.right - mark.left) // _NARROWEST_COLUMN).bit_length()
    left = mark.left // width * width
    return left, left + 2 * width


def _decoded(marks: Iterable[EncodedMark]) -> Iterator[Mark]:
    return filter(None, map(EncodedMark.decoded, marks))
