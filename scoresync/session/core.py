"""What a node keeps whether it leads or follows."""

import logging
import random
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing.journal import NO_JOURNAL
from scoresync.editing.work import Work
from scoresync.protocol.arguments import label
from scoresync.protocol.decibel import Motion
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.service_names import Sighting
from scoresync.protocol.sync import Deliver, Device, Listing
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import NO_BLOBS, Blobs, Conditions
from scoresync.session.connections import relays
from scoresync.session.connections.link import Link
from scoresync.session.interfaces import JournalDisk, Network, NodeConfig, Packages
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.log.session_log import SessionLog, Snapshot
from scoresync.session.log.state import State
from scoresync.session.timers import RateLimit, TimerGroup, Timers
from scoresync.timing.clock import SessionClock
from scoresync.timing.estimator import ClockEstimator

logger = logging.getLogger("scoresync")


class Notice(NamedTuple):
    """Something that the person at this device should read."""

    local_time: float
    text: str


class Core:
    def __init__(
        self,
        config: NodeConfig,
        network: Network,
        packages: Packages,
        journal_disk: JournalDisk,
        now: float,
    ) -> None:
        self.config, self.network, self.packages, self.journal_disk = (
            config,
            network,
            packages,
            journal_disk,
        )
        self.started_at = self.awake_since = now
        self.timers = Timers(now)
        self.chance = random.Random(config.node)
        self.links: dict[int, Link] = {}
        self.clock = SessionClock(now, 0.0)
        self.estimator = ClockEstimator()
        self.ledger = SessionLog(Snapshot())
        self.sightings: dict[str, Sighting] = {}
        self.externals: dict[Endpoint, int] = {}
        """The externals that registered here, with their protocol versions."""
        self.inherited_hosts: set[str] = set()
        """Of externals that a former primary at this site let in."""
        self.blobs, self.journal = NO_BLOBS, NO_JOURNAL
        self.recorded: RecordedLog | None = None
        """While this node replays one."""
        self.cued_until = 0.0
        """The session time up to which some primary has sent the score's cues."""
        self.part = ""
        self.browsers: tuple[Device, ...] = ()
        """The pages that this node serves."""
        self.notice: Notice | None = None
        self.fatal: str | None = None
        """Why this node cannot go on."""
        self._complaints = RateLimit(per_second=1, burst=10)

    @property
    def now(self) -> float:
        return self.timers.now

    @property
    def session_now(self) -> float:
        return self.clock.read(self.now)

    @property
    def state(self) -> State:
        return self.ledger.head

    @property
    def conditions(self) -> Conditions:
        return replace(self.state.conditions, blobs=self.blobs, journal=self.journal)

    @property
    def motion(self) -> Motion:
        return self.state.timeline.motion_at(self.session_now)

    @property
    def is_playing(self) -> bool:
        return self.motion == "playing"

    @property
    def is_under_way(self) -> bool:
        """Playing, paused or counting in: nothing but a command may move the score."""
        return self.motion != "stopped" or self.state.count_in_until is not None

    @property
    def renderer(self) -> Renderer | None:
        return self.packages.renderer(self.state.listing) if self.state.listing else None

    @property
    def work(self) -> Work | None:
        return renderer.work if (renderer := self.renderer) else None

    def listings(self) -> list[Listing]:
        """The session's scores, the current one first."""
        current = [self.state.listing] if self.state.listing else []
        return list(dict.fromkeys((*current, *self.state.set_list)))

    def holds(self, listing: Listing) -> bool:
        return self.packages.renderer(listing) is not None

    def lets_in(self, host: str) -> bool:
        """Without a key."""
        return self.config.admission.lets_in(host) or host in self.inherited_hosts

    def relay_of(self, endpoint: Endpoint) -> Link | None:
        number, _ = relays.split(endpoint)
        return self.links.get(number) if number else None

    def is_sent_ahead(self, endpoint: Endpoint) -> bool:
        """Whether a node beside that external can hold a datagram until its time."""
        return (link := self.relay_of(endpoint)) is not None and link.keeps_time

    def send_datagram(self, endpoint: Endpoint, packet: bytes, at: float | None = None) -> None:
        if not relays.is_relayed(endpoint.host):
            self.network.send_datagram(endpoint, packet)
        elif link := self.relay_of(endpoint):
            link.send(Deliver(relays.split(endpoint)[1], packet, at))

    def keep_blob(self, digest: str, data: bytes) -> None:
        self.blobs = Blobs({**self.blobs.held, digest: data})

    def agenda(self) -> TimerGroup:
        return TimerGroup(self.timers)

    def new_link(self, number: int, peer: Endpoint) -> Link:
        return Link(self.network, self.links, number, peer, self.now)

    def new_seed(self) -> int:
        return self.chance.getrandbits(48)

    def tell_user(self, text: str) -> None:
        text = label(text, 400)
        if self.notice is None or self.notice.text != text:
            logger.warning("%s", text)
        self.notice = Notice(self.now, text)

    def complain(self, who: object, text: object) -> None:
        """Logs a peer's fault, unless there is a flood of them."""
        if self._complaints.take(self.now):
            logger.warning("%s: %s", who, label(str(text), 400))
