"""A page of the PDF that is to be written, and the ink that goes on it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scoresync.engrave.pages import Page
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import Mark, Reader
from scoresync.ink.overlay import inked
from scoresync.scene.nodes import WHITE, Group, Node, Paper, Scene

UNITS_IN_POINT = 4
"""Scenes are laid out on whole units, which must be too small to see on paper."""
A4 = (595.28 * UNITS_IN_POINT, 841.89 * UNITS_IN_POINT)


class Sheet(NamedTuple):
    """Its nodes lie over the page of a PDF, or over an engraved page, or on blank paper."""

    width: float
    height: float
    nodes: tuple[Node, ...]
    original: tuple[str, int] | None = None
    """A PDF among the score's files, and a page's number."""
    engraved: Page | None = None
    rotation: int = 0


class PartInk:
    """The marks that one player sees on one part."""

    def __init__(self, ink: InkSet, reader: Reader) -> None:
        seen = (mark for mark in ink if reader.sees(mark))
        # A reader with no name has no marks of their own, whatever was stored under none.
        self.marks = {m.id: m for m in seen if reader.name or m.layer != "personal"}
        self._by_paper: dict[str, list[Mark]] = {}
        for mark in self.marks.values():
            self._by_paper.setdefault(mark.paper, []).append(mark)

    def over(self, *nodes: Node) -> tuple[Node, ...]:
        papers = {node.paper for node in all_nodes(nodes) if isinstance(node, Paper)}
        marks = [mark for paper in papers for mark in self._by_paper.get(paper, ())]
        return inked(Scene(0, 0, WHITE, nodes), marks).nodes


def all_nodes(nodes: Iterable[Node]) -> Iterator[Node]:
    """Whether or not they show at any one moment."""
    for node in nodes:
        yield node
        if isinstance(node, Group):
            yield from all_nodes(node.children)


def flag_name(node: Node) -> str | None:
    """If it is the flag of one of the console's rehearsal marks."""
    is_flag = isinstance(node, Group) and node.id.startswith("mark ")
    return node.id.removeprefix("mark ") if is_flag else None
