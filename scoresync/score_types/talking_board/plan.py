"""A whole performance, drawn in advance, in the whole seconds and pixels that iPads take."""

import math
import random
from typing import NamedTuple

from scoresync.renderer.layout import IPAD

RINGS = 6
DIAMETER = 120
_SPARE_SECONDS = 10
_LEAST_STRIDE = 350

_Point = tuple[int, int]


class Waypoint(NamedTuple):
    """Be at (x, y) at `time`, and then take `seconds` to reach the next. 0 is a jump."""

    time: int
    x: int
    y: int
    seconds: int


class Solo(NamedTuple):
    time: int
    ring: int
    seconds: int


class Phase(NamedTuple):
    time: int
    behaviour: str
    leader: int = -1


class Plan(NamedTuple):
    background: tuple[Waypoint, ...]
    rings: tuple[tuple[Waypoint, ...], ...]
    solos: tuple[Solo, ...]
    phases: tuple[Phase, ...] = ()
    """Not known of a plan that an iPad made."""


def draw_plan(chance: random.Random, duration: float, collage: _Point, visible: int) -> Plan:
    """Leaders and soloists come from the `visible` rings, since a hidden one would be no cue."""
    dance = _Dance(chance, visible)
    while dance.time <= duration + _SPARE_SECONDS:
        for figure in chance.sample((dance.converge, dance.flock, dance.lead), 3):
            dance.wander()
            figure()
    last = duration + _SPARE_SECONDS
    rings = tuple(
        tuple(w for n, w in enumerate(r) if r[max(n - 1, 0)].time <= last) for r in dance.rings
    )
    solos, time = [], chance.randint(25, 35)
    while time < duration:
        solos.append(Solo(time, chance.randrange(visible), chance.randint(8, 12)))
        time += solos[-1].seconds + chance.randint(30, 40)
    return Plan(_drift(chance, duration, collage), rings, tuple(solos), tuple(dance.phases))


def _drift(chance: random.Random, duration: float, collage: _Point) -> tuple[Waypoint, ...]:
    points: list[Waypoint] = []
    time = 0
    while not points or points[-1].time <= duration:
        x, y = (
            -chance.randint(0, max(side - room - 1, 0))
            for side, room in zip(collage, IPAD, strict=True)
        )
        jumps = bool(points) and points[-1].seconds > 0 and chance.random() < 0.25
        points.append(Waypoint(time, x, y, 0 if jumps else chance.randint(15, 20)))
        time += points[-1].seconds
    return tuple(points)


class _Dance:
    """Each figure starts with every ring due at `time`, and leaves them so again."""

    def __init__(self, chance: random.Random, visible: int) -> None:
        self._chance, self._visible = chance, visible
        self.time = 0
        self.rings: list[list[Waypoint]] = [[] for _ in range(RINGS)]
        self.phases: list[Phase] = []

    def wander(self) -> None:
        self.phases.append(Phase(self.time, "wander"))
        end = self.time + self._chance.randint(20, 25)
        for ring in self.rings:
            time = self.time
            while time < end:
                seconds = min(self._chance.randint(4, 8), end - time)
                ring.append(Waypoint(time, *self._anywhere(), seconds))
                time += seconds
        self.time = end

    def converge(self) -> None:
        for seconds in self._legs("converge"):
            centre = self._anywhere()
            for ring in self.rings:
                ring.append(Waypoint(self.time, *self._near(centre), seconds))
            self.time += seconds

    def flock(self) -> None:
        for seconds in self._legs("flock"):
            # The shift is turned back where it would carry the flock's middle off the board.
            shift = []
            for axis, side in enumerate(IPAD, 1):
                middle = sum(ring[-1][axis] for ring in self.rings) / RINGS
                step = self._chance.randint(-300, 299)
                shift.append(step if abs(middle + step - side / 2) < side / 2 else -step)
            for ring in self.rings:
                ring.append(
                    Waypoint(self.time, ring[-1].x + shift[0], ring[-1].y + shift[1], seconds)
                )
            self.time += seconds

    def lead(self) -> None:
        """The others take the leader's very path, each a second behind the one before."""
        leader = self._chance.randrange(self._visible)
        path, time = [], self.time
        place = self._in_sight()
        for seconds in (*self._legs("lead", leader), self._chance.randint(3, 5)):
            path.append(Waypoint(time, *place, seconds))
            time, place = time + seconds, self._in_sight(away_from=place)
        end = time + RINGS + 2
        file = sorted(range(RINGS), key=lambda ring: ring != leader)
        for lag, ring in enumerate(self.rings[number] for number in file):
            if lag:
                ring.append(Waypoint(self.time, *self._near((path[0].x, path[0].y)), lag))
            ring += [point._replace(time=point.time + lag) for point in path]
            ring.append(Waypoint(time + lag, *place, end - time - lag))
        self.time = end

    def _legs(self, behaviour: str, leader: int = -1) -> list[int]:
        self.phases.append(Phase(self.time, behaviour, leader))
        length, legs = self._chance.randint(10, 14), list[int]()
        while sum(legs) < length:
            legs.append(self._chance.randint(3, 5))
        return legs

    def _anywhere(self) -> _Point:
        x, y = (self._chance.randint(-DIAMETER, side + DIAMETER - 1) for side in IPAD)
        return x, y

    def _in_sight(self, away_from: _Point | None = None) -> _Point:
        while True:
            x, y = (self._chance.randint(DIAMETER // 2, side - DIAMETER // 2) for side in IPAD)
            if away_from is None or math.dist((x, y), away_from) >= _LEAST_STRIDE:
                return x, y

    def _near(self, centre: _Point) -> _Point:
        return centre[0] + self._chance.randint(-30, 29), centre[1] + self._chance.randint(-30, 29)
