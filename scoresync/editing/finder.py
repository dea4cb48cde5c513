"""From an id or a bar's number to what it names in the score as it stands."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from scoresync.editing import operations as op
from scoresync.editing.archive import Version
from scoresync.editing.attachments import placed_directions
from scoresync.editing.edited_cell import EditedCell
from scoresync.editing.edited_score import EditedScore
from scoresync.editing.operations import EditError
from scoresync.editing.typed_notes import shown
from scoresync.notation.model import Cell, Direction, Figure, Node, Score, Span
from scoresync.notation.settings import Setting

Index = Mapping[str, tuple[str, int]]
"""The bar and part of each printed symbol."""

_EMPTY_BAR = re.compile(r"(.+)\.rest([0-9]{1,3})")


class Found(NamedTuple):
    """`node` is what the id names, and `figure` the note or rest that it is on, if any."""

    bar: str
    part: int
    node: Node
    figure: Figure | None


def index_of(score: Score) -> Index:
    return {
        node.id: (bar.id, part)
        for bar in score.bars
        for part, cell in enumerate(bar.cells)
        for node in _nodes(cell)
    }


def _nodes(cell: Cell) -> Iterator[Node]:
    for figure in cell.figures:
        yield from (figure, *figure.heads, *figure.markers)
    yield from (*cell.directions, *cell.spans)


class Finder:
    def __init__(self, index: Index, edited_score: EditedScore, version: Version) -> None:
        self._index, self.edited_score, self.version = index, edited_score, version
        self.score, self.places = edited_score.score, edited_score.assembly.places

    def edited(self, bar: str, part: int) -> EditedCell:
        return self.edited_score.edited_cells[bar][part]

    def label(self, bar: str) -> str:
        return self.score.bars[self.places[bar]].label

    def empty_bar(self, name: str) -> tuple[str, int] | None:
        """The rest that stands in a bar with nothing in it names that bar and part."""
        match = _EMPTY_BAR.fullmatch(name)
        is_there = match and match[1] in self.places and 0 < int(match[2]) <= len(self.score.parts)
        return (match[1], int(match[2]) - 1) if match and is_there else None

    def symbol(self, name: str) -> Found:
        place = self._place(name)
        if place is None:
            if self.empty_bar(name) or name in self.places:
                raise EditError(f"{name} is a whole bar, with no note to put that on")
            raise EditError(f"there is no symbol {shown(name)} in this version")
        bar, part = place
        if bar not in self.places:
            raise EditError(f"{name} is in a bar that has been cut{self._blame(bar)}")
        edited = self.edited(bar, part)
        node = next((each for each in _nodes(edited.cell) if each.id == name), None)
        pinned_to = dict(edited.pins).get(name)
        if node is None or (pinned_to and not edited.figure(pinned_to)):
            raise EditError(f"{name} has been deleted{self._blame(name)}")
        return Found(bar, part, node, edited.figure(name))

    def figure(self, name: str) -> tuple[Found, Figure]:
        found = self.symbol(name)
        if found.figure is None:
            raise EditError(f"{name} is not a note or a rest")
        return found, found.figure

    def directions_at(self, found: Found, figure: Figure) -> list[Direction]:
        placed = placed_directions(self.edited_score.assembly.site(found.bar, found.part))
        return [
            each for each in placed if (each.offset, each.staff) == (figure.offset, figure.staff)
        ]

    def spans_from(self, found: Found, figure: Figure) -> list[Span]:
        """Those that can be deleted, as they are shown."""
        own = {span.id for span in self.edited(found.bar, found.part).cell.spans}
        return [
            span
            for span in self.score.bars[self.places[found.bar]].cells[found.part].spans
            if span.id in own
            and span.start.figure in (figure.id, "")
            and (span.start.figure or span.start.offset == figure.offset)
        ]

    def setting(self, bar: str, part: int, staff: int) -> Setting:
        """With every change in that bar."""
        setting = Setting()
        for each in self.score.bars[: self.places[bar] + 1]:
            for change in each.cells[part].changes:
                setting = setting.changed(change.to) if change.staff == staff else setting
        return setting

    def bar(self, word: str) -> str:
        """By its id, or its number as printed, or the id of anything in it."""
        if word in self.places:
            return word
        if not word[:1].isdecimal() and (place := self.empty_bar(word) or self._place(word)):
            return self.bar(place[0])
        labelled = [bar.id for bar in self.score.bars if bar.label == word]
        if len(labelled) > 1:
            raise EditError(
                f"{len(labelled)} bars have the number {word}: name {', '.join(labelled[:8])}"
            )
        if labelled:
            return labelled[0]
        gone = (bar.id for bar in self.edited_score.neutral.bars if word in (bar.id, bar.label))
        if name := next(gone, word if word in self.edited_score.order.cut else ""):
            raise EditError(f"bar {word} has been cut{self._blame(name)}")
        raise EditError(f"there is no bar {shown(word)}")

    def bars(self, words: list[str]) -> tuple[str, ...]:
        """`5`, `5-8` or `5 8`."""
        ends = words if len(words) > 1 or self._place(words[0]) else words[0].split("-", 1)
        first, last = sorted(self.places[self.bar(word)] for word in (ends[0], ends[-1]))
        return tuple(bar.id for bar in self.score.bars[first : last + 1])

    def _place(self, name: str) -> tuple[str, int] | None:
        maker = self.version.commands.get(op.maker_of(name))
        if name not in self._index and maker and isinstance(made := maker.operation, op.InCell):
            return made.bar, made.part
        return self._index.get(name)

    def _blame(self, name: str) -> str:
        for command in reversed(self.version.commands.values()):
            operation = command.operation
            if (isinstance(operation, op.Delete) and operation.target == name) or (
                isinstance(operation, op.CutBars) and name in operation.bars
            ):
                return f" (command {command.number}, by {command.record.author})"
        return ""
