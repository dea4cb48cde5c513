"""Matches two editions by their music: first the parts, then the bars, then what is in each."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product, zip_longest

from scoresync.editing.attachments import empty_bar_id
from scoresync.editing.bar_matching import BarMusic, align_bars, runs_of
from scoresync.editing.cell_matching import FigurePairs, match_figures, matching_ids, same_ids
from scoresync.editing.part_matching import Counterpart, confirm_parts, guess_parts, namesakes
from scoresync.editing.sounding import Line, lines_of, melody, shifted, ticks
from scoresync.notation.model import Score

SKETCH_SIZE = 64
_LEAST_SHARED = 0.6
"""Of one edition's music, for the other to be the same piece."""
_LEAST_EXCERPT, _LEAST_RUN = 16, 3
"""Notes, and bars in a row, for music to be known inside a much larger score."""
_SHORT_GAP = 3
_PHRASE, _MOTIF, _FEW_PHRASES = 12, 4, 32


@dataclass(frozen=True)
class ScoreMatch:
    """Each maps old to new, and leaves out what has no counterpart. Other music has none at all."""

    parts: dict[int, int] = field(default_factory=dict)
    bars: dict[str, str] = field(default_factory=dict)
    ids: dict[str, str] = field(default_factory=dict)
    """Bars are here too, since a multi-bar rest is named after its first."""
    is_same_music: bool = False


def match_scores(old: Score, new: Score) -> ScoreMatch:
    editions = _Editions(old, new)
    bars = editions.match()
    if not (editions.is_same_music(bars) or old.bars == new.bars):
        return ScoreMatch()
    bar_ids = {old.bars[a].id: new.bars[b].id for a, b in bars.items()}
    parts = {a: each.part for a, each in editions.parts.items()}
    ids = bar_ids | {old.parts[a].id: new.parts[b].id for a, b in parts.items()}
    for a, b in bars.items():
        ids |= editions.ids_in(a, b)
    return ScoreMatch(parts, bar_ids, ids, is_same_music=True)


def sketch(score: Score) -> tuple[int, ...]:
    """Hashes of phrases, in any key. Each part gives its lowest, so that it is known alone too."""
    ranks = zip_longest(*(sorted(_phrases(line))[:SKETCH_SIZE] for line in lines_of(score)))
    numbers = dict.fromkeys(n for rank in ranks for n in sorted(filter(None, rank)))
    return tuple(sorted(list(numbers)[:SKETCH_SIZE]))


def _phrases(line: Line) -> set[int]:
    steps = [(b[2] - a[2], a[1]) for a, b in pairwise(melody(line))]

    def of_length(count: int) -> set[tuple[tuple[int, int], ...]]:
        return {tuple(steps[n : n + count]) for n in range(len(steps) - count + 1)}

    # Scales, arpeggios and repeated notes are in every piece.
    phrases = {each for each in of_length(_PHRASE) if len(set(each)) > _PHRASE // 2}
    if len(phrases) < _FEW_PHRASES:
        phrases |= of_length(_PHRASE if len(steps) > 2 * _FEW_PHRASES else min(_MOTIF, len(steps)))
    digests = (hashlib.sha256(repr(each).encode()).digest() for each in phrases if each)
    return {int.from_bytes(digest[:8]) >> 1 for digest in digests}


class _Editions:
    def __init__(self, old: Score, new: Score) -> None:
        self._old, self._new, self._named = old, new, namesakes(old, new)
        self._was, self._now = lines_of(old), lines_of(new)
        self.parts: Mapping[int, Counterpart] = {}

    def match(self) -> dict[int, int]:
        """Gives the bars. The parts are guessed first, and confirmed once those are known."""
        if self._old.bars == self._new.bars:
            self.parts = {part: Counterpart(part) for part in range(len(self._was))}
            return {index: index for index in range(len(self._old.bars))}
        self.parts = guess = guess_parts(self._was, self._now, self._named)
        bars = self._bars()
        self.parts = confirm_parts(self._was, self._now, self._named, bars)
        bars = bars if self.parts == guess else self._bars()
        return dict(sorted((bars | dict(self._corrected(bars))).items())) if bars else {}

    def is_same_music(self, bars: Mapping[int, int]) -> bool:
        """A bar that a part repeats counts once, so an accompaniment alone proves little."""
        sides = self._was, self._now
        counts = [[Counter(line.bars) for line in lines] for lines in sides]
        totals = [sum(len(notes) for part in side for notes in part) for side in counts]
        lengths = sorted(sum(map(any, zip(*(x.bars for x in s), strict=True))) for s in sides)
        is_excerpt = lengths[1] > 2 * lengths[0] + _SHORT_GAP
        runs = [run for run in runs_of(bars.items()) if len(run) >= _LEAST_RUN or not is_excerpt]
        shared = [0.0, 0.0]
        for (a, b), (part, (other, shift)) in product(
            (pair for run in runs for pair in run), self.parts.items()
        ):
            was, now = self._was[part].bars[a], self._now[other].bars[b]
            common = len(set(shifted(was, shift)).intersection(now))
            shared[0] += common / counts[0][part][was]
            shared[1] += common / counts[1][other][now]
        least = _LEAST_EXCERPT if is_excerpt else 1
        return any(
            notes >= max(least, _LEAST_SHARED * total)
            for notes, total in zip(shared, totals, strict=True)
        )

    def ids_in(self, a: int, b: int) -> dict[str, str]:
        old, new = self._old.bars[a], self._new.bars[b]
        ids = same_ids(old.signs, new.signs, lambda s: (s.kind, s.text), lambda s: s.kind)
        for part, (other, _) in self.parts.items():
            was, now = old.cells[part], new.cells[other]
            if (figures := self._figures(a, b, part)) is not None:
                ids |= matching_ids(was, now, figures, self._written_shift(a, b, part))
                if not (was.figures or now.figures):
                    ids[empty_bar_id(old.id, part)] = empty_bar_id(new.id, other)
        return ids

    def _written_shift(self, a: int, b: int, part: int) -> int:
        other, shift = self.parts[part]
        was, now = self._was[part].transpositions[a], self._now[other].transpositions[b]
        return shift + 2 * (was.semitones - now.semitones)

    def _figures(self, a: int, b: int, part: int) -> FigurePairs | None:
        was, now = self._old.bars[a].cells[part], self._new.bars[b].cells[self.parts[part].part]
        if was.figures == now.figures:
            return [(figure, figure) for figure in was.figures]
        return match_figures(was, now, self._written_shift(a, b, part))

    def _bars(self) -> dict[int, int]:
        if not self.parts:
            return {}
        olds = [(part, shift) for part, (_, shift) in self.parts.items()]
        news = [(other, 0) for other, _ in self.parts.values()]
        return align_bars(_music(self._old, self._was, olds), _music(self._new, self._now, news))

    def _corrected(self, bars: Mapping[int, int]) -> Iterator[tuple[int, int]]:
        """Bars with few notes unchanged, which are known by lying between bars that match."""
        taken, ends = set(bars.values()), (len(self._old.bars), len(self._new.bars))
        for (a, b), (next_a, next_b) in pairwise([(-1, -1), *bars.items(), ends]):
            olds, news = range(a + 1, next_a), range(b + 1, next_b)
            if not (olds and news) or not taken.isdisjoint(news):
                continue
            pairs = []
            if len(olds) == len(news):
                pairs = [pair for pair in zip(olds, news, strict=True) if self._is_alike(*pair)]
                pairs *= len(olds) <= _SHORT_GAP or self._is_transposed(olds, news)
            elif max(len(olds), len(news)) <= _SHORT_GAP:
                pairs = [pair for pair in product(olds, news) if self._is_alike(*pair)]
                pairs *= len(pairs) == 1
            taken.update(b for _, b in pairs)
            yield from pairs

    def _is_alike(self, a: int, b: int) -> bool:
        sounding = [
            part
            for part, (other, _) in self.parts.items()
            if self._was[part].bars[a] or self._now[other].bars[b]
        ]
        alike = sum(bool(self._figures(a, b, part)) for part in sounding)
        sizes = [len(self._was[part].bars[a]) for part in sounding]
        # One note may be corrected to any other, but a chord of them is another chord.
        is_chord = len(sizes) > 1 and max(sizes) <= 1 and not self._is_transposed([a], [b])
        return (2 * alike > len(sounding) and not is_chord) or not sounding

    def _is_transposed(self, olds: Sequence[int], news: Sequence[int]) -> bool:
        """Whether nearly all of that passage is as it was, or moved by one interval."""
        steps, count = Counter[int](), 0
        for (a, b), (part, (other, shift)) in product(
            zip(olds, news, strict=True), self.parts.items()
        ):
            was, now = self._was[part].bars[a], self._now[other].bars[b]
            count += max(len(was), len(now))
            notes = zip(was, now, strict=False)
            steps.update(q[2] - p[2] - shift for p, q in notes if p[:2] == q[:2])
        return steps.pop(0, 0) + max(steps.values(), default=0) >= 0.8 * count


def _music(score: Score, lines: Sequence[Line], parts: Sequence[tuple[int, int]]) -> list[BarMusic]:
    music = []
    for index, bar in enumerate(score.bars):
        cells = [bar.cells[part] for part, _ in parts]
        signs = (
            tuple(sign.text for sign in bar.signs),
            (bar.barline, bar.opens_repeat),
            tuple(direction.text for cell in cells for direction in cell.directions),
            tuple(len(f.markers) + len(f.lyrics) for cell in cells for f in cell.figures),
        )
        notes = tuple(shifted(lines[part].bars[index], shift) for part, shift in parts)
        music.append(BarMusic(notes, ticks(bar.length), signs, bar.label))
    return music
