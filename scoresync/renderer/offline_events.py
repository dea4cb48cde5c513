"""Plays a score's own events without a session, for a picture of a later moment."""

from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.desk import Desk
from scoresync.scene.track import Instant

_LEAST_GAP_SECONDS = 0.005


def run_up_to(renderer: Renderer, conditions: Conditions, seconds: float) -> Conditions:
    """As if Play had come as it was loaded. Nothing is sent anywhere."""
    earliest = 0.0
    while (alarm := renderer.alarm(conditions)) and (
        at := max(min(alarm), earliest)
    ) < seconds + 1e-6:
        desk = Desk(conditions, Instant(at, at), "playing", "session")
        renderer.wake(desk)
        conditions, earliest = desk.conditions, at + _LEAST_GAP_SECONDS
    return conditions
