"""The cues that come from the musical map: one at each bar, and those of the score's cue file."""

from bisect import bisect_left
from collections.abc import Iterator
from operator import itemgetter

from scoresync.formats.opus import Score
from scoresync.musical_time.musical_map import MusicalMap
from scoresync.protocol.osc import Message, message
from scoresync.renderer.base import Cue

WRITTEN = "/Cue"
"""One from the cue file, with its host, its port and its own address as the first arguments."""
_JUST_BEFORE_THE_END = 1e-4
_CLEAR_OF_ROUNDING = 2e-5


def bar_cues(musical_map: MusicalMap, start: float, end: float) -> Iterator[Cue]:
    """Those between the two positions, and perhaps one before."""
    written, rates = musical_map.written, musical_map.rates
    first, last = (written.visit_at(rates.written(position)) for position in (start, end))
    for index, visit in enumerate(written.visits[first : last + 1], first):
        label = written.bars[visit.bar].label
        number = int(label) if label.isdecimal() and len(label) < 9 else label
        told = message("/External/Bar", number, written.times_through[index])
        yield _just_after(rates.position(visit.start)), told


class CueFile:
    """Its cues at the positions that they have now. `opening` is the map as the score opens."""

    def __init__(self, score: Score, opening: MusicalMap, duration: float) -> None:
        self._cues = score.cues
        self._placed: tuple[object, list[Cue]] = (None, [])
        for cue in self._cues:
            if not _positions(cue.when, opening, duration):
                is_mark = isinstance(cue.when, tuple) and cue.when[0] == "mark"
                unless = ", unless that mark is added in the console" * is_mark
                score.findings.problem(f"{cue.source}: the score never comes to that place{unless}")
        hosts = sorted({cue.host for cue in self._cues if cue.host})
        score.findings.remarks += (f"it sends to {host}" for host in hosts)

    def between(
        self, musical_map: MusicalMap, duration: float, start: float, end: float
    ) -> list[Cue]:
        bars = musical_map.has_bars and musical_map.written
        key = (duration, bars, musical_map.rates.curve, musical_map.console_marks)
        if self._cues and self._placed[0] != key:
            cues = [
                (at, Message(WRITTEN, (cue.host, cue.port, cue.message.address, *cue.message.args)))
                for cue in self._cues
                for at in _positions(cue.when, musical_map, duration)
            ]
            self._placed = key, sorted(cues, key=itemgetter(0))
        placed = self._placed[1]
        first, last = (bisect_left(placed, edge, key=itemgetter(0)) for edge in (start, end))
        return placed[first:last]


def _positions(
    when: float | tuple[str, str], musical_map: MusicalMap, duration: float
) -> list[float]:
    if not isinstance(when, tuple):
        found = [musical_map.rates.position(when)]
    elif when[0] == "bar":
        found = musical_map.positions_of_bar(when[1])
    else:
        found = musical_map.positions_of_mark(when[1])
    length = duration if duration >= 0 else float("inf")
    return [
        min(at, length - _JUST_BEFORE_THE_END)
        for at in (map(_just_after, found) if musical_map.has_bars else found)
        if length and 0 <= at < length + 1e-3
    ]


def _just_after(position: float) -> float:
    """So that a jump or a new rate at the very bar line cannot lose a cue."""
    return round(position, 5) + _CLEAR_OF_ROUNDING
