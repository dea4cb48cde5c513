"""The four writing heads and their events, worked out from the seed and the conducting alone."""

import hashlib
import math
from functools import lru_cache
from typing import NamedTuple

from scoresync.renderer.conditions import Conditions
from scoresync.score_types.rodinia.conducting import (
    LAP_STEPS,
    STEP_SECONDS,
    STREAMS,
    Changes,
    Controls,
    changes_in,
)

SIDE = 768
STRIDE = 12
SPEED = STRIDE / STEP_SECONDS
LONGEST_TAIL = 200

_REACH = 250
_MOST_SLOPE = 2
# An iPad master that has been silent for this many steps is no longer generating.
_SILENT_STEPS = 3
# For two streams at right angles: which way each is pushed.
_CROSSINGS = ((0, 1, 1, 1), (0, 3, -1, -1), (2, 1, -1, 1), (2, 3, 1, -1))


class Head(NamedTuple):
    y: int = SIDE // 2
    slope: float = 0.0
    waited: int = LONGEST_TAIL


class Event(NamedTuple):
    """x and y are in the stream's own coordinates. `at` is the position at which it was made."""

    at: float
    stream: int
    x: int
    y: int
    player: int
    look: Controls


class Step(NamedTuple):
    number: int
    events: tuple[Event, ...]
    heads: tuple[Head, ...]
    """After the step's advance."""
    controls: tuple[Controls, ...]
    is_ours: bool


class Guest(NamedTuple):
    """The steps in which an iPad did the generating, and the heads as it last told them."""

    first: int = 0
    last: int = -_SILENT_STEPS - 1
    heads: tuple[Head, ...] = ()


_START = Step(0, (), (Head(),) * STREAMS, (Controls(),) * STREAMS, False)


def laps(conditions: Conditions, until: float) -> list[tuple[Step, ...]]:
    """From the start, up to and including the lap of position `until`."""
    seed, guest = f"{conditions.seed}/{conditions.take}", conditions.value("guest", Guest, Guest())
    done, before = [], _START
    for lap in range(int(min(until, conditions.duration) / STEP_SECONDS) // LAP_STEPS + 1):
        first, last = lap * LAP_STEPS, (lap + 1) * LAP_STEPS - 1
        changes = tuple(changes_in(conditions, stream, lap) for stream in range(STREAMS))
        if guest.last > last:
            part = Guest(guest.first, last + 1)
        else:
            part = guest if guest.last + _SILENT_STEPS >= first else Guest()
        done.append(_lap(seed, lap, before.heads, before.controls, changes, part))
        before = done[-1][-1]
    return done


def audience_place(stream: int, x: float, y: float) -> tuple[float, float]:
    along = x % SIDE
    return ((SIDE - along, y), (SIDE - y, SIDE - along), (along, SIDE - y), (y, along))[stream]


def mass(controls: Controls) -> float:
    """How much a stream is saying: more players, louder, longer and faster all weigh more."""
    if controls.hold:
        return 0.25
    return (
        controls.players
        * (0.5 + controls.dynamic)
        * (1 + controls.duration)
        * (0.5 + controls.rate)
    )


@lru_cache(maxsize=512)
def _lap(
    seed: str,
    lap: int,
    heads: tuple[Head, ...],
    controls: tuple[Controls, ...],
    changes: tuple[Changes, ...],
    guest: Guest,
) -> tuple[Step, ...]:
    steps, due = [], [dict(each) for each in changes]
    for number in range(max(lap * LAP_STEPS, 1), (lap + 1) * LAP_STEPS):
        controls = tuple(due[stream].get(number, old) for stream, old in enumerate(controls))
        is_ours = not guest.first < number <= guest.last + _SILENT_STEPS
        events: list[Event] = []
        if is_ours:
            heads = _advance(_write(seed, number, heads, controls, events), controls, number)
        elif number == guest.last:
            heads = guest.heads
        steps.append(Step(number, tuple(events), heads, controls, is_ours))
    return tuple(steps)


def _write(
    seed: str,
    number: int,
    heads: tuple[Head, ...],
    controls: tuple[Controls, ...],
    made: list[Event],
) -> list[Head]:
    # A step's chances come from its own hash, so that a change to one stream leaves the rest alone.
    draws = hashlib.blake2b(f"{seed}/{number}".encode(), digest_size=8 * STREAMS).digest()
    after = []
    for stream, (head, look) in enumerate(zip(heads, controls, strict=True)):
        rest, gap = divmod(int.from_bytes(draws[8 * stream : 8 * stream + 8]), 2 * STRIDE)
        spacing = (LONGEST_TAIL * look.duration + gap) * 4 ** (1 - 2 * look.rate)
        if look.hold or head.waited < spacing:
            after.append(Head(head.y, head.slope, head.waited + STRIDE))
            continue
        rest, along = divmod(rest, STRIDE)
        rest, scatter = divmod(rest, 200)
        y = min(max(int(head.y + look.compass * (scatter - 100)), 0), SIDE)
        x = (number - 1) * STRIDE + along
        made.append(Event(number * STEP_SECONDS, stream, x, y, rest % look.players, look))
        after.append(Head(head.y, head.slope, 0))
    return after


def _advance(heads: list[Head], controls: tuple[Controls, ...], number: int) -> tuple[Head, ...]:
    pushes, moved = _pushes(heads, controls, (number - 1) * STRIDE), []
    for (y, slope, waited), look, push in zip(heads, controls, pushes, strict=True):
        goal = int(SIDE * (1 - look.pitch))
        pull = math.copysign(1, goal - y) + slope / 2
        if abs(goal - y) <= STRIDE * max(abs(pull), 1):
            y, pull = goal, 0.0
        slope = min(max(pull + push, -_MOST_SLOPE), _MOST_SLOPE)
        moved.append(Head(min(max(int(y + STRIDE * slope), 0), SIDE), slope, waited))
    return tuple(moved)


def _pushes(heads: list[Head], controls: tuple[Controls, ...], x: int) -> list[float]:
    """Of two heads that meet, the lighter gives way more. Equals each take the app's own push."""
    places = [audience_place(stream, x, head.y) for stream, head in enumerate(heads)]
    level = 3 if places[0][1] >= places[2][1] else -3
    upright = 3 if places[1][0] <= places[3][0] else -3
    pushes = [0.0] * STREAMS
    for one, other, one_way, other_way in (
        (0, 2, level, level),
        (1, 3, upright, upright),
        *_CROSSINGS,
    ):
        across, down = places[one][0] - places[other][0], places[one][1] - places[other][1]
        # sqrt, unlike hypot, gives the same last bit on every machine.
        strength = 1 - math.sqrt(across * across + down * down) / _REACH
        if strength > 0:
            ours, theirs = mass(controls[one]), mass(controls[other])
            pushes[one] += one_way * strength * 2 * theirs / (ours + theirs)
            pushes[other] += other_way * strength * 2 * ours / (ours + theirs)
    return pushes
