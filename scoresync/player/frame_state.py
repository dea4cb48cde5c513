"""Everything that decides what the controls look like in one frame."""

from dataclasses import dataclass
from typing import Literal

from scoresync.player.pencil import Choice
from scoresync.renderer.abilities.preface import earliest_position
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.layout import CONTROL_STRIP
from scoresync.session.session_view import Moment, SessionView

Panel = Literal["", "devices", "scores", "parts", "marks", "instructions", "help"]


@dataclass(frozen=True)
class FrameState:
    width: int
    height: int
    session_view: SessionView
    moment: Moment
    renderer: HostedRenderer | None
    name: str = ""
    parts: tuple[str, ...] = ()
    part: int = 0
    panel: Panel = ""
    scroll: float = 0.0
    bar_opacity: float = 1.0
    dragged_to: float | None = None
    message: str = ""
    problem: str | None = None
    """Why the score cannot be shown."""
    is_unsaved: bool = False
    takes_ink: bool = False
    pencil: Choice | None = None
    """None while the pencil is put away."""

    @property
    def unit(self) -> float:
        """Controls grow on a screen with very many pixels."""
        return min(max(min(self.width, self.height) / 1080, 1.0), 2.5)

    @property
    def bar_height(self) -> int:
        return round(CONTROL_STRIP * self.unit)

    @property
    def earliest(self) -> float:
        """The left end of the slider."""
        return earliest_position(self.renderer, self.moment.state.conditions)
