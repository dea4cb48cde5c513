"""The score that a list of commands makes. It is worked out afresh only where the list differs."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, count
from operator import is_not

from scoresync.editing import operations as op
from scoresync.editing.archive import Command
from scoresync.editing.assembly import Assembly
from scoresync.editing.bar_order import Order, frames_of
from scoresync.editing.edited_cell import EditedCell, applied
from scoresync.notation.model import Cell, Score

_Cells = tuple[EditedCell, ...]


class EditedScore:
    """Immutable. Cells and bars that are as they were in `earlier` are the very same objects."""

    def __init__(
        self, neutral: Score, commands: Sequence[Command] = (), earlier: "EditedScore | None" = None
    ) -> None:
        self.neutral, self.commands = neutral, commands
        self._printed: Mapping[str, _Cells] = (
            earlier._printed
            if earlier
            else {bar.id: tuple(map(EditedCell, bar.cells)) for bar in neutral.bars}
        )
        self._blank: _Cells = (
            earlier._blank if earlier else (EditedCell(Cell()),) * len(neutral.parts)
        )
        self.edited_cells: dict[str, _Cells] = dict(
            earlier.edited_cells if earlier else self._printed
        )
        self.order: Order = earlier.order if earlier else Order(tuple(self._printed))
        changed = self._replay(earlier.commands if earlier else ())
        frames = (
            earlier.assembly.frames
            if earlier and not any(map(_may_move_frames, changed))
            else frames_of(neutral, self.order, self.edited_cells)
        )
        self.assembly: Assembly = Assembly(
            neutral, frames, self.edited_cells, earlier.assembly if earlier else None
        )
        self.score = self.assembly.score

    def printed_cell(self, bar: str, part: int) -> EditedCell:
        return self._printed.get(bar, self._blank)[part]

    def _replay(self, old: Sequence[Command]) -> Sequence[Command]:
        """Gives the commands that have come or gone."""
        new = self.commands
        shared = next(compress(count(), map(is_not, old, new)), min(len(old), len(new)))
        if shared == len(old):
            self._apply(new[shared:], None)
            return new[shared:]
        olds, news = set(map(id, old[shared:])), set(map(id, new[shared:]))
        changed = [each for each in old[shared:] if id(each) not in news]
        changed += [each for each in new[shared:] if id(each) not in olds]
        touched = {
            site
            for each in changed
            if not isinstance(each.operation, op.CutBars | op.MoveBars)
            for site in self._sites(each.operation)
        }
        for bar, part in touched:
            self._put(bar, part, self.printed_cell(bar, part))
        self.order = Order(tuple(self._printed))
        self._apply(new, touched)
        return changed

    def _apply(self, commands: Iterable[Command], only: set[tuple[str, int]] | None) -> None:
        for command in commands:
            operation = command.operation
            if isinstance(operation, op.InCell):
                if only is not None and (operation.bar, operation.part) not in only:
                    continue
            elif not isinstance(operation, op.Transpose):
                self.order = self.order.after(operation)
                for bar in operation.bars:
                    self.edited_cells.setdefault(bar, self._blank)
                continue
            for bar, part in self._sites(operation):
                if only is None or (bar, part) in only:
                    edited = self.edited_cells.get(bar, self._blank)[part]
                    self._put(bar, part, applied(edited, operation, op.id_of(command.token)))

    def _sites(self, operation: op.Operation) -> list[tuple[str, int]]:
        parts = range(len(self._blank))
        if isinstance(operation, op.InCell):
            return [(operation.bar, operation.part)] if operation.part in parts else []
        only = operation.part if isinstance(operation, op.Transpose) else None
        bars = operation.bars or self.edited_cells
        return [(bar, part) for bar in bars for part in parts if only in (None, part)]

    def _put(self, bar: str, part: int, edited: EditedCell) -> None:
        old = self.edited_cells.get(bar, self._blank)
        self.edited_cells[bar] = (*old[:part], edited, *old[part + 1 :])


def _may_move_frames(command: Command) -> bool:
    operation = command.operation
    is_of_pitches = isinstance(operation, op.Transpose) and operation.bars
    return isinstance(operation, op.OfBars) and not is_of_pitches
