"""An operation on whole bars, as it must be in another edition; unless that has it already."""

from collections import Counter

from msgspec.structs import replace

from scoresync.editing import operations as op
from scoresync.editing.cell_translation import AlreadyThere
from scoresync.editing.counterparts import Counterparts, UnplacedError, Versions
from scoresync.editing.replay import inverse, total
from scoresync.editing.sounding import notes_of
from scoresync.notation.settings import Transposition

OnBars = op.Transpose | op.InsertBars | op.CutBars | op.MoveBars


def translate_on_bars(
    names: Counterparts, versions: Versions, old: OnBars, token: str, new_token: str
) -> OnBars | AlreadyThere:
    """Raises UnplacedError."""
    if isinstance(old, op.InsertBars):
        after = _anchor(names, versions, old.after)
        if same_as := _printed_as(names, versions, old, after):
            return AlreadyThere(same_as)
        made = (op.id_of(new_token) + name.removeprefix(op.id_of(token)) for name in old.bars)
        return op.InsertBars(tuple(made), after)
    bars = _passage(names, versions, old.bars)
    if old.bars and not bars:
        if isinstance(old, op.CutBars):
            return AlreadyThere({})
        raise UnplacedError("this edition does not have its bars")
    if isinstance(old, op.Transpose):
        part = None if old.part is None else names.part(old.part)
        if _is_transposed(names, versions, old, token):
            return AlreadyThere({})
        return replace(old, bars=bars, part=part)
    order, was = names.new.order(versions.new), names.old.order(versions.old)
    new = replace(old, bars=bars)
    if isinstance(new, op.MoveBars):
        new = replace(new, after=_anchor(names, versions, new.after))
    elif order.cut.union(bars).issuperset(order.bars):
        raise UnplacedError("it would cut every bar of this edition")
    return AlreadyThere({}) if order.after(new) == order and was.after(old) != was else new


def _anchor(names: Counterparts, versions: Versions, bar: str) -> str:
    if bar and not names.find(bar, versions.new) and (before := names.bar_before(bar)) is not None:
        return before
    return bar and names.need(bar, versions.new, "bar")


def _passage(names: Counterparts, versions: Versions, bars: tuple[str, ...]) -> tuple[str, ...]:
    """With any bars that the new edition has added inside it, and without those taken out."""
    for end in (*bars[:1], *bars[-1:]):
        if names.bar_before(end) is None:
            names.need(end, versions.new, "first or last bar")
    found = [name for bar in bars if (name := names.find(bar, versions.new))]
    order = names.new.order(versions.new).bars
    places, passage = {name: index for index, name in enumerate(order)}, found[:1]
    for name in found[1:]:
        between = order[places.get(passage[-1], len(order)) + 1 : places.get(name, 0)]
        passage += (*between, name) if all(map(names.is_new, between)) else (name,)
    return tuple(passage)


def _printed_as(
    names: Counterparts, versions: Versions, old: op.InsertBars, after: str
) -> dict[str, str]:
    """If the new edition has new bars just there, with all the notes that were written in these."""
    order = names.new.order(versions.new).bars
    start = order.index(after) + 1 if after in order else 0
    there = order[start : start + len(old.bars)]
    if len(there) < len(old.bars) or not all(map(names.is_new, there)):
        return {}
    for mine, theirs in zip(old.bars, there, strict=True):
        for part, other in names.match.parts.items():
            shift = 2 * names.interval(versions, old.after or mine, part).semitones
            written = notes_of(names.final.cell(versions.final, mine, part).cell, shift)
            printed = notes_of(names.new.cell(versions.new, theirs, other).cell, 0)
            if not set(written) <= set(printed):
                return {}
    return dict(zip(old.bars, there, strict=True))


def _is_transposed(names: Counterparts, versions: Versions, old: op.Transpose, token: str) -> bool:
    """Whether the new edition is already where this takes the old, alone or with those after it."""
    wanted, is_later = [Transposition(old.steps, old.semitones)], False
    for command in versions.final.commands.values():
        move = command.operation if is_later else None
        if isinstance(move, op.Transpose) and (move.bars, move.part) == (old.bars, old.part):
            wanted.append(total(wanted[-1], Transposition(move.steps, move.semitones)))
        is_later = is_later or command.token == token
    verdicts = set()
    for part in names.match.parts if old.part is None else (old.part,):
        gaps = Counter[int]()
        for bar in old.bars or names.match.bars:
            there = names.find(bar, versions.new) or ""
            edits = total(
                names.new.transposition(versions.new, there, names.part(part)),
                inverse(names.old.transposition(versions.old, bar, part)),
            )
            gaps.update(
                each.semitones + edits.semitones for each in names.head_intervals(bar, part)
            )
        for gap, _ in gaps.most_common(1):
            verdicts.add(gap != 0 and any(gap == each.semitones for each in wanted))
    if len(verdicts) > 1:
        raise UnplacedError("this edition has some of those parts transposed already")
    return True in verdicts
