"""What a session and a player ask of a score, whatever its type."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Literal

from scoresync.editing.journal import Journal
from scoresync.editing.work import Work
from scoresync.formats.opus import Score, part_names
from scoresync.notation.finding import number_of_part
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.scene.nodes import Scene
from scoresync.scene.track import Instant

CONTROL_STRIP = 52
"""Pixels at the foot of the screen that are kept free for the transport bar."""

Event = Literal[
    "Load", "Play", "Pause", "Seek", "Reset", "SetDuration", "SetOptions", "Takeover", "Arrival"
]
"""The last two are for the sake of iPads: some were there during a takeover, or one has joined."""
Cue = tuple[float, Message]


class Renderer(ABC):
    """One opened score. The constructor raises ScoreError for a score that cannot be played.

    Its methods are called from two threads and on any device, so what must be remembered belongs
    on the board, and not in the object.
    """

    scene_seconds = math.inf
    """If a piece is too rich for one scene: for how long after `since` each must be right."""
    default_options: tuple[Value, ...] = ()
    option_fields: tuple[tuple[str, int, int], ...] = ()
    """For the console: the name, least and most of each option."""
    differs_by_device = True
    """If it does not, browsers of one size and part share a scene."""
    is_conducted = False
    """Whether it takes `/Renderer/Rate` and `/Renderer/GoTo`, and so steers the transport."""
    plays_without_prefs = False
    """Whether a damaged prefs file is only reported, as it is by the app for some types."""
    first_part = 0
    """The part that a stand starts on. Swiping does not go below it."""
    work: Work | None = None
    """Staff notation that can be edited. Not for plugins, any more than `edited`."""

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

    def receive_run(self, run: list[Message], desk: Desk) -> None:
        """Many at one desk. If it raises, they are given again one by one. Not for plugins."""
        raise ProtocolError("this score takes its messages one by one")

    def changed(self, event: Event, desk: Desk) -> None:
        """The session has just done this."""
        if event == "Reset":
            desk.clear()

    def edited(self, before: Journal | None, desk: Desk) -> None:  # noqa: B027
        """The journal has changed, from `before` if that is known."""

    def alarm(self, conditions: Conditions) -> Instant | None:
        """When to `wake` it, by either clock. Not for plugins, nor are the next five."""
        return None

    def wake(self, desk: Desk) -> None:  # noqa: B027
        """On the primary."""

    def parts_in(self, conditions: Conditions) -> tuple[str, ...]:
        """For a score whose parts come and go."""
        return self.parts

    def itl_port(self, conditions: Conditions) -> int:
        """The port that the score has asked for, if any."""
        return 0

    def positions_of(self, conditions: Conditions, when: float | tuple[str, str]) -> list[float]:
        """Of a time as written, or of a bar or mark."""
        stretch = (
            conditions.duration / self.duration
            if min(conditions.duration, self.duration) > 0
            else 1
        )
        return [] if isinstance(when, tuple) else [when * stretch]

    def beat_at(self, conditions: Conditions, position: float) -> tuple[float, float] | None:
        """The quarter notes up to there, and the conductor's rate, if the score has beats."""
        return None

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterable[Cue]:
        """What to send at each position from `start` up to, but not including, `end`.

        `/External` messages go to patches, and `/Renderer` ones to iPads.
        """
        return ()

    def options(self, request: Message) -> tuple[Value, ...] | None:
        """The options that `/Control/SetOptions` sets, or None if the score has none."""
        return request.args if self.score.has_options else None

    def landmarks(self, conditions: Conditions) -> Iterable[tuple[float, str]]:
        """Named positions, for the console's slider."""
        return ()

    def catch_up_request(self) -> Message | None:
        """How a joiner asks an iPad master for what it has missed."""
        return None

    def fit_duration(self, wanted: float) -> float:
        """The nearest duration that the score can have."""
        return wanted

    def earliest(self, conditions: Conditions) -> float:
        """The lowest position, which is below 0 if there is a preface."""
        return 0.0

    def opening(self, conditions: Conditions, view: View) -> float:
        """Where a player that has just opened the score starts."""
        return 0.0

    def part_in(self, choice: str, conditions: Conditions) -> int:
        parts = self.parts_in(conditions)
        if parts == self.parts or not choice:
            return self.part_number(choice)
        return number_of_part(parts, choice, self.score.identity.name)

    def part_number(self, choice: str) -> int:
        """A part by its number, name or file name, or by the start of a name if that is unique."""
        if not choice:
            return self.first_part
        return number_of_part(self.parts, choice, self.score.identity.name, self.score.images)
