"""Keeps a session and Ableton Link together, with either one leading."""

import math
from collections.abc import Callable
from typing import Protocol

from scoresync.musical_time.rates import LEAST_RATE, MOST_RATE
from scoresync.protocol.osc import Message, message
from scoresync.rig.beat_position import BeatPosition
from scoresync.session.session_view import Moment

_SLOWEST, _FASTEST = 20.0, 999.0
_APART_SECONDS = 0.003
_NOTICE_SECONDS = 0.1
# A gap is closed over this long, by a change of tempo that nobody hears.
_CATCH_UP_SECONDS, _MOST_BEND, _RATE_SECONDS = 2.0, 0.03, 0.6


class Peer(Protocol):
    """What is used of `aalink.Link`."""

    tempo: float
    playing: bool
    quantum: float

    @property
    def beat(self) -> float: ...

    def force_beat(self, beat: float) -> None: ...


def lead(peer: Peer, playhead: BeatPosition) -> None:
    tempo = min(max(playhead.tempo, _SLOWEST), _FASTEST)
    if abs(peer.tempo - tempo) > 0.01:
        peer.tempo = tempo
    if (
        playhead.is_playing
        and abs(_gap(peer.beat, playhead.beat, peer.quantum)) * 60 / tempo > _APART_SECONDS
    ):
        peer.force_beat(playhead.beat)
    if peer.playing != playhead.is_playing:
        peer.playing = playhead.is_playing


class LinkFollower:
    """Only a change of Link's transport is passed on, so the session's own keys still work."""

    def __init__(self, peer: Peer, send: Callable[[Message], None]) -> None:
        self._peer, self._send = peer, send
        self._was_playing, self._rated_at = False, -math.inf

    def follow(self, playhead: BeatPosition, moment: Moment, delay: float) -> None:
        """`delay` is that of the link to the server."""
        peer, now = self._peer, moment.session_time
        beat, seconds = peer.beat, 60 / peer.tempo
        if peer.playing and not self._was_playing and not moment.is_running:
            soonest = (_NOTICE_SECONDS + 2 * delay) / seconds
            beats = soonest + (playhead.beat - beat - soonest) % peer.quantum
            self._send(message("/Control/PlayAt", f"{now + beats * seconds:.6f}"))
        elif self._was_playing and not peer.playing and moment.is_running:
            self._send(message("/Control/Pause"))
        self._was_playing = peer.playing
        if playhead.rate is not None and now > self._rated_at + _RATE_SECONDS + 2 * delay:
            behind = _gap(beat, playhead.beat, 1) * seconds * playhead.is_playing
            bend = behind / _CATCH_UP_SECONDS if abs(behind) > _APART_SECONDS else 0
            wanted = (
                playhead.rate
                * peer.tempo
                / playhead.tempo
                * (1 + min(max(bend, -_MOST_BEND), _MOST_BEND))
            )
            if abs((wanted := min(max(wanted, LEAST_RATE), MOST_RATE)) - playhead.rate) > 0.0005:
                self._rated_at = now
                self._send(message("/Renderer/Rate", wanted))


def _gap(one: float, other: float, round_: float) -> float:
    return (one - other + round_ / 2) % round_ - round_ / 2
