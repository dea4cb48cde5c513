"""What a node has to say to the person at it."""

import logging
from typing import NamedTuple

from scoresync.protocol.arguments import label
from scoresync.session.clock import NodeClock
from scoresync.timing.rate_limit import RateLimit

logger = logging.getLogger("scoresync")


class Notice(NamedTuple):
    local_time: float
    text: str


class Notices:
    def __init__(self, clock: NodeClock) -> None:
        self._clock = clock
        self._complaints = RateLimit(per_second=1, burst=10)
        self.latest: Notice | None = None
        self.fatal: str | None = None
        """Why this node cannot go on."""

    def tell_user(self, text: str) -> None:
        """On the screen, and in the log."""
        text = label(text, 400)
        if self.latest is None or self.latest.text != text:
            logger.warning("%s", text)
        self.latest = Notice(self._clock.now, text)

    def complain(self, who: object, text: object) -> None:
        """Logs a peer's fault, unless there is a flood of them."""
        if self._complaints.take(self._clock.now):
            logger.warning("%s: %s", who, label(str(text), 400))

    def give_up(self, reason: str) -> None:
        self.fatal = reason
