"""Which symbol is which, in one part's share of a bar that two editions both have."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from scoresync.editing.sounding import ticks
from scoresync.notation.model import Cell, Figure, Head, Node

_MOST_COMPARISONS = 10_000
_LEAST_TRANSPOSED = 2

FigurePairs = list[tuple[Figure, Figure]]
N = TypeVar("N", bound=Node)


class _Event(NamedTuple):
    at: int
    length: int
    pitches: tuple[int, ...]


_Voice = list[tuple[_Event, Figure]]


def match_figures(old: Cell, new: Cell, shift: int) -> FigurePairs | None:
    """`shift` is in written quarter tones. Gives None if the new cell is other music."""
    olds, news = _voices(old, shift), _voices(new, 0)
    if (own := _own_shift(olds, news)) is not None:
        olds, shift = _voices(old, shift + own), shift + own
    pairs = _paired(olds, news)
    notes = [[f for f in cell.figures if f.heads and not f.is_cue] for cell in (old, new)]
    kept = sum(bool(a.heads) and _pitches(a, shift) == _pitches(b, 0) for a, b in pairs)
    kept += sum(_is_chord_corrected(_pitches(a, shift), _pitches(b, 0)) for a, b in pairs)
    fewer, more = sorted(map(len, notes))
    is_alike = 2 * kept >= more or more == 1 or (kept == fewer > 1)
    return pairs if is_alike else None


def same_figures(old: Cell, new: Cell, shift: int) -> FigurePairs:
    """Only those that have the same pitches and length."""
    pairs = _paired(_voices(old, shift), _voices(new, 0))
    return [(a, b) for a, b in pairs if _event(a, shift)[1:] == _event(b, 0)[1:]]


def matching_ids(old: Cell, new: Cell, figures: FigurePairs, shift: int) -> dict[str, str]:
    """Of the figures, and of all that is on and around them."""
    ids = {a.id: b.id for a, b in figures}
    for a, b in figures:
        ids.update(head_ids(a, b, shift))
        if a.markers and b.markers:
            ids.update(same_ids(a.markers, b.markers, lambda marker: (marker.name, marker.text)))
        if a.lyrics and b.lyrics:
            ids.update(same_ids(a.lyrics, b.lyrics, lambda syllable: syllable.verse))
    if old.directions:
        ids |= same_ids(
            old.directions,
            new.directions,
            lambda each: (each.kind, each.text, each.offset, each.staff),
            lambda each: (each.kind, each.text, each.offset),
            lambda each: (each.kind, each.text.casefold().strip(" .")),
        )
    if old.spans:
        starts = {span.start.figure: ids.get(span.start.figure, "?") for span in old.spans}
        own = set(map(id, old.spans))

        def start(figure: str, span: Node) -> str:
            return starts[figure] if figure and id(span) in own else figure

        ids |= same_ids(
            old.spans,
            new.spans,
            lambda s: (s.kind, start(s.start.figure, s) or s.start.offset, s.end.offset, s.staff),
            lambda s: (s.kind, start(s.start.figure, s) or s.start.offset),
        )
    return ids | same_ids(old.changes, new.changes, lambda c: (type(c.to), c.offset, c.staff))


def same_ids(old: Sequence[N], new: Sequence[N], *keys: Callable[[N], Hashable]) -> dict[str, str]:
    """Those that agree in the first key, then those of the rest that agree in the next."""
    ids: dict[str, str] = {}
    for key in keys if old and new else ():
        waiting: dict[Hashable, list[str]] = {}
        taken = set(ids.values())
        for node in reversed(new):
            if node.id not in taken:
                waiting.setdefault(key(node), []).append(node.id)
        for node in old:
            if node.id not in ids and (names := waiting.get(key(node))):
                ids[node.id] = names.pop()
    return ids


def head_ids(old: Figure, new: Figure, shift: int) -> Iterator[tuple[str, str]]:
    """By pitch. If as many are then left on each side, they have been corrected."""
    olds, news = (sorted(figure.heads, key=_pitch) for figure in (old, new))
    if len(olds) > 1 or len(news) > 1:
        steps = {_pitch(b) - _pitch(a) for a, b in zip(olds, news, strict=False)}
        shift = steps.pop() if len(steps) == 1 and len(olds) == len(news) else shift
        for head in list(olds):
            if same := next((each for each in news if _pitch(each) == _pitch(head) + shift), None):
                olds.remove(head)
                news.remove(same)
                yield head.id, same.id
    if len(olds) == len(news):
        yield from ((a.id, b.id) for a, b in zip(olds, news, strict=True))


def _pitch(head: Head) -> int:
    return round(2 * head.pitch.midi)


def _pitches(figure: Figure, shift: int) -> tuple[int, ...]:
    return tuple(sorted([_pitch(head) + shift for head in figure.heads]))


def _event(figure: Figure, shift: int) -> _Event:
    return _Event(ticks(figure.offset), ticks(figure.duration), _pitches(figure, shift))


def _is_chord_corrected(old: tuple[int, ...], new: tuple[int, ...]) -> bool:
    return old != new and 2 * len(set(old) & set(new)) >= max(len(old), len(new))


def _voices(cell: Cell, shift: int) -> list[_Voice]:
    voices: dict[int, _Voice] = {}
    for figure in cell.figures:
        voices.setdefault(figure.voice, []).append((_event(figure, shift), figure))
    return [voices[number] for number in sorted(voices)]


def _own_shift(olds: list[_Voice], news: list[_Voice]) -> int | None:
    """If just this bar has been transposed, as when a passage is put up an octave."""
    was, now = ([event for voice in each for event, _ in voice] for each in (olds, news))
    if was == now or [(*e[:2], len(e.pitches)) for e in was] != [
        (*e[:2], len(e.pitches)) for e in now
    ]:
        return None
    steps = [
        q - p
        for a, b in zip(was, now, strict=True)
        for p, q in zip(a.pitches, b.pitches, strict=True)
    ]
    return steps[0] if len(steps) >= _LEAST_TRANSPOSED and len(set(steps)) == 1 else None


def _paired(olds: list[_Voice], news: list[_Voice]) -> FigurePairs:
    """Voice by voice; and then across them, since programs share notes out differently."""
    pairs = [pair for a, b in _voice_pairs(olds, news) for pair in _aligned(a, b)]
    if len(olds) > 1 or len(news) > 1:
        exact = [(a, b) for a, b in pairs if a[0].pitches == b[0].pitches]
        taken = {id(each) for pair in exact for each in pair}
        waiting: dict[_Event, _Voice] = {}
        for each in (each for voice in news for each in voice if id(each) not in taken):
            waiting.setdefault(each[0], []).append(each)
        for each in (each for voice in olds for each in voice if id(each) not in taken):
            if each[0].pitches and waiting.get(each[0]):
                exact.append((each, waiting[each[0]].pop(0)))
        taken = {id(each) for pair in exact for each in pair}
        pairs = exact + [(a, b) for a, b in pairs if taken.isdisjoint((id(a), id(b)))]
    return [(a[1], b[1]) for a, b in pairs]


def _voice_pairs(olds: list[_Voice], news: list[_Voice]) -> Iterator[tuple[_Voice, _Voice]]:
    if len(olds) == len(news) == 1:
        yield olds[0], news[0]
        return
    was, now = ([Counter(e for e, _ in voice) for voice in each] for each in (olds, news))

    def order(pair: tuple[int, int]) -> tuple[int, bool, int]:
        a, b = pair
        return -(was[a] & now[b]).total(), olds[a][0][1].staff != news[b][0][1].staff, abs(a - b)

    taken: dict[int, int] = {}
    for a, b in sorted(product(range(len(olds)), range(len(news))), key=order):
        if a not in taken and b not in taken.values():
            taken[a] = b
            yield olds[a], news[b]


def _gain(old: _Event, new: _Event) -> float:
    is_timed = 0.5 * (old.at == new.at)
    if old.pitches == new.pitches:
        return (2 if old.pitches else 0.5) + (old.length == new.length) + is_timed
    return 1 + is_timed if old.length == new.length else 0


def _aligned(old: _Voice, new: _Voice) -> list[tuple[tuple[_Event, Figure], tuple[_Event, Figure]]]:
    """In order. A note may have a new pitch or a new length, but not both."""
    if len(old) == len(new):
        pairs = list(zip(old, new, strict=True))
        is_in_step = all(a[0][:2] == b[0][:2] for a, b in pairs)
        if is_in_step and sum(a[0] != b[0] for a, b in pairs) <= max(1, len(pairs) // 4):
            return pairs
    if len(old) * len(new) > _MOST_COMPARISONS:
        places = {each[0]: each for each in new}
        return [(each, places.pop(each[0])) for each in old if each[0] in places]
    best = [[0.0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for a, b in product(reversed(range(len(old))), reversed(range(len(new)))):
        paired = _gain(old[a][0], new[b][0]) + best[a + 1][b + 1]
        best[a][b] = max(paired, best[a + 1][b], best[a][b + 1])
    pairs, a, b = [], 0, 0
    while a < len(old) and b < len(new):
        if (gain := _gain(old[a][0], new[b][0])) and best[a][b] == gain + best[a + 1][b + 1]:
            pairs.append((old[a], new[b]))
            a, b = a + 1, b + 1
        else:
            a, b = (a + 1, b) if best[a][b] == best[a + 1][b] else (a, b + 1)
    return pairs
