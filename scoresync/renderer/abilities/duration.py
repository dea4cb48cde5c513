"""Types that cannot have just any duration."""

from typing import Protocol

from scoresync.protocol.decibel import MAX_DURATION
from scoresync.renderer.guard import GuardedRenderer


class LimitsDuration(Protocol):
    def fit_duration(self, wanted: float) -> float:
        """The nearest that the score can have. Raises ProtocolError to refuse it."""
        ...


def fit_duration(renderer: GuardedRenderer, wanted: float) -> float:
    able = renderer.ability(LimitsDuration)
    fitted = renderer.attempt(lambda: float(able.fit_duration(wanted))) if able else wanted
    return fitted if 0 < fitted <= MAX_DURATION else wanted
