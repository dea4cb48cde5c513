"""A title and notes before the music, at positions below 0."""

import math
from typing import Protocol

from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.guard import GuardedRenderer


class HasPreface(Protocol):
    def earliest(self, conditions: Conditions) -> float:
        """The lowest position."""
        ...

    def opening(self, conditions: Conditions, view: View) -> float:
        """Where a player that has just opened the score starts."""
        ...


def earliest_position(renderer: GuardedRenderer | None, conditions: Conditions) -> float:
    if renderer and (able := renderer.ability(HasPreface)):
        return renderer.or_else(lambda: _in_preface(able.earliest(conditions)), 0.0)
    return 0.0


def opening_position(renderer: GuardedRenderer, conditions: Conditions, view: View) -> float:
    if able := renderer.ability(HasPreface):
        return renderer.or_else(lambda: _in_preface(able.opening(conditions, view)), 0.0)
    return 0.0


def _in_preface(position: float) -> float:
    return min(position, 0.0) if math.isfinite(position) else 0.0
