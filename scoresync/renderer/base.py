"""What every type of score is. docs/plugins.md explains it, and `abilities/` has the extras."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Literal

from scoresync.formats.opus import Score, part_names
from scoresync.protocol.osc import Message
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.scene.nodes import Scene

Event = Literal[
    "Load", "Play", "Pause", "Seek", "Reset", "SetDuration", "SetOptions", "Takeover", "Arrival"
]
"""The last two are for the sake of iPads: some were there during a takeover, or one has joined."""
Cue = tuple[float, Message]


class Renderer(ABC):
    """One opened score. The constructor raises ScoreError for a score that cannot be played.

    Its methods are called from several threads and on any device, so what must be remembered
    belongs on the board, and not in the object.
    """

    scene_seconds = math.inf
    """If a piece is too rich for one scene: for how long after `since` each must be right."""
    differs_by_device = True
    """If it does not, browsers of one size and part share a scene."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.parts = part_names(score.images)
        self.duration = score.duration
        self.images = [score.instructions] if score.instructions else []
        """Every image that any view can show."""

    @abstractmethod
    def scene(self, conditions: Conditions, view: View) -> Scene:
        """The picture for the whole piece: its tracks say how it moves."""

    def receive(self, incoming: Message, desk: Desk) -> None:  # noqa: B027
        """A `/Renderer` message, on the primary. Raise ProtocolError to refuse it."""

    def changed(self, event: Event, desk: Desk) -> None:
        """The session has just done this."""
        if event == "Reset":
            desk.clear()

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterable[Cue]:
        """What to send at each position from `start` up to, but not including, `end`.

        `/External` messages go to patches, and `/Renderer` ones to iPads.
        """
        return ()

    def landmarks(self, conditions: Conditions) -> Iterable[tuple[float, str]]:
        """Named positions, which join the musical map as places to go to."""
        return ()
