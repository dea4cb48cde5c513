"""One edition's marks, by the paper that they lie on."""

from collections.abc import Iterable, Iterator

from scoresync.ink.marks import Mark


class InkSet:
    """Immutable, so it is the same object for as long as nothing changes."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self._marks = tuple(marks)
        self._by_paper: dict[str, list[Mark]] = {}
        for mark in self._marks:
            self._by_paper.setdefault(mark.paper, []).append(mark)
        self.owners = {mark.owner for mark in self._marks if mark.layer == "personal"}
        """The names that have marks of their own."""

    def __iter__(self) -> Iterator[Mark]:
        return iter(self._marks)

    def on(self, paper: str) -> Iterable[Mark]:
        return self._by_paper.get(paper, ())
