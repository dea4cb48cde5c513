"""The Cage type: John Cage's Variations II, realised from points measured against lines."""

import math
import random
from functools import lru_cache
from typing import NamedTuple

from scoresync.formats.opus import Score
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.options import HasOptions
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.layout import IPAD, ORANGE, fitted
from scoresync.renderer.opus_checks import duration_within, need_duration
from scoresync.scene.nodes import Group, Node, Rectangle, Scene, Text
from scoresync.scene.track import Track

MAX_DURATION = 4 * 3600
_VARIATION = 2
_NAMES = {-1: "I to VI in a chain", 1: "I", 3: "III", 4: "IV", 5: "V", 6: "VI"}
_LENGTHS = (100, 10_000)
_MOST_DENSITY = 6
_PLAYERS = 8
_SPEED, _READING_LINE = 30, 150
_SQUARE, _POINTS = 500, 5


class Sound(NamedTuple):
    """Each but the onset is a distance, over the greatest of its kind in the piece."""

    onset: float
    pitch: float
    length: float
    dynamic: float
    timbre: float
    number: float


class CageRenderer(Renderer, HasOptions, LimitsDuration):
    scene_seconds = 30.0
    option_fields = (
        ("Variation", _VARIATION, _VARIATION),
        ("Shortest (ms)", *_LENGTHS),
        ("Longest (ms)", *_LENGTHS),
        ("Density", 1, _MOST_DENSITY),
    )

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        variation = int(score.settings.number("variation", 0))
        if variation != _VARIATION:
            raise score.settings.error("variation", f"is {variation}: {_refusal(variation)}")
        need_duration(score, MAX_DURATION)
        prefs = score.prefs.section("variation2")
        shortest = prefs.whole("minevent", *_LENGTHS, 500)
        longest = prefs.whole("maxevent", shortest, _LENGTHS[1], max(shortest, 5000))
        density = prefs.whole("density", 1, _MOST_DENSITY, 3)
        self.default_options = (_VARIATION, shortest, longest, density)
        self.parts = ("Own realisation", *(f"Player {n + 1}" for n in range(_PLAYERS)))

    def fit_duration(self, wanted: float) -> float:
        return duration_within(wanted, MAX_DURATION)

    def options(self, request: Message) -> tuple[Value, ...]:
        variation = arguments.integer(request, 0, "variation")
        if variation != _VARIATION:
            raise ProtocolError(f"{request.address}: {_refusal(variation)}")
        shortest = arguments.within(request, 1, "shortest sound in ms", *_LENGTHS)
        longest = arguments.within(request, 2, "longest sound in ms", shortest, _LENGTHS[1])
        return (
            variation,
            shortest,
            longest,
            arguments.within(request, 3, "density", 1, _MOST_DENSITY),
        )

    def scene(self, conditions: Conditions, view: View) -> Scene:
        options = Message("/", conditions.options or self.default_options)
        _, shortest, longest, density = (arguments.integer(options, n, "option") for n in range(4))
        whose = f"player {view.part}" if view.part else f"device {view.device}"
        seed = conditions.chance(conditions.take, conditions.duration, options.args, whose).random()
        margin = max(view.width / view.height * IPAD[1], IPAD[0]) / _SPEED + longest / 1000
        first, last = conditions.since - margin, conditions.since + self.scene_seconds + margin
        marks = (
            node
            for sound in realise(seed, conditions.duration, density)
            if first <= sound.onset <= last
            for node in _drawn(sound, shortest / 1000, longest / 1000)
        )
        duration = conditions.duration
        travel = Track(((0.0, _READING_LINE), (duration, _READING_LINE - _SPEED * duration)))
        line = Rectangle(id="now", x=_READING_LINE - 2, width=4, height=IPAD[1], colour=ORANGE)
        canvas = fitted(view, (Group(id="sounds", x=travel, children=tuple(marks)), line))
        return Scene(view.width, view.height, self.score.background, (canvas,))


@lru_cache(maxsize=4)
def realise(seed: float, duration: float, density: int) -> list[Sound]:
    chance, length = random.Random(seed), 60 / density
    measured = []
    for _ in range(math.ceil(duration / length)):
        lines = [_line(chance) for _ in Sound._fields]
        for _ in range(_POINTS):
            x, y = chance.uniform(0, _SQUARE), chance.uniform(0, _SQUARE)
            measured.append([abs(across * x + down * y - at) for across, down, at in lines])
    greatest = [max(column) or 1.0 for column in zip(*measured, strict=True)]
    sounds = []
    for index, distances in enumerate(measured):
        onset, *rest = (d / most for d, most in zip(distances, greatest, strict=True))
        sounds.append(Sound((index // _POINTS + onset) * length, *rest))
    return sorted(sound for sound in sounds if sound.onset < duration)


def _line(chance: random.Random) -> tuple[float, float, float]:
    """Through a random point at a random angle: its normal, and how far along that it lies."""
    angle, x, y = chance.uniform(0, math.pi), chance.uniform(0, _SQUARE), chance.uniform(0, _SQUARE)
    across, down = math.cos(angle), math.sin(angle)
    return across, down, across * x + down * y


def _drawn(sound: Sound, shortest: float, longest: float) -> tuple[Node, Node]:
    x, y = sound.onset * _SPEED, 686 - 636 * sound.pitch
    thickness, grey = 5 * _level(sound.dynamic, 5), 51 * (5 - _level(sound.timbre, 5))
    width = (shortest + (longest - shortest) * sound.length) * _SPEED
    top = y - thickness / 2
    return (
        Rectangle(x=x, y=top, width=width, height=thickness, colour=(grey, grey, grey)),
        Text(x=x, y=top - 4, text=str(_level(sound.number, 4)), size=48),
    )


def _level(share: float, levels: int) -> int:
    return min(levels, 1 + math.floor(levels * share))


def _refusal(variation: int) -> str:
    name = f"Cage Variations {_NAMES[variation]}" if variation in _NAMES else "such a variation"
    return f"{name} cannot be played; only Variations II (2) can"
