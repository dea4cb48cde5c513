"""A node is a primary or a follower. This is what passes between it and its role."""

import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message
from scoresync.protocol.service_names import Sighting
from scoresync.protocol.sync import Contact, Device, Listing
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.dial import Dial, Dialler
from scoresync.session.connections.externals import Externals
from scoresync.session.connections.incoming import Acceptor, ClientHandler
from scoresync.session.connections.link import Link
from scoresync.session.device_table import LocalScreens
from scoresync.session.interfaces import JournalDisk, Network
from scoresync.session.log.cue_progress import CueProgress
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.log.session_log import SessionLog
from scoresync.session.notices import Notices
from scoresync.session.session_reader import SessionReader
from scoresync.session.session_view import ConnectionStatus, InkSharing
from scoresync.session.transfer.blob_transfer import BlobTransfer
from scoresync.session.transfer.journal_replica import JournalChannel, JournalReplica
from scoresync.session.transfer.package_transfer import PackageTransfer


class LastingParts(NamedTuple):
    """Those that outlast a change of role. Only a role gets this; it hands on what each needs."""

    config: NodeConfig
    network: Network
    journal_disk: JournalDisk
    chance: random.Random
    clock: NodeClock
    notices: Notices
    log: SessionLog
    session: SessionReader
    cue_progress: CueProgress
    acceptor: Acceptor
    dialler: Dialler
    externals: Externals
    packages: PackageTransfer
    blobs: BlobTransfer
    ink_segments: BlobTransfer
    journal: JournalReplica
    screens: Callable[[], LocalScreens]
    sightings: Mapping[str, Sighting]


@dataclass(frozen=True)
class Handover:
    """What a new primary takes over besides the log."""

    missing: tuple[Contact, ...] = ()
    externals: tuple[Endpoint, ...] = ()
    commands: tuple[Message, ...] = ()
    is_restarted: bool = False
    replay: RecordedLog | None = None


class NodeRole(ClientHandler, Protocol):
    @property
    def opens_score_port(self) -> bool:
        """Whether to listen on the score's own port, if it has one."""

    def start(self) -> None: ...

    def command(self, command: Message) -> None:
        """From the person at this device."""

    def review(self) -> None:
        """The packages, the sightings or the chosen part have changed."""

    def stalled(self, seconds: float) -> None:
        """This process did not run for a while: it was frozen, or the machine slept."""

    def source_of(self, listing: Listing) -> Link | None: ...

    def journal_channel(self) -> JournalChannel | None: ...

    def blob_sources(self) -> list[Link]: ...

    def ink_sharing(self) -> InkSharing: ...

    def gateways(self) -> tuple[tuple[Endpoint, bool], ...]:
        """The other nodes' web addresses, each with whether it leads; the primary first."""

    def peers(self) -> tuple[Contact, ...]:
        """The other nodes that could lead."""

    def connection(self) -> ConnectionStatus: ...

    def devices(self) -> tuple[Device, ...]:
        """The device list as last heard. Asking also asks for a fresh one."""

    def leave(self) -> None: ...


class RoleChanges(Protocol):
    """The only two."""

    def lead(self, handover: Handover) -> None: ...

    def follow(self, dial: Dial, missing: tuple[Contact, ...]) -> None: ...


def gateways_of(
    leader: Contact | None, others: Iterable[Contact]
) -> tuple[tuple[Endpoint, bool], ...]:
    return tuple(
        (Endpoint(contact.endpoint.host, contact.web_port), contact is leader)
        for contact in (leader, *others)
        if contact and contact.web_port
    )
