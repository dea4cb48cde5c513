"""Puts a passage in the place of a part, or after its end."""

from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from scoresync.notation.draft import MAX_BARS, NotationError, within
from scoresync.notation.model import ZERO, Anchor, Bar, Cell, Change, Figure, Node, Score
from scoresync.notation.settings import Meter

_N = TypeVar("_N", bound=Node)


class Growing(NamedTuple):
    """A score, with the number of bars that each part has filled."""

    score: Score
    ends: tuple[int, ...]

    @classmethod
    def of(cls, score: Score) -> "Growing":
        """One with no notes at all is blank paper."""
        is_blank = not any(f.heads for bar in score.bars for c in bar.cells for f in c.figures)
        return cls(score, (0 if is_blank else len(score.bars),) * len(score.parts))

    def meter_at(self, part: int, replaces: bool) -> Meter:
        """What is in force where a passage would start."""
        for bar in reversed(self.score.bars[: 1 if replaces else self.ends[part] + 1]):
            for change in reversed(bar.cells[part].changes):
                if isinstance(change.to, Meter):
                    return change.to
        return Meter()


def spliced(old: Growing, part: int, passage: Score, replaces: bool, prefix: str) -> Growing:
    """A passage of several parts goes to this one and those below. Its ids get the `prefix`."""
    parts, bars, ends = list(old.score.parts), list(old.score.bars), list(old.ends)
    targets = range(part, part + len(passage.parts))
    if targets.stop > len(parts):
        raise NotationError(
            f"it has {len(targets)} parts, and {len(parts) - part} are left from there"
        )
    start, meter = 0 if replaces else max(ends[n] for n in targets), old.meter_at(part, replaces)
    within(start + len(passage.bars), 1, MAX_BARS, "the number of bars")
    for target, new in zip(targets, passage.parts, strict=True):
        parts[target] = replace(parts[target], staves=max(parts[target].staves, new.staves))
        for index, bar in enumerate(bars if replaces else ()):
            kept = tuple(
                c for c in bar.cells[target].changes if isinstance(c.to, Meter) or not index
            )
            bars[index] = _with_cells(bar, {target: _silence(bar, target, kept)})
        ends[target] = 0 if replaces else ends[target]
    taken = {bar.id for bar in bars}
    fresh = (f"m{n + 1}" for n in range(len(bars), start + len(passage.bars)))
    names = [*(bar.id for bar in bars), *(prefix * (name in taken) + name for name in fresh)]
    places = {bar.id: names[start + n] for n, bar in enumerate(passage.bars)}
    for index, new_bar in enumerate(passage.bars, start):
        meters = [c for c in new_bar.cells[0].changes if isinstance(c.to, Meter)]
        meter = next((c.to for c in meters if isinstance(c.to, Meter)), meter)
        if new_bar is passage.bars[-1]:
            new_bar = replace(new_bar, length=max(new_bar.length, meter.length))
        if index >= max(ends):
            bars[index : index + 1] = [
                _fresh(bars, index, replace(new_bar, id=names[index]), len(parts), meters[:1])
            ]
        bar = bars[index]
        cells = {
            target: _renamed_cell(cell, bar.cells[target].changes, prefix, places)
            for target, cell in zip(targets, new_bar.cells, strict=True)
        }
        signs = new_bar.signs and tuple(_renamed(sign, prefix) for sign in new_bar.signs)
        bars[index] = replace(
            _with_cells(bar, cells),
            length=max(bar.length, new_bar.length),
            signs=signs or bar.signs,
        )
    for target in targets:
        ends[target] = start + len(passage.bars)
    return Growing(
        replace(old.score, parts=tuple(parts), bars=tuple(bars[: max(ends)])), tuple(ends)
    )


def _fresh(bars: list[Bar], index: int, model: Bar, parts: int, meters: list[Change]) -> Bar:
    """One that no part has played in takes its length, meter and bar lines from the passage."""
    before = bars[index - 1].label if index else "0"
    bar = replace(
        model,
        label=str(int(before) + 1 if before.isdecimal() else index + 1),
        signs=bars[index].signs if index < len(bars) else (),
    )
    cells = []
    for part in range(parts):
        kept = bars[index].cells[part].changes if index < len(bars) else ()
        given = (replace(change, id=f"p{part + 1}{bar.id}.meter") for change in meters)
        cells.append(_silence(bar, part, (*kept, *given)))
    return replace(bar, cells=tuple(cells))


def _silence(bar: Bar, part: int, changes: tuple[Change, ...]) -> Cell:
    rest = Figure(f"p{part + 1}{bar.id}.rest", ZERO, bar.length, ZERO + 1, fills_bar=True)
    return Cell((rest,), changes, length=bar.length)


def _with_cells(bar: Bar, cells: dict[int, Cell]) -> Bar:
    return replace(bar, cells=tuple(cells.get(part, old) for part, old in enumerate(bar.cells)))


def _renamed(node: _N, prefix: str) -> _N:
    return replace(node, id=prefix + node.id)


def _renamed_cell(cell: Cell, kept: tuple[Change, ...], prefix: str, bars: dict[str, str]) -> Cell:
    def each(nodes: tuple[_N, ...]) -> tuple[_N, ...]:
        return tuple(_renamed(node, prefix) for node in nodes)

    def anchor(old: Anchor) -> Anchor:
        return Anchor(bars[old.bar], old.offset, old.figure and prefix + old.figure)

    return Cell(
        tuple(
            replace(f, heads=each(f.heads), markers=each(f.markers), lyrics=each(f.lyrics))
            for f in each(cell.figures)
        ),
        tuple(sorted((*kept, *each(cell.changes)), key=lambda change: change.offset)),
        each(cell.directions),
        tuple(replace(s, start=anchor(s.start), end=anchor(s.end)) for s in each(cell.spans)),
        cell.length,
    )
