"""Scores that change their own board as time passes."""

from functools import partial
from typing import Protocol

from scoresync.renderer.conditions import Conditions
from scoresync.renderer.desk import Desk
from scoresync.renderer.guard import GuardedRenderer
from scoresync.scene.track import Instant

LEAST_GAP_SECONDS = 0.005


class HasTimedEvents(Protocol):
    def next_event(self, conditions: Conditions) -> Instant | None:
        """It is due when either clock gets there."""
        ...

    def run_events(self, desk: Desk) -> None:
        """On the primary: all that are due."""
        ...


def next_event(renderer: GuardedRenderer, conditions: Conditions) -> Instant | None:
    able = renderer.ability(HasTimedEvents)
    return renderer.or_else(partial(able.next_event, conditions), None) if able else None


def run_events(renderer: GuardedRenderer, desk: Desk) -> None:
    if able := renderer.ability(HasTimedEvents):
        renderer.at_desk(partial(able.run_events, desk), desk)


def run_up_to(renderer: GuardedRenderer, conditions: Conditions, seconds: float) -> Conditions:
    """Without a session, for a picture: as if Play had come as it was loaded. Nothing is sent."""
    earliest = 0.0
    while (event := next_event(renderer, conditions)) and (
        at := max(min(event), earliest)
    ) < seconds + 1e-6:
        desk = Desk(conditions, Instant(at, at), "playing", "session")
        run_events(renderer, desk)
        conditions, earliest = desk.conditions, at + LEAST_GAP_SECONDS
    return conditions
