"""The order of the bars after cuts, moves and insertions, and what must carry over the joins."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing import operations as op
from scoresync.editing.edited_cell import EditedCell
from scoresync.notation.model import ZERO, Bar, Cell, Change, Score, Sign
from scoresync.notation.playing import USUAL_PACE
from scoresync.notation.settings import Setting

_Settings = tuple[tuple[Setting, ...], ...]
"""For each part and staff."""


class Order(NamedTuple):
    """Cut bars keep their places, so that an insertion after one still knows where it goes."""

    bars: tuple[str, ...]
    cut: frozenset[str] = frozenset()

    def after(self, operation: op.InsertBars | op.CutBars | op.MoveBars) -> "Order":
        if isinstance(operation, op.CutBars):
            cut = self.cut.union(operation.bars)
            return self if cut.issuperset(self.bars) else self._replace(cut=cut)
        named, present = set(operation.bars), set(self.bars)
        rest = [bar for bar in self.bars if bar not in named]
        if operation.after and (operation.after not in present or operation.after in named):
            return self
        is_new = isinstance(operation, op.InsertBars)
        run = [bar for bar in operation.bars if is_new or bar in present]
        index = rest.index(operation.after) + 1 if operation.after else 0
        return self._replace(bars=(*rest[:index], *run, *rest[index:]))


class Frame(NamedTuple):
    """A bar but for its music: `bar.cells` are the printed ones."""

    bar: Bar
    carried_over: tuple[tuple[Change, ...], ...]
    is_after_seam: bool = False
    """Whether it follows another bar than it does in the print."""
    is_after_jump: bool = False
    """Whether that is because bars were moved, so that no span may pass."""


def frames_of(
    neutral: Score, order: Order, edited_cells: Mapping[str, tuple[EditedCell, ...]]
) -> list[Frame]:
    """Bars keep their numbers, as they do in a pencilled cut. A new one after 12 is 12a."""
    nothing = ((),) * len(neutral.parts)
    printed = {bar.id: index for index, bar in enumerate(neutral.bars)}
    if not order.cut and order.bars == tuple(printed):
        return [Frame(bar, nothing) for bar in neutral.bars]
    settings, paces = _in_force(neutral, edited_cells)
    staying = [name for name in printed if name not in order.cut]
    next_staying = dict(zip(["", *staying], staying, strict=False))
    frames: list[Frame] = []
    now, pace, last, label, added = settings[0], USUAL_PACE, "", "0", 0
    for name in (name for name in order.bars if name not in order.cut):
        index = printed.get(name)
        if index is None:
            wanted, added = (
                now
                if frames
                else _opening(settings[0], edited_cells[staying[0]] if staying else ()),
                added + 1,
            )
            bar = _blank(name, label + letters(added), wanted)
            frames.append(Frame(bar, _changes(name, now, wanted), True))
            now = wanted
            continue
        bar, previous = neutral.bars[index], frames[-1].bar.id if frames else ""
        is_seam = previous != (neutral.bars[index - 1].id if index else "")
        if pace != paces[index][0] and not any(s.pace and not s.offset for s in bar.signs):
            tempo = paces[index][1] or Sign("", "tempo", ZERO, pace=USUAL_PACE)
            bar = replace(bar, signs=(replace(tempo, id=f"{name}.tempo", offset=ZERO), *bar.signs))
        carried = _changes(name, now, settings[index], edited_cells[name]) if is_seam else nothing
        frames.append(Frame(bar, carried, is_seam, next_staying.get(last) != name))
        now, pace = settings[index + 1], paces[index + 1][0]
        last, label, added = name, bar.label, 0
    return _with_structure(frames, neutral, order)


def _in_force(
    neutral: Score, edited_cells: Mapping[str, tuple[EditedCell, ...]]
) -> tuple[list[_Settings], list[tuple[float, Sign | None]]]:
    """Before each printed bar, and after the last."""
    settings: list[_Settings] = [tuple((Setting(),) * part.staves for part in neutral.parts)]
    paces: list[tuple[float, Sign | None]] = [(USUAL_PACE, None)]
    for bar in neutral.bars:
        own = edited_cells[bar.id]
        has_changes = any(edited.cell.changes for edited in own)
        settings.append(_opening(settings[-1], own, whole=True) if has_changes else settings[-1])
        tempo = next((sign for sign in reversed(bar.signs) if sign.pace), None)
        paces.append((tempo.pace, tempo) if tempo else paces[-1])
    return settings, paces


def _opening(
    before: _Settings, edited_cells: Iterable[EditedCell], *, whole: bool = False
) -> _Settings:
    """With the changes at the start of these cells, or with all of theirs."""
    parts = [list(staves) for staves in before]
    for staves, edited in zip(parts, edited_cells, strict=False):
        for change in edited.cell.changes:
            if whole or not change.offset:
                staves[change.staff] = staves[change.staff].changed(change.to)
    return tuple(map(tuple, parts))


def _changes(
    bar: str, now: _Settings, wanted: _Settings, own: Iterable[EditedCell] = ()
) -> tuple[tuple[Change, ...], ...]:
    """But for those that the bar's `own` cells make at once anyway."""
    now, wanted = _opening(now, own), _opening(wanted, own)
    return tuple(
        tuple(
            Change(f"{bar}.{type(to).__name__.lower()}{part + 1}.{staff + 1}", ZERO, staff, to)  # type: ignore[arg-type]
            for staff, (old, new) in enumerate(zip(*staves, strict=True))
            for was, to in zip(old, new, strict=True)
            if was != to
        )
        for part, staves in enumerate(zip(now, wanted, strict=True))
    )


def _blank(name: str, label: str, settings: _Settings) -> Bar:
    length = settings[0][0].meter.length or Fraction(1)
    return Bar(name, label, length, (Cell(),) * len(settings))


def letters(number: int) -> str:
    more, last = divmod(number - 1, 26)
    return (letters(more) if more else "") + chr(ord("a") + last)


def _with_structure(frames: list[Frame], neutral: Score, order: Order) -> list[Frame]:
    """A cut leaves the repeats and jumps round what remains of them, and the last bar line last."""
    bars = {frame.bar.id: frame.bar for frame in frames}
    kept, opens, marks = "", False, list[Sign]()
    for printed in neutral.bars:
        if printed.id not in order.cut:
            if opens or marks:
                bar = bars[printed.id]
                signs = (*marks, *bar.signs)
                bars[bar.id] = replace(bar, opens_repeat=bar.opens_repeat or opens, signs=signs)
            kept, opens, marks = printed.id, False, []
            continue
        opens = opens or printed.opens_repeat
        marks += (replace(s, offset=ZERO) for s in printed.signs if s.kind in ("segno", "coda"))
        jumps = [s for s in printed.signs if s.kind in ("da capo", "dal segno", "to coda", "fine")]
        closes = (
            printed.times and not opens and not (printed.ending and kept and not bars[kept].ending)
        )
        if kept and (closes or jumps):
            bar = bars[kept]
            signs = (*bar.signs, *(replace(sign, offset=bar.length) for sign in jumps))
            bars[kept] = replace(bar, times=printed.times if closes else bar.times, signs=signs)
        opens = opens and not printed.times
    final, last = neutral.bars[-1], frames[-1].bar.id
    if last != final.id:
        bars[last] = replace(bars[last], barline=final.barline)
        if final.id in bars:
            bars[final.id] = replace(bars[final.id], barline="regular")
    return [frame._replace(bar=bars[frame.bar.id]) for frame in frames]
