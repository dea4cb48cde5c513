"""TCP connections, as messages."""

from typing import Protocol

from scoresync.protocol import osc, sync
from scoresync.protocol.endpoints import Endpoint, exported, is_nearby
from scoresync.protocol.framing import Deframer, frame
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.session.clock import NodeClock
from scoresync.session.interfaces import Network
from scoresync.session.notices import Notices


class LinkOwner(Protocol):
    def link_opened(self) -> None: ...

    def link_message(self, incoming: Message | sync.Sync, due: float | None) -> None:
        """`due` is a bundle's Unix time. A ProtocolError drops the message, not the link."""

    def link_closed(self, reason: str) -> None:
        """Not called after the owner's own `close()`."""


class Link:
    owner: LinkOwner

    def __init__(
        self, network: Network, table: dict[int, "Link"], number: int, peer: Endpoint, now: float
    ) -> None:
        self._network, self._table, self.number = network, table, number
        self.peer = peer
        self.is_keyed = False
        self.keeps_time = False
        """Whether the other end has the session's clock."""
        self.local_host = ""
        self.heard_at = now
        self.deframer = Deframer()
        table[number] = self

    @property
    def is_open(self) -> bool:
        return self.number in self._table

    @property
    def is_far(self) -> bool:
        return not is_nearby(self.peer.host)

    @property
    def carries_externals(self) -> bool:
        """Otherwise they are sent on to the primary, and answered directly."""
        return self.is_keyed or self.is_far

    def send(self, outgoing: Message | sync.Sync) -> None:
        self.write(framed(outgoing))

    def write(self, data: bytes) -> None:
        if self.is_open:
            self._network.write(self.number, data)

    def exported(self, endpoint: Endpoint) -> Endpoint:
        is_same_machine = self.peer.host == self.local_host
        return endpoint if is_same_machine else exported(endpoint, self.local_host)

    def send_line(self, line: sync.Line) -> None:
        line = line.with_endpoints(self.exported)
        if self.is_far:  # this site's private addresses would mean other machines there
            successors, missing = (
                tuple(contact for contact in contacts if not is_nearby(contact.endpoint.host))
                for contacts in (line.successors, line.missing)
            )
            line = sync.Line(successors, missing, (), line.slack)
        self.send(line)

    def close(self) -> None:
        if self._table.pop(self.number, None):
            self._network.close(self.number)

    def drop(self, reason: str) -> None:
        """Closes, and lets the owner deal with it as with any lost link."""
        if self.is_open:
            self.close()
            self.owner.link_closed(reason)


def framed(outgoing: Message | sync.Sync) -> bytes:
    return frame(outgoing if isinstance(outgoing, Message) else sync.pack(outgoing))


class Links:
    """The open ones, by the numbers that the network gave them."""

    def __init__(self, network: Network, clock: NodeClock, notices: Notices) -> None:
        self._network, self._clock, self._notices = network, clock, notices
        self._open: dict[int, Link] = {}

    def get(self, number: int) -> Link | None:
        return self._open.get(number)

    def dial(self, endpoint: Endpoint) -> Link:
        number = self._network.dial(endpoint)
        return Link(self._network, self._open, number, endpoint, self._clock.now)

    def accepted(self, number: int, peer: Endpoint, local_host: str, is_keyed: bool) -> Link:
        link = Link(self._network, self._open, number, peer, self._clock.now)
        link.local_host, link.is_keyed = local_host, is_keyed
        return link

    def connected(self, number: int, peer: Endpoint, local_host: str, is_keyed: bool) -> None:
        if link := self._open.get(number):
            link.peer, link.local_host = peer, local_host
            link.is_keyed, link.heard_at = is_keyed, self._clock.now
            link.owner.link_opened()

    def received(self, number: int, data: bytes) -> None:
        if (link := self._open.get(number)) is None:
            return
        link.heard_at = self._clock.now
        try:
            for packet in link.deframer.feed(data):
                if link.is_open:
                    self._deliver(link, packet)
        except ProtocolError as error:
            self._notices.complain(link.peer, error)
            link.drop(str(error))

    def closed(self, number: int, reason: str) -> None:
        if link := self._open.pop(number, None):
            link.owner.link_closed(reason)

    def forget_silence(self) -> None:
        for link in self._open.values():
            link.heard_at = self._clock.now

    def close_all(self) -> None:
        for link in list(self._open.values()):
            link.close()

    def _deliver(self, link: Link, packet: bytes) -> None:
        """A bad packet costs only itself."""
        try:
            for due, message in osc.decode(packet):
                incoming = sync.unpack(message) if message.family == "Sync" else message
                if incoming is not None and link.is_open:
                    link.owner.link_message(incoming, due)
        except ProtocolError as error:
            self._notices.complain(link.peer, error)
