"""The session's transport as a sequencer sees it: in beats."""

from typing import NamedTuple

from scoresync.renderer.base import Renderer
from scoresync.session.session_view import Moment

_GLANCE_SECONDS = 0.01


class Pulse(NamedTuple):
    """A beat is a quarter note. `rate` is the conductor's, and None for a score that has none."""

    is_playing: bool
    position: float
    beat: float
    tempo: float
    rate: float | None = None


def pulse_of(moment: Moment, renderer: Renderer | None, usual_tempo: float) -> Pulse:
    """Staff notation has its own beats. Any other score is counted at the usual tempo."""
    position, is_playing, conditions = (
        max(moment.position, 0),
        moment.motion == "playing",
        moment.conditions,
    )
    here = renderer.beat_at(conditions, position) if renderer else None
    ahead = renderer.beat_at(conditions, position + _GLANCE_SECONDS) if renderer else None
    if here is None or ahead is None:
        return Pulse(is_playing, position, position * usual_tempo / 60, usual_tempo)
    tempo = round((ahead[0] - here[0]) * 60 / _GLANCE_SECONDS, 3) or usual_tempo
    return Pulse(is_playing, position, here[0], tempo, here[1])
