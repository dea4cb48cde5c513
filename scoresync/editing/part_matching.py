"""Which part of one edition is which of another: by what they play, and then by their names."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from math import sqrt
from typing import NamedTuple

from scoresync.editing.sounding import Line, melody, top_notes
from scoresync.notation.finding import part_names
from scoresync.notation.instruments import part_key
from scoresync.notation.model import Score

_NAME_BONUS = 0.4
"""So that a violin with a corrected note is not taken for the new flute that doubles it."""
_LEAST_GUESS, _LEAST_RENAMED, _SURE = 0.3, 0.7, 0.9

_Shapes = dict[tuple[int, int, int, int], set[int]]
"""Each turn of the melody, with the pitches that it starts on."""
_Tops = dict[tuple[int, int, int], int]
Namesakes = set[tuple[int, int]]


class Counterpart(NamedTuple):
    """`shift` is by how many quarter tones the new part sounds higher."""

    part: int
    shift: int = 0


def namesakes(old: Score, new: Score) -> Namesakes:
    olds, news = (
        [
            (number, part_key(name))
            for number, name in enumerate(part_names(score))
            if score.parts[number].name
        ]
        for score in (old, new)
    )
    return {(a, b) for (a, one), (b, other) in product(olds, news) if one and one == other}


def guess_parts(
    old: Sequence[Line], new: Sequence[Line], named: Namesakes
) -> dict[int, Counterpart]:
    """Before the bars are matched, so by what they play anywhere."""
    olds, news = ([_shapes(line) for line in lines] for lines in (old, new))
    likeness = {
        (a, b): len(one.keys() & other.keys()) / sqrt(len(one) * len(other) or 1)
        for (a, one), (b, other) in product(enumerate(olds), enumerate(news))
    }
    best = max(likeness.values(), default=0) or 1
    scores = {
        pair: value / best + _NAME_BONUS * (pair in named)
        for pair, value in likeness.items()
        if value >= _LEAST_GUESS * best or pair in named or len(likeness) == 1
    }
    return {a: Counterpart(b, _likely_shift(olds[a], news[b])) for a, b in _best_pairs(scores)}


def confirm_parts(
    old: Sequence[Line], new: Sequence[Line], named: Namesakes, bars: Mapping[int, int]
) -> dict[int, Counterpart]:
    """By what they play in the same bars. A part that keeps its name may have been rewritten."""
    olds, news = (
        [_tops(line, list(bars)) for line in old],
        [_tops(line, list(bars.values())) for line in new],
    )
    found = {(a, b): _agreement(olds[a], news[b]) for a, b in named}
    sure = [pair for pair, (share, _) in found.items() if share >= _SURE]
    open_olds = set(range(len(old))) - {a for a, _ in sure}
    open_news = set(range(len(new))) - {b for _, b in sure}
    found |= {(a, b): _agreement(olds[a], news[b]) for a, b in product(open_olds, open_news)}
    scores = {
        pair: share + _NAME_BONUS * (pair in named) - 0.01 * bool(shift)
        for pair, (share, shift) in found.items()
        if share >= _LEAST_RENAMED or pair in named
    }
    return {
        a: Counterpart(b, found[a, b][1] if found[a, b][0] >= _LEAST_GUESS else 0)
        for a, b in _best_pairs(scores)
    }


def _best_pairs(scores: Mapping[tuple[int, int], float]) -> list[tuple[int, int]]:
    """Parts that nothing tells apart keep their order."""
    pairs: dict[int, int] = {}
    for a, b in sorted(scores, key=lambda pair: (-scores[pair], pair)):
        if a not in pairs and b not in pairs.values():
            pairs[a] = b
    return sorted(pairs.items())


def _shapes(line: Line) -> _Shapes:
    notes, shapes = melody(line), _Shapes()
    for (at, length, pitch), second, third in zip(notes, notes[1:], notes[2:], strict=False):
        shapes.setdefault((at, length, second[2] - pitch, third[2] - pitch), set()).add(pitch)
    return shapes


def _likely_shift(old: _Shapes, new: _Shapes) -> int:
    shared = old.keys() & new.keys()
    return _commonest(Counter(b - a for key in shared for a, b in product(old[key], new[key])))


def _tops(line: Line, bars: Sequence[int]) -> _Tops:
    return {
        (index, at, length): pitch
        for index, bar in enumerate(bars)
        for at, length, pitch in top_notes(line.bars[bar])
    }


def _agreement(old: _Tops, new: _Tops) -> tuple[float, int]:
    """The share of their notes that agree, and at what shift."""
    shifts = Counter(new[key] - old[key] for key in old.keys() & new.keys())
    shift = _commonest(shifts)
    return 2 * shifts[shift] / (len(old) + len(new) or 1), shift


def _commonest(shifts: Counter[int]) -> int:
    return max(shifts, key=lambda shift: (shifts[shift], -abs(shift), shift), default=0)
