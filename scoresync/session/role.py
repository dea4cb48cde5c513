"""What a node asks of its role, and what a role may ask of the node."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message
from scoresync.protocol.sync import Contact, Device, Listing
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.incoming import Host
from scoresync.session.connections.link import Link
from scoresync.session.transfer.journal_replica import Channel

Health = Literal["leading", "cut off", "good", "weak", "lost", "searching"]


class ConnectionStatus(NamedTuple):
    """How this node stands with the others. `cut off` is leading after losing them all."""

    health: Health
    leader: str = ""
    delay: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Inheritance:
    """What a new primary takes over besides the log."""

    missing: tuple[Contact, ...] = ()
    externals: tuple[Endpoint, ...] = ()
    commands: tuple[Message, ...] = ()
    is_restarted: bool = False


class Role(Host, Protocol):
    def start(self) -> None: ...

    def command(self, command: Message) -> None:
        """From the person at this device."""

    def review(self) -> None:
        """The shelf, the sightings or the chosen part have changed."""

    def stalled(self, seconds: float) -> None:
        """This process did not run for a while: it was frozen, or the machine slept."""

    def source_of(self, listing: Listing) -> Link | None: ...

    def channel(self) -> Channel | None: ...

    def blob_sources(self) -> list[Link]: ...

    def gateways(self) -> tuple[tuple[Endpoint, bool], ...]:
        """The other nodes' web addresses, each with whether it leads; the primary first."""

    def peers(self) -> tuple[Contact, ...]:
        """The other nodes that could lead."""

    def connection(self) -> ConnectionStatus: ...

    def devices(self) -> tuple[Device, ...]:
        """The device list as last heard. Asking also asks for a fresh one."""

    def leave(self) -> None: ...


def gateways_of(
    leader: Contact | None, others: Iterable[Contact]
) -> tuple[tuple[Endpoint, bool], ...]:
    return tuple(
        (Endpoint(contact.endpoint.host, contact.web_port), contact is leader)
        for contact in (leader, *others)
        if contact and contact.web_port
    )


class Transitions(Protocol):
    def lead(self, inheritance: Inheritance) -> None: ...

    def follow(self, dial: Dial, missing: tuple[Contact, ...]) -> None: ...
