"""A plan as tracks for the screen, and as messages for a patch."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from scoresync.protocol.osc import message
from scoresync.renderer.base import Cue
from scoresync.scene.track import Track
from scoresync.score_types.talking_board.plan import Plan, Waypoint

_BACKGROUND, _PLANCHETTE = "/External/MoveBackground", "/External/MovePlanchette"
_AFTER_JUMP = 0.1
_EASING_STEPS = 24
_SOLO_RAMP = 2
_POSITIONS_PER_SECOND = 10


class Movement:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.background = _tracks(plan.background)
        self.rings = [_tracks(ring) for ring in plan.rings]

    def growth(self, ring: int) -> Track:
        """The ring's scale: twice its size during a solo."""
        keys = [(0.0, 1.0)]
        for time, _, seconds in (solo for solo in self.plan.solos if solo.ring == ring):
            if time >= keys[-1][0]:
                end = time + max(seconds, _SOLO_RAMP)
                keys += [(time, 1.0), (time + _SOLO_RAMP, 2.0), (end, 2.0), (end + _SOLO_RAMP, 1.0)]
        return Track(tuple(keys))

    def legs(self, start: float, end: float) -> list[Cue]:
        """The app's forms: where each is going and how long it will take, as it sets off."""
        first, last = (bisect_left(self._legs, at, key=lambda cue: cue[0]) for at in (start, end))
        return self._legs[first:last]

    def positions(self, start: float, end: float, visible: int) -> Iterator[Cue]:
        """The paper's forms name no ring, so a round has the background, then each in order."""
        rate = _POSITIONS_PER_SECOND
        for tick in range(math.floor(start * rate), math.ceil(end * rate) + 1):
            at = tick / rate
            yield at, message(_BACKGROUND, *(round(axis.at(at)) for axis in self.background))
            for ring in self.rings[:visible]:
                yield at, message(_PLANCHETTE, *(round(axis.at(at)) for axis in ring))

    @cached_property
    def _legs(self) -> list[Cue]:
        cues: list[Cue] = [
            (at, message(_BACKGROUND, to.x, to.y, point.seconds))
            for at, point, to in _departures(self.plan.background)
        ]
        for number, ring in enumerate(self.plan.rings):
            cues += [
                (at, message(_PLANCHETTE, number, to.x, to.y, point.seconds))
                for at, point, to in _departures(ring)
            ]
        return sorted(cues, key=lambda cue: cue[0])


def _departures(path: tuple[Waypoint, ...]) -> Iterator[tuple[float, Waypoint, Waypoint]]:
    has_jumped = False
    for point, to in pairwise(path):
        yield point.time + _AFTER_JUMP * (has_jumped and to.time > point.time), point, to
        has_jumped = to.time == point.time


def _tracks(path: tuple[Waypoint, ...]) -> tuple[Track, Track]:
    stops = [(float(path[0].time), float(path[0].x), float(path[0].y))]
    for at, point, to in _departures(path):
        for step in range(_EASING_STEPS if at > point.time else 0):
            share = step / _EASING_STEPS
            x, y = (a + (b - a) * share**2 for a, b in ((point.x, to.x), (point.y, to.y)))
            stops.append((at + (to.time - at) * share, x, y))
        stops.append((to.time, to.x, to.y))
    return Track(tuple((t, x) for t, x, _ in stops)), Track(tuple((t, y) for t, _, y in stops))
