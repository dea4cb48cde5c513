"""The arc of a slur or a tie, and how it is lifted over what lies under it."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from msgspec import Struct

from scoresync.engrave.fitting import Point
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.marks import Shape

_INDENT = 0.24
_STEPS = 48
_TIMES = [n / _STEPS for n in range(_STEPS + 1)]
_ALONG = [
    3 * t * (1 - t) ** 2 * _INDENT + 3 * t * t * (1 - t) * (1 - _INDENT) + t**3 for t in _TIMES
]
_PULLS = [(3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)) for t in _TIMES]
_END_THICKNESS = 0.06


class Arc(Struct, gc=False):
    """A cubic. `way` is -1 if it bulges upwards, and `lifts` are those of its control points."""

    left: float
    start: float
    right: float
    end: float
    way: int
    first_lift: float
    last_lift: float

    def at(self, x: float) -> float:
        share = min(max((x - self.left) / (self.right - self.left), 0.0), 1.0)
        first, last = _PULLS[bisect_left(_ALONG, share - 0.01)]
        lift = first * self.first_lift + last * self.last_lift
        return self.start + share * (self.end - self.start) + self.way * lift

    def clear(self, obstacles: Sequence[Point], most_lift: float) -> None:
        """By a higher arc where that will do, and then by moving its ends."""
        inside = [(x, y) for x, y in obstacles if self.left < x < self.right]
        for _ in range(6 if inside else 0):
            lack, x = max([(self.way * (y - self.at(x)), x) for x, y in inside])
            if lack < 0.03:
                return
            share = (x - self.left) / (self.right - self.left)
            first, last = _PULLS[min(max(bisect_left(_ALONG, share), 1), _STEPS - 1)]
            step = lack / (first * first + last * last)
            lifts = [
                min(lift + step * (pull + 0.1 * other), max(most_lift, lift))
                for lift, pull, other in (
                    (self.first_lift, first, last),
                    (self.last_lift, last, first),
                )
            ]
            lack -= first * (lifts[0] - self.first_lift) + last * (lifts[1] - self.last_lift)
            self.first_lift, self.last_lift = lifts
            if lack > 0:
                step = self.way * lack / (share * share + (1 - share) ** 2)
                self.start, self.end = self.start + step * (1 - share), self.end + step * share

    def draw(
        self, lane: Lane, kind: str, name: str, thickness: float, is_dashed: bool = False
    ) -> None:
        width, rise = self.right - self.left, self.end - self.start
        slant = min(max(rise / width, -1), 1) * 0.5
        near, far = (
            (
                self.left + share * width - self.way * lift * slant,
                self.start + share * rise + self.way * lift * (1 - slant * slant),
            )
            for share, lift in ((_INDENT, self.first_lift), (1 - _INDENT, self.last_lift))
        )
        pieces = max(min(int(width), 40), 2)
        xs = [self.left + width * n / pieces for n in range(pieces + 1)]
        ys = [self.at(x) for x in xs]
        box = self.left, min(ys), self.right, max(ys)
        if is_dashed:
            steps = [
                (step, (x, y)) for n, (x, y) in enumerate(self._dashes()) for step in "ML"[n % 2]
            ]
            lane.marks.append(Shape(kind, name, *box, outline=tuple(steps), stroke=thickness * 0.7))
        else:
            body, tip = -self.way * thickness * 1.33, -self.way * _END_THICKNESS
            back = (far[0], far[1] + body, near[0], near[1] + body, self.left, self.start + tip)
            outline = (
                ("M", (self.left, self.start)),
                ("C", (*near, *far, self.right, self.end)),
                ("L", (self.right, self.end + tip)),
                ("C", back),
                ("Z", ()),
            )
            lane.marks.append(Shape(kind, name, *box, outline=outline))
        self.occupy(lane, xs, ys)

    def occupy(self, lane: Lane, xs: list[float], ys: list[float]) -> None:
        if max(ys) > lane.reach or min(ys) < -lane.reach:
            for n in range(len(xs) - 1):
                y = min(ys[n], ys[n + 1]) if self.way < 0 else max(ys[n], ys[n + 1])
                lane.occupy(xs[n], y if self.way < 0 else 0, xs[n + 1], y if self.way > 0 else 0)

    def _dashes(self) -> list[Point]:
        count = 2 * math.ceil(self.right - self.left) - 1
        xs = (self.left + (self.right - self.left) * n / count for n in range(count + 1))
        return [(x, self.at(x)) for x in xs]
