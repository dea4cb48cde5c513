"""Connections that others make to this node, and their handshake.

Every node accepts them. A follower lets devices register and wait, so that they are
already connected when it takes over.
"""

import statistics
from collections import deque
from collections.abc import Callable
from typing import Protocol

from scoresync.protocol import arguments, decibel, refusals, sync
from scoresync.protocol.decibel import Identity
from scoresync.protocol.endpoints import Endpoint, is_loopback, is_nearby
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections import relays
from scoresync.session.connections.link import Link
from scoresync.session.notices import Notices
from scoresync.timing.rate_limit import RateLimit

HANDSHAKE_SECONDS = 5.0
MAX_CLIENTS = 480
MAX_STRANGERS_PER_ADDRESS = 256
COMMANDS_PER_SECOND = 1000
COMMAND_BURST = 2000


class ClientHandler(Protocol):
    """The node's present role, as its clients meet it."""

    def client_connected(self, client: "Client") -> None: ...

    def client_ready(self, client: "Client") -> None:
        """An iPad has registered, or a scoresync device has asked to join."""

    def client_message(
        self, client: "Client", incoming: Message | sync.Sync, due: float | None
    ) -> None: ...

    def client_left(self, client: "Client", reason: str) -> None: ...

    def datagrams(self, host: str, packets: tuple[bytes, ...]) -> None: ...

    def score_datagrams(self, host: str, packets: tuple[bytes, ...]) -> None: ...


class Client:
    """A device that has connected to this node, or is about to register."""

    def __init__(self, acceptor: "Acceptor", link: Link) -> None:
        self._acceptor, self.link = acceptor, link
        link.owner = self
        self.name = str(link.peer)
        self.player = ""
        self.version: int | None = None
        """Set once it has registered."""
        self.join: sync.Join | None = None
        self.joined_at = 0.0
        self.scores: list[Identity] | None = None
        self.report: sync.Report | None = None
        self.round_trips: deque[float] = deque(maxlen=9)
        self.rate_limit = RateLimit(COMMANDS_PER_SECOND, COMMAND_BURST)

    @property
    def is_ours(self) -> bool:
        return decibel.is_scoresync(self.player)

    @property
    def is_ready(self) -> bool:
        return self.join is not None if self.is_ours else self.version is not None

    @property
    def delay(self) -> float | None:
        if self.report:
            return self.report.delay
        return statistics.median(self.round_trips) / 2 if self.round_trips else None

    @property
    def contact(self) -> sync.Contact | None:
        """Where a scoresync device would lead."""
        if self.join is None or self.join.port == 0:
            return None
        endpoint = self.listening_at(self.join.host, self.join.port)
        return sync.Contact(
            self.join.node, self.name, endpoint, self.join.is_server, 0.0, self.join.web_port
        )

    def listening_at(self, claimed_host: str, port: int) -> Endpoint:
        """The address that it gives for itself, if that can be of use to anybody else."""
        seen = self.link.peer.host
        is_at_our_site = is_nearby(seen) and is_nearby(claimed_host)
        usable = is_at_our_site and (is_loopback(seen) or not is_loopback(claimed_host))
        return Endpoint(claimed_host if usable else seen, port)

    def holds(self, listing: sync.Listing) -> bool | None:
        if self.is_ours:
            return self.report is not None and listing.digest in self.report.holds
        return None if self.scores is None else any(map(listing.identity.matches, self.scores))

    def spelling(self, identity: Identity) -> Identity:
        """An iPad compares names exactly, padding and all, so it is given its own back."""
        return next(filter(identity.matches, self.scores or ()), identity)

    def link_opened(self) -> None:
        self._acceptor.handler.client_connected(self)

    def link_message(self, incoming: Message | sync.Sync, due: float | None) -> None:
        self._acceptor.receive(self, incoming, due)

    def link_closed(self, reason: str) -> None:
        self._acceptor.clients.remove(self)
        self._acceptor.handler.client_left(self, reason)


class Acceptor:
    handler: ClientHandler

    def __init__(
        self, config: NodeConfig, clock: NodeClock, notices: Notices, lets_in: Callable[[str], bool]
    ) -> None:
        self._config, self._clock, self._notices, self._lets_in = config, clock, notices, lets_in
        self._timers = self._clock.timer_group()
        self.clients: list[Client] = []

    def waiting(self) -> list[Client]:
        """The scoresync devices that have asked this node to lead them."""
        return [client for client in self.clients if client.join]

    def admit(self, link: Link) -> None:
        refusal = self._refusal(link)
        if refusal:
            self._notices.complain(link.peer.host, f"refused: {refusal}")
            link.close()
            return
        client = Client(self, link)
        self.clients.append(client)
        self._timers.after(HANDSHAKE_SECONDS, lambda: self._expire(client))
        client.link_opened()

    def dismiss(self, client: Client) -> None:
        """Closes the connection without telling the role."""
        if client.link.is_open:
            client.link.close()
            self.clients.remove(client)

    def receive(self, client: Client, incoming: Message | sync.Sync, due: float | None) -> None:
        if isinstance(incoming, sync.Sync):
            if isinstance(incoming, sync.Join) and client.is_ours and client.join is None:
                client.join, client.joined_at = incoming, self._clock.now
                client.link.keeps_time = True
                self.handler.client_ready(client)
            elif isinstance(incoming, sync.Relay | sync.RelayToScore) and client.is_ours:
                self._relayed(client, incoming)
            elif client.is_ours:
                self.handler.client_message(client, incoming, due)
        elif incoming.address == "/Server/RegisterDevice":
            self._register(client, incoming)
        elif client.version is not None or incoming.family == "Server":
            if incoming.address == "/Server/RegisterScores":
                client.scores = decibel.read_identities(incoming)
            self.handler.client_message(client, incoming, due)

    def _relayed(self, client: Client, note: sync.Relay | sync.RelayToScore) -> None:
        link, host = client.link, None
        if link.carries_externals:
            host = relays.alias(note.host, link.number)
        elif client.join and is_nearby(note.host):
            host = note.host
        if host and isinstance(note, sync.Relay):
            self.handler.datagrams(host, (note.packet,))
        elif host and isinstance(note, sync.RelayToScore):
            self.handler.score_datagrams(host, note.packets)

    def _register(self, client: Client, request: Message) -> None:
        again = client.version is not None
        if not again:
            try:
                version = decibel.read_version(request)
                name = arguments.text(request, 1, "device name")
                player = arguments.text(request, 2, "player version")
            except ProtocolError as error:
                self._notices.complain(client.name, f"refused: {error}")
                client.link.drop(str(error))
                return
            if (
                decibel.is_scoresync(arguments.label(player))
                and self._config.admission.is_keyed
                and not client.link.is_keyed
            ):
                client.link.send(sync.Locked())  # --allow is for what cannot hold a key
                client.link.drop(refusals.NEEDS_KEY)
                return
            client.version, client.player = version, arguments.label(player)
            client.name = arguments.label(name) or client.name
            if client.is_ours:
                client.link.send(sync.Open(self._config.node))
        client.link.send(message("/Server/ConnectionOK"))
        if client.is_ready and not again:
            self.handler.client_ready(client)

    def _expire(self, client: Client) -> None:
        if client.version is None:
            client.link.drop("it did not register")

    def _refusal(self, link: Link) -> str | None:
        host = link.peer.host
        if not (link.is_keyed or self._lets_in(host)):
            return self._config.admission.rule
        if len(self.clients) >= MAX_CLIENTS:
            return f"the limit of {MAX_CLIENTS} connections is reached"
        strangers = sum(g.version is None and g.link.peer.host == host for g in self.clients)
        if strangers >= MAX_STRANGERS_PER_ADDRESS:
            return f"{strangers} connections from there have yet to register"
        return None
