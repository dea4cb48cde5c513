"""What a session and a player ask of a score, whatever its type."""

from abc import ABC, abstractmethod
from pathlib import PurePosixPath
from typing import NamedTuple

from scoresync.library.findings import ScoreError
from scoresync.library.opus import Score, part_names
from scoresync.protocol.osc import Message
from scoresync.scene.nodes import Scene

CONTROL_STRIP = 52
"""Pixels at the foot of the screen that are kept free for the transport bar."""


class Conditions(NamedTuple):
    """The part of the session's state that decides the picture. Every device has the same."""

    duration: float
    seed: int = 0
    material: Message | None = None
    """Random choices that another master made, which stand in for those of the seed."""


class View(NamedTuple):
    """What one screen chooses for itself."""

    width: int
    height: int
    part: int = 0
    device: str = ""
    playhead: bool = True


class Renderer(ABC):
    """One opened score. The constructor raises ScoreError for a score that cannot be played."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.parts = part_names(score.images)
        self.duration = score.duration
        self.images = [score.instructions] if score.instructions else []
        """Every image that any view can show."""

    @abstractmethod
    def scene(self, conditions: Conditions, view: View) -> Scene:
        """The picture for the whole piece: its tracks say how it moves."""

    def fit_duration(self, wanted: float) -> float:
        """The nearest duration that the score can have."""
        return wanted

    def earliest(self, conditions: Conditions) -> float:
        """The lowest position, which is below 0 if there is a preface."""
        return 0.0

    def opening(self, conditions: Conditions, view: View) -> float:
        """Where a player that has just opened the score starts."""
        return 0.0

    def material_request(self) -> Message | None:
        """How a joiner asks an iPad master for its random choices, if the score shares any."""
        return None

    def material(self, conditions: Conditions, *, new: bool) -> Message | None:
        """The answer to that request; with `new`, the form that replaces earlier choices."""
        return None

    def accepts(self, incoming: Message, *, waiting: bool) -> bool:
        """Whether `incoming` is material to take. Raises ProtocolError if it is malformed."""
        return False

    def part_number(self, choice: str) -> int:
        """A part by its number, name or file name, or by the start of a name if that is unique."""
        if choice.isdecimal() and len(choice) < 9 and int(choice) < len(self.parts):
            return int(choice)
        wanted = _letters(choice)
        names = [_letters(name) for name in self.parts]
        paths = [PurePosixPath(image) for image in self.score.images]
        for matches in (
            [n for n, name in enumerate(names) if name == wanted],
            [n for n, p in enumerate(paths) if wanted in (_letters(p.stem), _letters(p.name))],
            [n for n, name in enumerate(names) if wanted and name.startswith(wanted)],
        ):
            if len(matches) == 1:
                return matches[0]
        listing = ", ".join(f"{n} {name}" for n, name in enumerate(self.parts))
        raise ScoreError(f"{self.score.identity.name} has no part {choice!r}; it has {listing}")


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
