"""Connections that others make to this node, and their handshake.

Every node keeps a lobby. A follower lets devices register and wait there, so that they are
already connected when it takes over.
"""

import math
import statistics
from collections import deque
from typing import Protocol

from scoresync.protocol import arguments, decibel, refusals, sync
from scoresync.protocol.decibel import Identity
from scoresync.protocol.endpoints import Endpoint, is_loopback, is_nearby
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.connections import relays
from scoresync.session.connections.link import Link
from scoresync.session.core import Core
from scoresync.session.timers import RateLimit

HANDSHAKE_SECONDS = 5.0
MAX_GUESTS = 480
MAX_STRANGERS_PER_ADDRESS = 256
COMMANDS_PER_SECOND = 1000
COMMAND_BURST = 2000


class Host(Protocol):
    """The node's present role, as its guests meet it."""

    def guest_connected(self, guest: "Guest") -> None: ...

    def guest_ready(self, guest: "Guest") -> None:
        """An iPad has registered, or a scoresync device has asked to join."""

    def guest_message(
        self, guest: "Guest", incoming: Message | sync.Sync, due: float | None
    ) -> None: ...

    def guest_left(self, guest: "Guest", reason: str) -> None: ...

    def datagrams(self, host: str, packets: tuple[bytes, ...]) -> None: ...

    def itl(self, host: str, packets: tuple[bytes, ...]) -> None: ...


class Guest:
    def __init__(self, lobby: "Lobby", link: Link) -> None:
        self._lobby, self.link = lobby, link
        link.owner = self
        self.name = str(link.peer)
        self.player = ""
        self.version: int | None = None
        """Set once it has registered."""
        self.join: sync.Join | None = None
        self.joined_at = 0.0
        self.scores: list[Identity] | None = None
        self.report: sync.Report | None = None
        self.due = -math.inf
        """For an iPad: the local time of the last message that waits to be sent to it."""
        self.kept = sync.Tip()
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
        self._lobby.host.guest_connected(self)

    def link_message(self, incoming: Message | sync.Sync, due: float | None) -> None:
        self._lobby.receive(self, incoming, due)

    def link_closed(self, reason: str) -> None:
        self._lobby.guests.remove(self)
        self._lobby.host.guest_left(self, reason)


class Lobby:
    host: Host

    def __init__(self, core: Core) -> None:
        self._core = core
        self._agenda = core.agenda()
        self.guests: list[Guest] = []

    def waiting(self) -> list[Guest]:
        """The scoresync devices that have asked this node to lead them."""
        return [guest for guest in self.guests if guest.join]

    def admit(self, link: Link) -> None:
        refusal = self._refusal(link)
        if refusal:
            self._core.complain(link.peer.host, f"refused: {refusal}")
            link.close()
            return
        guest = Guest(self, link)
        self.guests.append(guest)
        self._agenda.after(HANDSHAKE_SECONDS, lambda: self._expire(guest))
        guest.link_opened()

    def dismiss(self, guest: Guest) -> None:
        """Closes the connection without telling the role."""
        if guest.link.is_open:
            guest.link.close()
            self.guests.remove(guest)

    def receive(self, guest: Guest, incoming: Message | sync.Sync, due: float | None) -> None:
        if isinstance(incoming, sync.Sync):
            if isinstance(incoming, sync.Join) and guest.is_ours and guest.join is None:
                guest.join, guest.joined_at = incoming, self._core.now
                guest.link.keeps_time = True
                self.host.guest_ready(guest)
            elif isinstance(incoming, sync.Relay | sync.RelayItl) and guest.is_ours:
                self._relayed(guest, incoming)
            elif guest.is_ours:
                self.host.guest_message(guest, incoming, due)
        elif incoming.address == "/Server/RegisterDevice":
            self._register(guest, incoming)
        elif guest.version is not None or incoming.family == "Server":
            if incoming.address == "/Server/RegisterScores":
                guest.scores = decibel.read_identities(incoming)
            self.host.guest_message(guest, incoming, due)

    def _relayed(self, guest: Guest, note: sync.Relay | sync.RelayItl) -> None:
        link, host = guest.link, None
        if link.carries_externals:
            host = relays.alias(note.host, link.number)
        elif guest.join and is_nearby(note.host):
            host = note.host
        if host and isinstance(note, sync.Relay):
            self.host.datagrams(host, (note.packet,))
        elif host and isinstance(note, sync.RelayItl):
            self.host.itl(host, note.packets)

    def _register(self, guest: Guest, request: Message) -> None:
        again = guest.version is not None
        if not again:
            try:
                version = decibel.read_version(request)
                name = arguments.text(request, 1, "device name")
                player = arguments.text(request, 2, "player version")
            except ProtocolError as error:
                self._core.complain(guest.name, f"refused: {error}")
                guest.link.drop(str(error))
                return
            if (
                decibel.is_scoresync(arguments.label(player))
                and self._core.config.admission.is_keyed
                and not guest.link.is_keyed
            ):
                guest.link.send(sync.Locked())  # --allow is for what cannot hold a key
                guest.link.drop(refusals.NEEDS_KEY)
                return
            guest.version, guest.player = version, arguments.label(player)
            guest.name = arguments.label(name) or guest.name
            if guest.is_ours:
                guest.link.send(sync.Open(self._core.config.node))
        guest.link.send(message("/Server/ConnectionOK"))
        if guest.is_ready and not again:
            self.host.guest_ready(guest)

    def _expire(self, guest: Guest) -> None:
        if guest.version is None:
            guest.link.drop("it did not register")

    def _refusal(self, link: Link) -> str | None:
        host = link.peer.host
        if not (link.is_keyed or self._core.lets_in(host)):
            return self._core.config.admission.rule
        if len(self.guests) >= MAX_GUESTS:
            return f"the limit of {MAX_GUESTS} connections is reached"
        strangers = sum(g.version is None and g.link.peer.host == host for g in self.guests)
        if strangers >= MAX_STRANGERS_PER_ADDRESS:
            return f"{strangers} connections from there have yet to register"
        return None
