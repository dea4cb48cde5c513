"""Choosing commands by author, part, bar, family or status; and describing them."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from scoresync.editing import operations as op
from scoresync.editing.archive import Command, Version
from scoresync.editing.edited_score import EditedScore
from scoresync.editing.operations import EditError
from scoresync.editing.symbols import FAMILIES
from scoresync.editing.typed_notes import shown
from scoresync.notation.finding import number_of_part, part_names

CRITERIA = ("author", "part", "bar", "family", "status")
_Test = Callable[[Command], bool]


def selected(version: Version, edited_score: EditedScore, words: Sequence[str]) -> list[Command]:
    """Each word is such as `family=bowings,slurs`. A command must meet them all."""
    tests = [_test(version, edited_score, word) for word in words]
    return [each for each in version.listed() if all(test(each) for test in tests)]


def part_of(command: Command) -> int:
    """From 1, and 0 for all."""
    operation = command.operation
    part = operation.part if isinstance(operation, op.InCell | op.Transpose) else None
    return 0 if part is None else part + 1


def bars_of(command: Command) -> tuple[str, ...]:
    operation = command.operation
    return (operation.bar,) if isinstance(operation, op.InCell) else operation.bars


def subject_of(token: str, operation: op.Operation) -> str:
    """The id of what it made; or else of what it changed."""
    if isinstance(operation, op.Insert | op.AddFeature | op.AddSpan):
        return op.id_of(token)
    if isinstance(operation, op.AddHead):
        return f"{op.id_of(token)}.h"
    return operation.target if isinstance(operation, op.InCell) else next(iter(operation.bars), "")


def described(command: Command, version: Version) -> dict[str, object]:
    record, operation, words = command.record, command.operation, list(command.record.words)
    if isinstance(operation, op.Insert) and operation != command.decision.operation:
        words[1] = operation.target or operation.bar
    return {
        "command": command.number,
        "status": "pending" if command.token in version.pending else "valid",
        "author": record.author,
        "role": record.role,
        "part": part_of(command),
        "bar": command.decision.place,
        "family": command.decision.family,
        "text": " ".join(words),
        "id": subject_of(command.token, operation),
        "needs": [
            version.commands[t].number for t in command.decision.needs if t in version.commands
        ],
        "time": datetime.fromtimestamp(max(record.time, 0), UTC).isoformat(timespec="seconds"),
    }


def _test(version: Version, edited_score: EditedScore, word: str) -> _Test:
    name, _, given = word.partition("=")
    values = [value.strip() for value in given.split(",")]
    if name not in CRITERIA or not given:
        raise EditError(
            f"{shown(word)}: choose by such as family=bowings, with {', '.join(CRITERIA)}"
        )
    if name == "author":
        authors = {each.casefold() for each in (given, *values)}
        return lambda command: command.record.author.casefold() in authors
    if name == "part":
        names = ("Full score", *part_names(edited_score.neutral))
        parts = {number_of_part(names, value, "the score") for value in values}
        return lambda command: part_of(command) in parts
    if name == "bar":
        bars = {bar for value in values for bar in _bars(edited_score, value)}
        return lambda command: not bars.isdisjoint(bars_of(command) or bars)
    known = FAMILIES if name == "family" else ("valid", "pending")
    if unknown := set(values) - set(known):
        raise EditError(f"there is no {name} {shown(min(unknown))}, only {', '.join(known)}")
    if name == "family":
        return lambda command: command.decision.family in values
    return lambda command: ("pending" if command.token in version.pending else "valid") in values


def _bars(edited_score: EditedScore, text: str) -> tuple[str, ...]:
    """Cut ones count too."""
    order = edited_score.order.bars
    labels = {bar.id: bar.label for bar in (*edited_score.neutral.bars, *edited_score.score.bars)}
    first, _, last = text.partition("-")
    starts, ends = (
        [n for n, bar in enumerate(order) if word in (bar, labels.get(bar))]
        for word in (first, last or first)
    )
    if not (starts and ends):
        raise EditError(f"there is no bar {shown(last if starts else first)}")
    return order[starts[0] : ends[-1] + 1]
