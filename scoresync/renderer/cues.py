"""The cues of a score's own cue file, at their places under the present conditions."""

from bisect import bisect_left
from operator import itemgetter

from scoresync.protocol.osc import Message
from scoresync.renderer.base import Cue, Renderer
from scoresync.renderer.conditions import Conditions

WRITTEN = "/Cue"
"""Such a cue, with its host, its port and its own address as the first arguments."""
_JUST_BEFORE_THE_END = 1e-4


class WrittenCues:
    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._placed: tuple[object, list[Cue]] = (None, [])
        findings, plain = renderer.score.findings, Conditions(renderer.duration)
        for cue in renderer.score.cues:
            if not self._positions(plain, cue.when):
                findings.problem(f"{cue.source}: the score never comes to that place")
        hosts = sorted({cue.host for cue in renderer.score.cues if cue.host})
        findings.remarks += (f"it sends to {host}" for host in hosts)

    def between(self, conditions: Conditions, start: float, end: float) -> list[Cue]:
        renderer = self._renderer
        key = (conditions.duration, conditions.journal, renderer.is_conducted and conditions.board)
        if renderer.score.cues and self._placed[0] != key:
            cues = [
                (at, Message(WRITTEN, (cue.host, cue.port, cue.message.address, *cue.message.args)))
                for cue in renderer.score.cues
                for at in self._positions(conditions, cue.when)
            ]
            self._placed = key, sorted(cues, key=itemgetter(0))
        placed = self._placed[1]
        first, last = (bisect_left(placed, edge, key=itemgetter(0)) for edge in (start, end))
        return placed[first:last]

    def _positions(self, conditions: Conditions, when: float | tuple[str, str]) -> list[float]:
        length = conditions.duration if conditions.duration >= 0 else float("inf")
        found = self._renderer.positions_of(conditions, when)
        return [
            min(at, length - _JUST_BEFORE_THE_END)
            for at in found
            if length and 0 <= at < length + 1e-3
        ]
