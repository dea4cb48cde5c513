"""Where a type must do as the Decibel ScorePlayer does."""

from typing import Protocol

from scoresync.protocol.osc import Message
from scoresync.renderer.guard import GuardedRenderer


class CatchesUp(Protocol):
    def catch_up_request(self) -> Message | None:
        """How a joiner asks an iPad master for what it has missed."""
        ...


class ForgivesPrefs(Protocol):
    plays_without_prefs: bool
    """Of the class: a damaged prefs file is only reported, as it is by the app for some types."""


def catch_up_request(renderer: GuardedRenderer) -> Message | None:
    able = renderer.ability(CatchesUp)
    return renderer.or_else(able.catch_up_request, None) if able else None
