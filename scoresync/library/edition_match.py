"""Where a mark of one edition belongs in another. Each kind of score has its own way to tell."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Mark
from scoresync.notation.instruments import part_key
from scoresync.renderer.hosted import HostedRenderer


class NoPlace(ScoresyncError):
    """The text says why, to a musician."""


class EditionMatch(ABC):
    is_same_piece: bool
    parts: dict[int, int]
    """From old to new, as stands number them."""

    def __init__(self, old: HostedRenderer, new: HostedRenderer) -> None:
        self.old, self.new = old, new

    def placed(self, mark: Mark) -> Mark:
        """Raises NoPlace."""
        if mark.part not in self.parts and mark.layer != "everyone":
            raise NoPlace("that part is not in this edition")
        return replace(mark, part=self.parts.get(mark.part, 0), paper=self.paper_for(mark))

    def where(self, mark: Mark) -> str:
        """In the old edition."""
        return self.part_name(mark.part) if mark.tool != "landmark" else ""

    def part_name(self, part: int) -> str:
        return self.old.parts[part] if part < len(self.old.parts) else f"Part {part}"

    @abstractmethod
    def paper_for(self, mark: Mark) -> str:
        """Raises NoPlace."""


def paired(old: Sequence[object], new: Sequence[object], known: dict[int, int]) -> dict[int, int]:
    """With `known`, each further old item and an equal new one. Equal items pair off in order."""
    pairs = dict(known)
    for index, item in enumerate(old):
        free = (n for n, other in enumerate(new) if other == item and n not in pairs.values())
        if index not in pairs and (found := next(free, None)) is not None:
            pairs[index] = found
    return pairs


def paired_by_name(match: EditionMatch, known: dict[int, int]) -> dict[int, int]:
    old, new = (list(map(part_key, each.parts)) for each in (match.old, match.new))
    return paired(old, new, known)
