"""Segments, segmentations and mappings, on exact fractions.

Where a mapping cuts a segment, it does so along the first dimension: time runs along x.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple


class Interval(NamedTuple):
    """It holds its start, and not its end."""

    start: Fraction
    end: Fraction

    def holds(self, point: Fraction) -> bool:
        return self.start <= point < self.end

    def share_of(self, point: Fraction) -> Fraction:
        return (point - self.start) / (self.end - self.start)

    def at(self, share: Fraction) -> Fraction:
        return self.start + (self.end - self.start) * share


Segment = tuple[Interval, ...]
"""An interval for each dimension."""
Pair = tuple[Segment, Segment]


def segment(*edges: Fraction | int) -> Segment:
    """From a start and an end for each dimension in turn."""
    exact = list(map(Fraction, edges))
    return tuple(map(Interval, exact[::2], exact[1::2]))


def is_empty(one: Segment) -> bool:
    return any(start >= end for start, end in one)


def intersection(one: Segment, other: Segment) -> Segment:
    pairs = zip(one, other, strict=True)
    return tuple(Interval(max(a.start, b.start), min(a.end, b.end)) for a, b in pairs)


def is_segmentation(segments: Iterable[Segment], resource: Segment) -> bool:
    """Whether they all lie in the resource, and apart."""
    distinct = set(segments)
    return all(intersection(each, resource) == each for each in distinct) and all(
        is_empty(intersection(*pair)) for pair in combinations(distinct, 2)
    )


class Mapping:
    """A relation between two segmentations. The pairs keep their order."""

    def __init__(self, pairs: Iterable[Pair]) -> None:
        self.pairs = tuple(pairs)

    def forward(self, *segments: Segment) -> set[Segment]:
        return {second for first, second in self.pairs if first in segments}

    def backward(self, *segments: Segment) -> set[Segment]:
        return self.inverse.forward(*segments)

    @cached_property
    def inverse(self) -> "Mapping":
        return Mapping((second, first) for first, second in self.pairs)

    def then(self, other: "Mapping") -> "Mapping":
        """The composition, through one dimension. Each is cut at the other's boundaries."""
        return Mapping(
            (_cut(first, middle[0], shared), _cut(last, through[0], shared))
            for first, middle in self.pairs
            for last, through in other.inverse.overlapping(middle[0])
            for shared in intersection(middle, through)
        )

    def overlapping(self, wanted: Interval) -> list[Pair]:
        """The pairs whose second segment shares something with it."""
        order, starts, reaches = self._index
        near = order[bisect_right(reaches, wanted.start) : bisect_left(starts, wanted.end)]
        pairs = (self.pairs[number] for number in sorted(near))
        return [pair for pair in pairs if not is_empty(intersection(pair[1], (wanted,)))]

    def locate(self, point: Fraction) -> tuple[Segment, Fraction] | None:
        """The first segment that is mapped to that point, and how far along it that lies."""
        found = self.overlapping(Interval(point, point + Fraction(1, 10**30)))
        holding = ((first, middle[0]) for first, middle in found if middle[0].holds(point))
        return next(((first, time.share_of(point)) for first, time in holding), None)

    def stretches(self) -> Iterator[Pair]:
        """In order of the second segments, and apart: where several overlap, the first holds."""
        waiting, active = self._index[0][::-1], list[int]()
        edges = sorted({edge for _, second in self.pairs for edge in second[0]})
        for start, end in pairwise(edges):
            while waiting and self.pairs[waiting[-1]][1][0].start <= start:
                heapq.heappush(active, waiting.pop())
            while active and self.pairs[active[0]][1][0].end <= start:
                heapq.heappop(active)
            if active:
                (first, second), stretch = self.pairs[active[0]], Interval(start, end)
                yield _cut(first, second[0], stretch), (stretch,)

    def shifted(self, by: Fraction) -> "Mapping":
        moved = ((a, (Interval(b[0].start + by, b[0].end + by),)) for a, b in self.pairs)
        return Mapping(moved) if by else self

    @cached_property
    def end(self) -> Fraction:
        return max((second[0].end for _, second in self.pairs), default=Fraction(0))

    @cached_property
    def _index(self) -> tuple[list[int], list[Fraction], list[Fraction]]:
        """The pairs by their second's start; those starts; and the furthest end so far."""
        order = sorted(range(len(self.pairs)), key=lambda number: self.pairs[number][1][0].start)
        times = [self.pairs[number][1][0] for number in order]
        return order, [t.start for t in times], list(accumulate((t.end for t in times), max))


def _cut(whole: Segment, measure: Interval, part: Interval) -> Segment:
    if part == measure:
        return whole
    return Interval(*(whole[0].at(measure.share_of(edge)) for edge in part)), *whole[1:]
