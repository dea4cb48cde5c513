"""The device's side of the handshake, up to `ConnectionOK`."""

from typing import Protocol

from scoresync.protocol import decibel, refusals, sync
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.link import Links

# A secondary never greets, and a primary must be answered in its own version.
_GREETING_SECONDS = 1.0
_MOST_UNREAD = 256


class DialListener(Protocol):
    def dial_registered(self, dial: "Dial") -> None: ...

    def dial_message(self, dial: "Dial", incoming: Message | sync.Sync) -> None: ...

    def dial_failed(self, dial: "Dial", reason: str) -> None: ...


class Dial:
    """With `eager` it registers without waiting for a greeting."""

    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        links: Links,
        endpoint: Endpoint,
        listener: DialListener,
        *,
        eager: bool,
    ) -> None:
        self._config, self._clock, self._eager = config, clock, eager
        self.endpoint, self.listener = endpoint, listener
        self.link = links.dial(endpoint)
        self.link.owner = self
        self.started_at = self._clock.now
        self.version = decibel.LATEST
        self.greeted = False
        self.registered = False
        self.node: str | None = None
        """The scoresync node that answered; None for an iPad."""
        self.round_trip = 0.0
        self.unread: list[Message] = []
        """What an iPad has said since, for whoever takes the link over."""
        self._asked_at: float | None = None

    def link_opened(self) -> None:
        self._clock.timer_group().after(0 if self._eager else _GREETING_SECONDS, self._register)

    def link_message(self, incoming: Message | sync.Sync, due: float | None) -> None:
        if self.registered:
            if isinstance(incoming, Message) and len(self.unread) < _MOST_UNREAD:
                self.unread.append(incoming)
            self.listener.dial_message(self, incoming)
        elif isinstance(incoming, sync.Locked):
            self.link.drop(refusals.NEEDS_KEY)
        elif isinstance(incoming, sync.Open):
            self.node = incoming.node
            if incoming.node == self._config.node:
                self.link.drop("that address is this device's own")
            elif incoming.version != sync.VERSION:
                self.link.drop(f"it speaks /Sync version {incoming.version}, not {sync.VERSION}")
        elif isinstance(incoming, Message) and incoming.address == "/Server/ProtocolVersion":
            try:
                self.version, self.greeted = decibel.read_version(incoming), True
            except ProtocolError as error:
                self.link.drop(str(error))
            self._register()
        elif isinstance(incoming, Message) and incoming.address == "/Server/ConnectionOK":
            self.registered = True
            self.round_trip = 0.0 if self._asked_at is None else self._clock.now - self._asked_at
            self.listener.dial_registered(self)

    def link_closed(self, reason: str) -> None:
        self.listener.dial_failed(self, reason)

    def ask_status(self) -> None:
        self.link.send(message("/Master/GetStatus"))

    def _register(self) -> None:
        if self._asked_at is None:
            self._asked_at = self._clock.now
            version, name = decibel.version_text(self.version), self._config.name
            self.link.send(message("/Server/RegisterDevice", version, name, decibel.PLAYER_VERSION))


class Dialler:
    def __init__(self, config: NodeConfig, clock: NodeClock, links: Links) -> None:
        self._config, self._clock, self._links = config, clock, links

    def dial(self, endpoint: Endpoint, listener: DialListener, *, eager: bool) -> Dial:
        return Dial(self._config, self._clock, self._links, endpoint, listener, eager=eager)
