"""How the commands of a list depend on each other."""

from collections.abc import Iterable

from scoresync.editing import operations as op
from scoresync.editing.archive import Command, Version
from scoresync.editing.bar_order import Order
from scoresync.editing.edited_cell import applied
from scoresync.editing.edited_score import EditedScore
from scoresync.editing.records import Undo


def needs_of(operation: op.Operation, version: Version) -> tuple[str, ...]:
    """The commands without which it has nothing to lie on."""
    names: list[str] = []
    if isinstance(operation, op.InCell):
        names = (
            [operation.bar]
            if isinstance(operation, op.Insert)
            else [operation.bar, operation.target]
        )
    if isinstance(operation, op.AddSpan):
        names += [operation.end_bar, operation.end]
    return tuple(t for t in dict.fromkeys(map(op.maker_of, names)) if t in version.commands)


def anchor_of(operation: op.Operation) -> str:
    """What it is put after, and can do without."""
    if isinstance(operation, op.InsertBars | op.MoveBars):
        return operation.after
    return operation.target if isinstance(operation, op.Insert) else ""


def with_dependants(version: Version, tokens: Iterable[str]) -> set[str]:
    found = set(tokens)
    for token, command in version.commands.items():
        if command.decision.needs and not found.isdisjoint(command.decision.needs):
            found.add(token)
    return found


def with_grounds(version: Version, tokens: Iterable[str]) -> set[str]:
    """With all that they need or refer to, however indirectly."""
    found, waiting = set[str](), list(tokens)
    while waiting:
        token = waiting.pop()
        if token not in found and (command := version.commands.get(token)):
            found.add(token)
            waiting += (*command.decision.needs, op.maker_of(anchor_of(command.operation)))
    return found


def followers(version: Version, tokens: set[str]) -> list[Command]:
    """The others that are put after something which these made."""
    return [
        command
        for token, command in version.commands.items()
        if op.maker_of(anchor_of(command.operation)) in tokens and token not in tokens
    ]


def in_order(version: Version, tokens: set[str]) -> tuple[str, ...]:
    return tuple(sorted(tokens, key=lambda token: version.commands[token].number))


def undoing(version: Version, edited_score: EditedScore, tokens: Iterable[str]) -> Undo:
    """Their dependants go too. What only followed one is put after what was then before that."""
    gone = with_dependants(version, tokens)
    orphans = {command.token: command.operation for command in followers(version, gone)}
    sites = {(each.bar, each.part) for each in orphans.values() if isinstance(each, op.Insert)}
    edited_cells = {site: edited_score.printed_cell(*site) for site in sites}
    order, anchors = Order(tuple(bar.id for bar in edited_score.neutral.bars)), {}
    for token, (_, _, _, operation) in version.commands.items() if orphans else ():
        if isinstance(operation, op.InCell):
            if (edited := edited_cells.get(site := (operation.bar, operation.part))) is None:
                continue
            if token in orphans and isinstance(operation, op.Insert):
                row = [figure.id for figure in edited.voice(operation.voice)]
                anchors[token] = _last_to_stay(row, operation.target, gone)
            edited_cells[site] = applied(edited, operation, op.id_of(token))
        elif not isinstance(operation, op.Transpose):
            if token in orphans:
                anchors[token] = _last_to_stay(list(order.bars), anchor_of(operation), gone)
            order = order.after(operation)
    return Undo(in_order(version, gone), anchors)


def _last_to_stay(row: list[str], anchor: str, gone: set[str]) -> str:
    before = row[: row.index(anchor)] if anchor in row else []
    return next((name for name in reversed(before) if op.maker_of(name) not in gone), "")
