"""A session node: events and the local time go in, and calls on `Network` come out.

After any event, call `poll`, which says when it must be called again.
"""

from collections.abc import Callable

from msgspec.structs import replace

from scoresync.protocol import osc, sync
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.itl import ITL_PORT, SCORE_TYPE
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.protocol.service_names import Sighting
from scoresync.renderer.conditions import Blobs
from scoresync.session.connections import externals
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.incoming import Lobby
from scoresync.session.connections.link import Link
from scoresync.session.connections.relays import is_relayed
from scoresync.session.core import Core, logger
from scoresync.session.follower.election import MOST_PATIENCE, Target
from scoresync.session.follower.follower import Follower
from scoresync.session.interfaces import JournalDisk, Network, NodeConfig, Packages, StartingPoint
from scoresync.session.log.session_log import SessionLog, Snapshot
from scoresync.session.log.state import State
from scoresync.session.primary.primary import Primary
from scoresync.session.role import Inheritance, Role
from scoresync.session.session_view import SessionView
from scoresync.session.transfer.blob_transfer import Porter
from scoresync.session.transfer.journal_replica import Copyist
from scoresync.session.transfer.package_transfer import Courier
from scoresync.timing.clock import SessionClock
from scoresync.timing.timeline import Timeline

_STALL_SECONDS = 0.3
_DEVICE_LIST_SECONDS = 0.25
_MOST_SIGHTINGS = 64


class Node:
    def __init__(
        self,
        config: NodeConfig,
        network: Network,
        packages: Packages,
        journal_disk: JournalDisk,
        now: float,
    ) -> None:
        core = self._core = Core(config, network, packages, journal_disk, now)
        self._lobby = Lobby(core)
        porter = Porter(core, lambda: self._role.blob_sources())
        self._courier = Courier(core, lambda listing: self._role.source_of(listing), porter)
        self._copyist = Copyist(core, lambda: self._role.channel(), lambda: self._role.review())
        self._watches_devices = False
        self._gateways: tuple[tuple[Endpoint, bool], ...] = ()
        self._devices: tuple[sync.Device, ...] = ()
        self._peers = config.starting_point.peers if config.starting_point else ()
        core.agenda().every(_DEVICE_LIST_SECONDS, self._look_around)
        if config.connect:
            first = Target(config.connect, 0.0, eager=False)
            self._become(Follower(core, self._lobby, self._courier, self._copyist, self, first))
        else:
            starting_point = config.starting_point or StartingPoint(None, 0.0)
            core.ledger = SessionLog(Snapshot(state=self._first_state(starting_point.state)))
            core.clock, core.cued_until = (
                SessionClock(now, starting_point.session_time),
                starting_point.session_time,
            )
            core.blobs, core.recorded = Blobs(starting_point.blobs), starting_point.recorded
            inheritance = Inheritance(starting_point.peers, is_restarted=bool(starting_point.peers))
            self._become(
                Primary(core, self._lobby, self._courier, self._copyist, self, inheritance)
            )

    # The only two changes of role.

    def lead(self, inheritance: Inheritance) -> None:
        core = self._core
        core.clock = core.clock.held(core.now)
        core.ledger.term, core.recorded = core.ledger.term + 1, None
        logger.info("Taking over as the server, on port %d.", core.config.port)
        self._become(Primary(core, self._lobby, self._courier, self._copyist, self, inheritance))

    def follow(self, dial: Dial, missing: tuple[sync.Contact, ...]) -> None:
        first = Target(dial.endpoint, MOST_PATIENCE / 2, eager=bool(dial.node), dial=dial)
        self._become(
            Follower(self._core, self._lobby, self._courier, self._copyist, self, first, missing)
        )

    # Events from the network.

    def accepted(
        self, number: int, peer: Endpoint, local_host: str, now: float, is_keyed: bool = False
    ) -> None:
        self._advance(now)
        link = self._core.new_link(number, peer)
        link.local_host, link.is_keyed = local_host, is_keyed
        self._lobby.admit(link)

    def connected(
        self, number: int, peer: Endpoint, local_host: str, now: float, is_keyed: bool = False
    ) -> None:
        self._advance(now)
        if link := self._core.links.get(number):
            link.peer, link.local_host = peer, local_host
            link.is_keyed, link.heard_at = is_keyed, now
            link.owner.link_opened()

    def received(self, number: int, data: bytes, now: float) -> None:
        self._advance(now)
        link = self._core.links.get(number)
        if link is None:
            return
        link.heard_at = now
        try:
            for packet in link.deframer.feed(data):
                if link.is_open:
                    self._deliver(link, packet)
        except ProtocolError as error:
            self._core.complain(link.peer, error)
            link.drop(str(error))

    def closed(self, number: int, reason: str, now: float) -> None:
        self._advance(now)
        if link := self._core.links.pop(number, None):
            link.owner.link_closed(reason)

    def datagrams(self, host: str, packets: tuple[bytes, ...], now: float) -> None:
        self._advance(now)
        if self._lets_in(host):
            self._role.datagrams(host, packets)

    def itl(self, host: str, packets: tuple[bytes, ...], now: float) -> None:
        self._advance(now)
        if self._lets_in(host):
            self._role.itl(host, packets)

    def itl_port(self) -> int | None:
        """Where to listen for INScore's messages now, if at all."""
        core, chosen = self._core, self._core.config.itl_port
        listing, renderer = core.state.listing, core.renderer
        if (
            not (listing and listing.identity.type == SCORE_TYPE and core.config.port)
            or core.recorded
        ):
            return None
        if chosen is None and not isinstance(self._role, Primary):
            return None
        asked = renderer.itl_port(core.conditions) if renderer else 0
        return asked or (ITL_PORT if chosen is None else chosen)

    def flooded(self, now: float) -> None:
        """Datagrams come faster than they can be obeyed, and the network is about to drop some."""
        self._advance(now)
        core, text = self._core, "messages are coming too fast, and some may be lost: slow down"
        core.complain("Externals", text)
        for endpoint in core.externals:
            externals.send(core, endpoint, osc.message("/External/Error", text))

    def sighted(self, name: str, sighting: Sighting | None, now: float) -> None:
        """Discovery found a session, or with None saw it go."""
        self._advance(now)
        self._core.sightings.pop(name, None)
        if sighting and len(self._core.sightings) < _MOST_SIGHTINGS:
            self._core.sightings[name] = sighting
            self._role.review()

    # Events from this device.

    def command(self, command: Message, now: float) -> None:
        self._advance(now)
        self._role.command(command)

    def ask(self, ask: sync.Ask, done: Callable[[sync.Answer], None], now: float) -> None:
        self._advance(now)
        self._copyist.ask(ask, done)

    def resume(self, done: Callable[[], None], now: float) -> None:
        """The vault has finished a task."""
        self._advance(now)
        done()

    def show_part(self, name: str, now: float) -> None:
        self._core.part = label(name)
        self.packages_changed(now)

    def list_browsers(self, browsers: tuple[sync.Device, ...], now: float) -> None:
        self._advance(now)
        self._core.browsers = browsers

    def watch_devices(self, watching: bool, now: float) -> None:
        self._advance(now)
        self._watches_devices = watching
        self._look_around()

    def packages_changed(self, now: float) -> None:
        self._advance(now)
        self._role.review()
        self._courier.review()
        self._copyist.review()

    def leave(self, now: float) -> None:
        self._advance(now)
        self._role.leave()
        for link in list(self._core.links.values()):
            link.close()

    def poll(self, now: float) -> float:
        """Does what is due, and gives the local time of the next thing."""
        self._advance(now)
        self._core.timers.fire_due()
        # A frame that is being drawn may stand for a moment just past.
        self._core.ledger.settle(self._core.session_now - 0.1 - max(self._core.config.trim, 0))
        return self._core.timers.next_due

    def session_view(self) -> SessionView:
        core, listing = self._core, self._core.state.listing
        fetching = listing and core.config.needs_score and not core.holds(listing)
        return SessionView(
            core.clock,
            core.ledger.states(),
            self._role.connection(),
            self._devices,
            self._courier.progress(listing) if listing and fetching else None,
            core.notice,
            core.fatal,
            core.blobs,
            self._gateways,
            core.journal,
            self._peers,
        )

    def _lets_in(self, host: str) -> bool:
        if not (is_let_in := self._core.lets_in(host)):
            self._core.complain(host, self._core.config.admission.rule)
        return is_let_in

    def _become(self, role: Role) -> None:
        self._role = self._lobby.host = role
        role.start()
        self._copyist.review()

    def _first_state(self, resumed: State | None) -> State:
        config = self._core.config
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
            seed=self._core.new_seed(),
            link_secret=config.link_secret,
        )

    def _advance(self, now: float) -> None:
        """A timer long overdue means that we were not running, so others' silence means nothing."""
        core = self._core
        overdue = now - max(core.timers.next_due, core.now)
        core.timers.now = max(now, core.now)
        if overdue > _STALL_SECONDS:
            core.awake_since = now
            for link in core.links.values():
                link.heard_at = now
            self._role.stalled(overdue)

    def _deliver(self, link: Link, packet: bytes) -> None:
        """A bad packet costs only itself."""
        try:
            for due, message in osc.decode(packet):
                incoming = sync.unpack(message) if message.family == "Sync" else message
                if incoming is not None and link.is_open:
                    link.owner.link_message(incoming, due)
        except ProtocolError as error:
            self._core.complain(link.peer, error)

    def _look_around(self) -> None:
        core = self._core
        for host, port in [
            e for e in core.externals if is_relayed(e.host) and not core.relay_of(e)
        ]:
            self._role.datagrams(host, (osc.encode(osc.message(externals.UNREGISTER, port)),))
        self._courier.review()
        self._courier.porter.tidy()
        self._copyist.review()
        self._gateways, self._peers = self._role.gateways(), self._role.peers()
        # A program that holds the key has no other heartbeat, nor any other word of who is next.
        for link in {core.relay_of(endpoint) for endpoint in core.externals}:
            if link and not link.keeps_time:
                link.send_line(sync.Line(self._peers, (), ()))
        self._devices = self._role.devices() if self._watches_devices else ()
