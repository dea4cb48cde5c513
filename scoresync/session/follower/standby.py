"""A device's idle connection to the secondary, made before it is needed."""

from collections.abc import Callable

from scoresync.protocol import sync
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message
from scoresync.session.connections.dial import Dial, Dialler
from scoresync.session.timers import Timer, TimerGroup

_REDIAL_SECONDS, _ANSWER_SECONDS = 2.0, 6.0


class Standby:
    def __init__(
        self, timers: TimerGroup, dialler: Dialler, tried: Callable[[Endpoint, bool], None]
    ) -> None:
        self._timers, self._dialler, self._tried = timers, dialler, tried
        self._proven: Endpoint | None = None
        self._dial: Dial | None = None
        self._retry: Timer | None = None

    def connect(self, endpoint: Endpoint) -> None:
        if self._dial is None or self._dial.endpoint != endpoint:
            self.close()
            dial = self._dial = self._dialler.dial(endpoint, self, eager=True)
            self._retry = self._timers.after(_ANSWER_SECONDS, lambda: self._expire(dial))
        elif self._dial.registered:
            self._tried(endpoint, True)

    def take(self) -> Dial | None:
        """Hands the connection over, if there is one."""
        dial, self._dial = self._dial, None
        if self._retry:
            self._retry.cancel()
        return dial

    def close(self) -> None:
        if dial := self.take():
            dial.link.close()

    def dial_registered(self, dial: Dial) -> None:
        self._proven = dial.endpoint
        self._tried(dial.endpoint, True)

    def dial_message(self, dial: Dial, incoming: Message | sync.Sync) -> None:
        """While the primary is heard, nobody else is listened to."""

    def dial_failed(self, dial: Dial, reason: str) -> None:
        self.take()
        self._retry = self._timers.after(_REDIAL_SECONDS, lambda: self.connect(dial.endpoint))
        if dial.endpoint != self._proven:
            self._tried(dial.endpoint, False)

    def _expire(self, dial: Dial) -> None:
        if not dial.registered:
            dial.link.drop("it does not answer")
