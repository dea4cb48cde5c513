"""The session's transport as a sequencer sees it: in beats."""

from typing import NamedTuple

from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.session_view import Moment


class BeatPosition(NamedTuple):
    """A beat is a quarter note. `rate` is the conductor's, and None for a score that has none."""

    is_playing: bool
    position: float
    beat: float
    tempo: float
    rate: float | None = None


def beat_position_of(
    moment: Moment, renderer: HostedRenderer | None, usual_tempo: float
) -> BeatPosition:
    """A score without bars is counted at the usual tempo."""
    position, is_playing = max(moment.position, 0), moment.motion == "playing"
    beat = renderer.musical_map(moment.conditions).beat_at(position) if renderer else None
    if beat is None:
        return BeatPosition(is_playing, position, position * usual_tempo / 60, usual_tempo)
    return BeatPosition(is_playing, position, beat.quarters, round(beat.tempo, 3), beat.rate)
