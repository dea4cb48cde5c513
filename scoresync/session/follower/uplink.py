"""A follower's link to its primary: the part that is the same for an iPad and for one of ours."""

from abc import ABC, abstractmethod
from typing import Protocol

from scoresync.protocol import arguments, decibel, sync
from scoresync.protocol.endpoints import Endpoint, imported, read_endpoints
from scoresync.protocol.osc import SECONDS_1900_TO_1970, Message, ProtocolError, message
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.externals import MAX_EXTERNALS
from scoresync.session.notices import Notices


class UplinkListener(Protocol):
    def uplink_closed(self, reason: str, successor: Endpoint | None = None) -> None: ...

    def secondary_named(self, endpoint: Endpoint) -> None: ...


class Uplink(ABC):
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        notices: Notices,
        dial: Dial,
        listener: UplinkListener,
    ) -> None:
        self._config, self._clock, self._notices, self._listener = config, clock, notices, listener
        self._timers = self._clock.timer_group()
        self.link = dial.link
        self.link.owner = self
        self.leader = sync.Contact(dial.node or "", str(dial.link.peer), dial.link.peer)
        self.line = sync.Line((), (), ())
        self.is_secondary = False
        self.secondary: Endpoint | None = None
        self.externals: dict[Endpoint, None] = {}
        self.known_devices: tuple[sync.Device, ...] = ()

    @property
    @abstractmethod
    def delay(self) -> float: ...

    @property
    @abstractmethod
    def silence_limit(self) -> float:
        """How long the primary may say nothing before it counts as lost."""

    @property
    def silence(self) -> float:
        return self._clock.now - self.link.heard_at

    @abstractmethod
    def command(self, command: Message) -> None: ...

    @abstractmethod
    def ask_devices(self) -> None: ...

    @abstractmethod
    def review(self) -> None: ...

    @abstractmethod
    def _receive(self, incoming: Message | sync.Sync) -> None: ...

    def close(self) -> None:
        self._timers.close()
        self.link.close()

    def link_opened(self) -> None:
        raise AssertionError("an uplink is made from a link that is open already")

    def link_closed(self, reason: str) -> None:
        self._timers.close()
        self._listener.uplink_closed(reason)

    def link_message(self, incoming: Message | sync.Sync, due: float | None) -> None:
        wait = 0.0 if due is None else due - self._clock.wall_now
        if wait > 0:
            self._timers.after(wait, lambda: self.take_late(incoming))
        elif not (isinstance(incoming, Message) and self._receive_server_message(incoming)):
            self._receive(incoming)

    def take_late(self, incoming: Message | sync.Sync) -> None:
        """For a message that had to wait, whose faults are no longer the link's to report."""
        try:
            if self.link.is_open:
                self.link_message(incoming, None)
        except ProtocolError as error:
            self._notices.complain(self.leader.name, error)

    def _receive_server_message(self, incoming: Message) -> bool:
        match incoming.address:
            case "/Server/MakeSecondary":
                if self._config.port:
                    self.is_secondary = True
                    host = (self._config.host,) if self._config.host else ()
                    self.link.send(message("/Server/SecondaryPort", self._config.port, *host))
            case "/Server/CancelSecondary":
                self.is_secondary = False
            case "/Server/SecondaryServer":
                self.secondary = self._endpoints(incoming)[0]
                self._listener.secondary_named(self.secondary)
            case "/Server/RegisteredExternals":
                room = MAX_EXTERNALS - len(self.externals)
                self.externals |= dict.fromkeys(self._endpoints(incoming)[:room])
            case "/Server/UnregisteredExternals":
                for endpoint in self._endpoints(incoming):
                    self.externals.pop(endpoint, None)
            case "/Server/RequestRejected":
                self._notices.tell_user(arguments.text(incoming, 0, "reason"))
            case "/Ping":
                since_1900 = self._clock.wall_now + SECONDS_1900_TO_1970
                echo = (arguments.integer(incoming, index, "time") for index in (0, 1))
                self.link.send(message("/Pong", *echo, *decibel.time_words(since_1900)))
            case _:
                return False
        return True

    def _endpoints(self, incoming: Message) -> list[Endpoint]:
        return [self._imported(endpoint) for endpoint in read_endpoints(incoming)]

    def _imported(self, endpoint: Endpoint) -> Endpoint:
        return imported(endpoint, self.link.peer.host)
