"""A session node: events and the local time go in, and calls on `Network` come out.

After any event, call `poll`, which says when it must be called again.
"""

import logging
import random
from collections.abc import Callable

from msgspec.structs import replace

from scoresync.protocol import osc, sync
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message
from scoresync.protocol.service_names import Sighting
from scoresync.renderer.abilities.score_port import has_score_port, score_port
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig, StartingPoint
from scoresync.session.connections.dial import Dial, Dialler
from scoresync.session.connections.externals import UNREGISTER, Externals
from scoresync.session.connections.incoming import Acceptor
from scoresync.session.connections.link import Link, Links
from scoresync.session.device_table import LocalScreens
from scoresync.session.follower.election import MOST_PATIENCE, Candidate
from scoresync.session.follower.follower import Follower
from scoresync.session.interfaces import JournalDisk, Network, Packages
from scoresync.session.log.cue_progress import CueProgress
from scoresync.session.log.session_log import SessionLog, Snapshot
from scoresync.session.log.state import State, new_seed
from scoresync.session.notices import Notices
from scoresync.session.primary.primary import Primary
from scoresync.session.role import Handover, LastingParts, NodeRole
from scoresync.session.session_reader import SessionReader
from scoresync.session.session_view import SessionView
from scoresync.session.transfer.blob_transfer import BlobTransfer, ink_segments
from scoresync.session.transfer.journal_replica import JournalReplica
from scoresync.session.transfer.package_transfer import PackageTransfer
from scoresync.timing.timeline import Timeline

logger = logging.getLogger("scoresync")

_REVIEW_SECONDS = 0.25
_MOST_SIGHTINGS = 64


class Node:
    def __init__(
        self,
        config: NodeConfig,
        network: Network,
        packages: Packages,
        disk: JournalDisk,
        now: float,
    ) -> None:
        start = (None if config.connect else config.starting_point) or StartingPoint(None, 0.0)
        chance = random.Random(config.node)
        first_state = State() if config.connect else _first_state(config, start.state, chance)
        self._config = config
        self._screens, self._sightings = LocalScreens(), dict[str, Sighting]()
        self._watches_devices = False
        self._gateways: tuple[tuple[Endpoint, bool], ...] = ()
        self._devices: tuple[sync.Device, ...] = ()
        self._peers = start.peers

        clock = self._clock = NodeClock(now, start.session_time, network.wall_time)
        notices = self._notices = Notices(clock)
        log = self._log = SessionLog(Snapshot(state=first_state))
        session = self._session = SessionReader(
            log, clock, packages, lambda: self._blobs.blobs, lambda: self._journal.journal
        )
        links = self._links = Links(network, clock, notices)
        externals = self._externals = Externals(config, network, links, notices)
        self._acceptor = Acceptor(config, clock, notices, externals.lets_in)
        self._blobs: BlobTransfer = BlobTransfer(
            config, clock, session, start.blobs, lambda: self._role.blob_sources()
        )
        self._ink_segments: BlobTransfer = BlobTransfer(
            config, clock, session, start.ink_segments, self._ink_sources, ink_segments
        )
        self._packages = PackageTransfer(
            config, clock, session, packages, lambda listing: self._role.source_of(listing)
        )
        self._journal: JournalReplica = JournalReplica(
            config,
            clock,
            notices,
            session,
            disk,
            channel=lambda: self._role.journal_channel(),
            loaded=lambda: self._role.review(),
        )
        self._parts = LastingParts(
            config,
            network,
            disk,
            chance,
            clock,
            notices,
            log,
            session,
            CueProgress(start.session_time),
            self._acceptor,
            Dialler(config, clock, links),
            externals,
            self._packages,
            self._blobs,
            self._ink_segments,
            self._journal,
            lambda: self._screens,
            self._sightings,
        )

        clock.timer_group().every(_REVIEW_SECONDS, self._review)
        if config.connect:
            self._become(Follower(self._parts, self, Candidate(config.connect, 0.0, eager=False)))
        else:
            handover = Handover(start.peers, is_restarted=bool(start.peers), replay=start.recorded)
            self._become(Primary(self._parts, self, handover))

    # The only two changes of role.

    def lead(self, handover: Handover) -> None:
        self._clock.hold()
        self._log.begin_term()
        logger.info("Taking over as the server, on port %d.", self._config.port)
        self._become(Primary(self._parts, self, handover))

    def follow(self, dial: Dial, missing: tuple[sync.Contact, ...]) -> None:
        first = Candidate(dial.endpoint, MOST_PATIENCE / 2, eager=bool(dial.node), dial=dial)
        self._become(Follower(self._parts, self, first, missing))

    # Events from the network.

    def accepted(
        self, number: int, peer: Endpoint, local_host: str, now: float, is_keyed: bool = False
    ) -> None:
        self._advance(now)
        self._acceptor.admit(self._links.accepted(number, peer, local_host, is_keyed))

    def connected(
        self, number: int, peer: Endpoint, local_host: str, now: float, is_keyed: bool = False
    ) -> None:
        self._advance(now)
        self._links.connected(number, peer, local_host, is_keyed)

    def received(self, number: int, data: bytes, now: float) -> None:
        self._advance(now)
        self._links.received(number, data)

    def closed(self, number: int, reason: str, now: float) -> None:
        self._advance(now)
        self._links.closed(number, reason)

    def datagrams(self, host: str, packets: tuple[bytes, ...], now: float) -> None:
        self._advance(now)
        if self._lets_in(host):
            self._role.datagrams(host, packets)

    def score_datagrams(self, host: str, packets: tuple[bytes, ...], now: float) -> None:
        """Those that came to the score's own port."""
        self._advance(now)
        if self._lets_in(host):
            self._role.score_datagrams(host, packets)

    def flooded(self, now: float) -> None:
        """Datagrams come faster than they can be obeyed, and the network is about to drop some."""
        self._advance(now)
        text = "messages are coming too fast, and some may be lost: slow down"
        self._notices.complain("Externals", text)
        self._externals.send_to_all(osc.message("/External/Error", text))

    def sighted(self, name: str, sighting: Sighting | None, now: float) -> None:
        """Discovery found a session, or with None saw it go."""
        self._advance(now)
        self._sightings.pop(name, None)
        if sighting and len(self._sightings) < _MOST_SIGHTINGS:
            self._sightings[name] = sighting
            self._role.review()

    # Events from this device.

    def command(self, command: Message, now: float) -> None:
        self._advance(now)
        self._role.command(command)

    def ask(self, ask: sync.Ask, done: Callable[[sync.Answer], None], now: float) -> None:
        self._advance(now)
        self._journal.ask(ask, done)

    def resume(self, done: Callable[[], None], now: float) -> None:
        """The journal's disk has finished a task."""
        self._advance(now)
        done()

    def tell_user(self, text: str, now: float) -> None:
        self._advance(now)
        self._notices.tell_user(text)

    def show_part(self, name: str, now: float) -> None:
        self._screens = self._screens._replace(part=label(name))
        self.packages_changed(now)

    def list_browsers(self, browsers: tuple[sync.Device, ...], now: float) -> None:
        self._advance(now)
        self._screens = self._screens._replace(browsers=browsers)

    def watch_devices(self, watching: bool, now: float) -> None:
        self._advance(now)
        self._watches_devices = watching
        self._review()

    def packages_changed(self, now: float) -> None:
        self._advance(now)
        self._role.review()
        self._packages.review()
        self._ink_segments.review()
        self._journal.review()

    def leave(self, now: float) -> None:
        self._advance(now)
        self._role.leave()
        self._links.close_all()

    # What the driver asks after each batch of events.

    def poll(self, now: float) -> float:
        """Does what is due, and gives the local time of the next thing."""
        self._advance(now)
        next_due = self._clock.fire_timers()
        # A frame that is being drawn may stand for a moment just past.
        self._log.settle(self._clock.session_now - 0.1 - max(self._config.trim, 0))
        return next_due

    def score_port(self) -> int | None:
        """Where to listen for messages in the score's own language now, if at all."""
        renderer = self._session.renderer
        if not (renderer and has_score_port(renderer) and self._role.opens_score_port):
            return None
        return score_port(renderer, self._session.conditions, self._config.score_port)

    def session_view(self) -> SessionView:
        listing = self._log.head.listing
        fetching = listing and self._config.needs_score and not self._session.holds(listing)
        return SessionView(
            self._clock.session,
            self._log.states(),
            self._role.connection(),
            self._devices,
            self._packages.progress(listing) if listing and fetching else None,
            self._notices.latest,
            self._notices.fatal,
            self._blobs.blobs,
            self._gateways,
            self._journal.journal,
            self._peers,
            self._role.ink_sharing(),
        )

    def _ink_sources(self) -> list[Link]:
        """None until the score is here, as ink must not keep a screen blank."""
        is_due = self._session.renderer and self._role.ink_sharing().has_segments
        return self._role.blob_sources() if is_due or self._role.ink_sharing().leads else []

    def _lets_in(self, host: str) -> bool:
        if not (is_let_in := self._externals.lets_in(host)):
            self._notices.complain(host, self._config.admission.rule)
        return is_let_in

    def _become(self, role: NodeRole) -> None:
        self._role = self._acceptor.handler = role
        role.start()
        self._journal.review()

    def _advance(self, now: float) -> None:
        """If this process was not running, the others' silence means nothing."""
        if stall := self._clock.advance(now):
            self._links.forget_silence()
            self._role.stalled(stall)

    def _review(self) -> None:
        for host, port in self._externals.behind_lost_links():
            self._role.datagrams(host, (osc.encode(osc.message(UNREGISTER, port)),))
        self._packages.review()
        self._blobs.tidy()
        self._ink_segments.tidy()
        self._journal.review()
        self._gateways, self._peers = self._role.gateways(), self._role.peers()
        # A program that holds the key has no other heartbeat, nor any other word of who is next.
        for link in self._externals.links_of_programs():
            link.send_line(sync.Line(self._peers, (), ()))
        self._devices = self._role.devices() if self._watches_devices else ()


def _first_state(config: NodeConfig, resumed: State | None, chance: random.Random) -> State:
    if resumed:
        session = resumed.session or config.node
        return replace(
            resumed, session=session, set_list=config.scores, link_secret=config.link_secret
        )
    first = config.scores[0] if config.scores else None
    return State(
        session=config.node,
        casual=not config.is_server,
        set_list=config.scores,
        listing=first,
        timeline=Timeline(first.duration if first else 0.0),
        seed=new_seed(chance),
        link_secret=config.link_secret,
    )
