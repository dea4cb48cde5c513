"""An edition part-way through its journal, as seen by a command that is being carried over."""

from collections import Counter
from collections.abc import Iterator
from heapq import merge
from operator import attrgetter

from scoresync.editing import operations as op
from scoresync.editing.archive import Archive, Command, Version
from scoresync.editing.bar_order import Order, letters
from scoresync.editing.edited_cell import EditedCell, applied
from scoresync.editing.records import Do, Record
from scoresync.notation.model import Cell, Score
from scoresync.notation.settings import Transposition


class Replay:
    """Works out only the cells that it is asked for, so a long journal takes linear time."""

    def __init__(self, neutral: Score, start: Archive) -> None:
        self.neutral, self.archive, self._start = neutral, start.copy(), start
        self.printed = {bar.id: bar for bar in neutral.bars}
        self.labels = Counter(bar.label for bar in neutral.bars)
        self._in_cell: dict[tuple[str, int], list[str]] = {}
        self._transposing: list[str] = []
        self._ordering: list[str] = []
        self._order: tuple[list[Command], Order] = [], Order(tuple(self.printed))
        for record, _ in start.seen.values():
            self._index(record)

    def add(self, record: Record) -> None:
        if record.token not in self.archive.seen:
            self._index(record)
        self.archive.add(record, self._start)

    def printed_cell(self, bar: str, part: int) -> Cell:
        return self.printed[bar].cells[part] if bar in self.printed else Cell()

    def cell(self, version: Version, bar: str, part: int) -> EditedCell:
        edited = EditedCell(self.printed_cell(bar, part))
        own = _commands(version, self._in_cell.get((bar, part), []))
        for command in merge(own, self._transposes(version, bar, part), key=attrgetter("number")):
            if isinstance(command.operation, op.InCell | op.Transpose):
                edited = applied(edited, command.operation, op.id_of(command.token))
        return edited

    def transposition(self, version: Version, bar: str, part: int) -> Transposition:
        """By how much its commands have moved that cell."""
        moves = [each.operation for each in self._transposes(version, bar, part)]
        return total(
            *(Transposition(m.steps, m.semitones) for m in moves if isinstance(m, op.Transpose))
        )

    def order(self, version: Version) -> Order:
        commands, (done, order) = list(_commands(version, self._ordering)), self._order
        if commands[: len(done)] != done:
            done, order = [], Order(tuple(self.printed))
        for command in commands[len(done) :]:
            if isinstance(command.operation, op.InsertBars | op.CutBars | op.MoveBars):
                order = order.after(command.operation)
        self._order = commands, order
        return order

    def label(self, version: Version, bar: str) -> str:
        if bar in self.printed:
            return self.printed[bar].label
        order, label, added = self.order(version), "0", 0
        for name in (each for each in order.bars if each == bar or each not in order.cut):
            label, added = (
                (self.printed[name].label, 0) if name in self.printed else (label, added + 1)
            )
            if name == bar:
                break
        return label + letters(max(added, 1))

    def _transposes(self, version: Version, bar: str, part: int) -> Iterator[Command]:
        for command in _commands(version, self._transposing):
            move = command.operation
            is_in_part = isinstance(move, op.Transpose) and move.part in (None, part)
            if (
                is_in_part
                and isinstance(move, op.Transpose)
                and (not move.bars or bar in move.bars)
            ):
                yield command

    def _index(self, record: Record) -> None:
        if not isinstance(record.decision, Do):
            return
        if isinstance(operation := record.decision.operation, op.InCell):
            self._in_cell.setdefault((operation.bar, operation.part), []).append(record.token)
        else:
            is_of_pitches = isinstance(operation, op.Transpose)
            (self._transposing if is_of_pitches else self._ordering).append(record.token)


def total(*intervals: Transposition) -> Transposition:
    return Transposition(sum(i.steps for i in intervals), sum(i.semitones for i in intervals))


def inverse(interval: Transposition) -> Transposition:
    return Transposition(-interval.steps, -interval.semitones)


def _commands(version: Version, tokens: list[str]) -> Iterator[Command]:
    return (version.commands[token] for token in tokens if token in version.commands)
