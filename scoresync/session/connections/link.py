"""One TCP connection, as messages."""

from typing import Protocol

from scoresync.protocol import sync
from scoresync.protocol.endpoints import Endpoint, exported, is_nearby
from scoresync.protocol.framing import Deframer, frame
from scoresync.protocol.osc import Message
from scoresync.session.interfaces import Network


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
