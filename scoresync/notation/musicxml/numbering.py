"""The numbers by which MusicXML tells spans apart. Low ones, since some programs take only six."""

from collections.abc import Iterator
from typing import NamedTuple

from scoresync.notation.model import Score, Span

_MOST = 16


class _Use(NamedTuple):
    """`voice` is None unless it lies within one bar and one voice."""

    span: Span
    last_bar: int
    voice: int | None
    number: int = 0

    def meets(self, other: "_Use") -> bool:
        """A bar is written voice by voice, so short spans in different voices never do."""
        kinds = {use.span.kind.replace("diminuendo", "crescendo") for use in (self, other)}
        if len(kinds) > 1 or self.voice is None or other.voice is None:
            return len(kinds) == 1
        return self.voice == other.voice and other.span.end.offset >= self.span.start.offset


def numbered_spans(score: Score, part: int) -> Iterator[tuple[Span, int]]:
    places = {bar.id: index for index, bar in enumerate(score.bars)}
    uses: list[_Use] = []
    for index, bar in enumerate(score.bars):
        cell, uses = bar.cells[part], [use for use in uses if use.last_bar >= index]
        voices = {"": 0} | {figure.id: figure.voice for figure in cell.figures}
        for span in sorted(cell.spans, key=lambda span: (span.start.offset, -span.end.offset)):
            last, voice = places.get(span.end.bar, index), voices.get(span.start.figure)
            is_short = last == index and voice == voices.get(span.end.figure)
            use = _Use(span, last, voice if is_short else None)
            taken = {other.number for other in uses if use.meets(other)}
            uses.append(use._replace(number=min(set(range(1, _MOST + 1)) - taken, default=_MOST)))
            yield span, uses[-1].number
