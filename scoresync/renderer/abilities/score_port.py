"""A UDP port of the score's own, for programs that speak its language and not the session's."""

from functools import partial
from typing import Protocol

from scoresync.renderer.conditions import Conditions
from scoresync.renderer.guard import GuardedRenderer


class HasScorePort(Protocol):
    """What comes there reaches `receive` as `protocol.score_port.wrapped` makes it."""

    usual_port: int

    def port_asked_for(self, conditions: Conditions) -> int:
        """By the score itself, or 0."""
        ...


def has_score_port(renderer: GuardedRenderer | None) -> bool:
    return bool(renderer and renderer.ability(HasScorePort))


def score_port(renderer: GuardedRenderer, conditions: Conditions, chosen: int | None) -> int | None:
    """Where to listen, if at all. `chosen` is from the command line."""
    if (able := renderer.ability(HasScorePort)) is None:
        return None
    asked = renderer.or_else(partial(able.port_asked_for, conditions), 0)
    return asked or (able.usual_port if chosen is None else chosen)
