"""The role of a node that follows, or is looking for somebody to follow."""

import logging
from collections import deque
from collections.abc import Callable

from msgspec.structs import replace

from scoresync.protocol import decibel, osc, sync
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.externals import REGISTER, UNREGISTER
from scoresync.session.connections.incoming import Client
from scoresync.session.connections.link import Link
from scoresync.session.follower.election import Candidate, Election
from scoresync.session.follower.ipad_uplink import IpadUplink
from scoresync.session.follower.standby import Standby
from scoresync.session.follower.sync_uplink import SyncUplink
from scoresync.session.follower.uplink import Uplink
from scoresync.session.log.session_log import Snapshot
from scoresync.session.log.state import State
from scoresync.session.role import Handover, LastingParts, RoleChanges, gateways_of
from scoresync.session.session_view import ConnectionStatus, InkSharing
from scoresync.session.transfer.journal_replica import JournalChannel

logger = logging.getLogger("scoresync")


_WATCH_SECONDS = 0.05
_SLEEP_SECONDS = 2.0
# A command given during a takeover waits for the new primary, but not so long as to surprise.
_COMMAND_SECONDS = 2.5
_WEAK_DELAY = 0.25


class Follower:
    """While the primary is only silent, its link stays open: a word from it ends the election."""

    def __init__(
        self,
        parts: LastingParts,
        changes: RoleChanges,
        first: Candidate,
        missing: tuple[sync.Contact, ...] = (),
    ) -> None:
        self._parts, self._changes, self._first, self._missing = parts, changes, first, missing
        self._config, self._clock, self._session = parts.config, parts.clock, parts.session
        self._notices, self._externals = parts.notices, parts.externals
        self.opens_score_port = bool(parts.config.port) and parts.config.score_port is not None
        self._timers = parts.clock.timer_group()
        self._standby = Standby(self._timers, parts.dialler, self._tried_secondary)
        self._uplink: Uplink | None = None
        self._election: Election | None = None
        self._reported_failure = ""
        self._commands: deque[tuple[float, Message]] = deque(maxlen=16)

    def start(self) -> None:
        self._timers.every(_WATCH_SECONDS, self._watch)
        # Whoever was told to connect somewhere must not found a session of its own instead.
        self._begin([self._first], may_lead=self._first.dial is not None)

    def review(self) -> None:
        if uplink := self._live_uplink():
            uplink.review()

    def stalled(self, seconds: float) -> None:
        if seconds > _SLEEP_SECONDS:
            self._clock.estimator.reset()
        if self._election:
            self._election.stalled()

    def command(self, command: Message) -> None:
        if uplink := self._live_uplink():
            uplink.command(command)
        elif command.family != "Ink":  # ink is offered again, and must not crowd a Pause out
            self._commands.append((self._clock.now, command))

    def datagrams(self, host: str, packets: tuple[bytes, ...]) -> None:
        for packet in packets:
            try:
                self._datagram(host, packet)
            except ProtocolError as error:
                self._notices.complain(host, error)

    def _datagram(self, host: str, packet: bytes) -> None:
        """A patch that is wired to this address is sent on, and served meanwhile."""
        uplink = self._live_uplink()
        for _, incoming in osc.decode(packet):
            if incoming.address == UNREGISTER:
                self._externals.unregister(host, incoming)
                if uplink and uplink.link.carries_externals:
                    self._relay(host, packet)
                return  # otherwise it may be registering with the primary at this moment
            if incoming.address == REGISTER:
                endpoint = self._externals.register(host, incoming)
                if endpoint and uplink and not uplink.link.carries_externals:
                    self._externals.redirect(endpoint, uplink.link.peer)
        if self._externals.is_registered(host):
            self._relay(host, packet)

    def score_datagrams(self, host: str, packets: tuple[bytes, ...]) -> None:
        uplink = self._live_uplink()
        if isinstance(uplink, SyncUplink):
            uplink.link.send(sync.RelayToScore(_as_seen(uplink.link, host), packets))

    def source_of(self, listing: sync.Listing) -> Link | None:
        uplink = self._live_uplink()
        return uplink.link if isinstance(uplink, SyncUplink) and uplink.may_fetch else None

    def journal_channel(self) -> JournalChannel | None:
        uplink = self._live_uplink()
        return uplink if isinstance(uplink, SyncUplink) and uplink.link.is_open else None

    def blob_sources(self) -> list[Link]:
        uplink = self._live_uplink()
        return [uplink.link] if isinstance(uplink, SyncUplink) else []

    def ink_sharing(self) -> InkSharing:
        uplink, segments = self._uplink, self._parts.ink_segments.blobs
        is_released = isinstance(uplink, SyncUplink) and not uplink.knows_segments
        has_segments = not (is_released or isinstance(uplink, IpadUplink))
        return InkSharing(segments, False, has_segments, not is_released)

    def gateways(self) -> tuple[tuple[Endpoint, bool], ...]:
        uplink, node = self._uplink, self._config.node
        others = [c for c in uplink.line.successors if c.node != node] if uplink else []
        return gateways_of(uplink.leader if uplink and not self._election else None, others)

    def peers(self) -> tuple[sync.Contact, ...]:
        uplink, node = self._uplink, self._config.node
        known = (uplink.leader, *uplink.line.successors) if uplink else self._missing
        return tuple(contact for contact in known if contact.node != node)

    def connection(self) -> ConnectionStatus:
        uplink = self._uplink
        if uplink is None:
            failure = self._election.failure if self._election else ""
            return ConnectionStatus("searching", str(self._first.endpoint), detail=failure)
        if self._election:
            return ConnectionStatus("lost", uplink.leader.name)
        weak = uplink.silence > uplink.silence_limit * 0.6 or uplink.delay > _WEAK_DELAY
        return ConnectionStatus("weak" if weak else "good", uplink.leader.name, uplink.delay)

    def devices(self) -> tuple[sync.Device, ...]:
        uplink = self._live_uplink()
        if uplink:
            uplink.ask_devices()
        return uplink.known_devices if uplink else ()

    def leave(self) -> None:
        if isinstance(self._uplink, SyncUplink):
            self._uplink.link.send(sync.Leave())
        self._stop()

    def client_connected(self, client: Client) -> None:
        """A secondary does not greet."""

    def client_ready(self, client: Client) -> None:
        if client.join:
            self._send_elsewhere(client)
            if self._election:
                self._election.review()

    def client_message(
        self, client: Client, incoming: Message | sync.Sync, due: float | None
    ) -> None:
        if isinstance(incoming, sync.Claim):
            self._send_elsewhere(client)

    def client_left(self, client: Client, reason: str) -> None:
        """Clients only wait here, so there is nothing to undo."""

    def found(self, dial: Dial, welcome: sync.Welcome | None) -> None:
        former = self._uplink
        session, cued_until = self._session.state.session, self._parts.cue_progress.until
        uplink = self._new_uplink(dial, welcome)
        self._end_election(keep=dial)
        self._standby.close()
        if former:
            former.close()
            self._missing = ()
        self._uplink = uplink
        logger.info("Following %s at %s.", welcome.leader if welcome else "an iPad", dial.link.peer)
        own, listing = self._config.scores, self._session.state.listing
        if isinstance(uplink, IpadUplink):
            uplink.start()
        elif (
            self._config.is_server and self._session.is_under_way and listing and listing not in own
        ):
            logger.info("%s is under way there, and stays open.", listing.identity)
        for client in self._parts.acceptor.waiting():
            self._send_elsewhere(client)
        if former and welcome and self._externals and self._session.state.session == session:
            uplink.link.send(sync.Cued(cued_until))
        for endpoint, version in self._externals.versions():
            request = message(REGISTER, decibel.version_text(version), endpoint.port)
            self._relay(endpoint.host, osc.encode(request))
        for command in self._take_commands():
            self.command(command)
        self._parts.journal.review()

    def found_nobody(self, *, primary_lives: bool) -> None:
        uplink = self._uplink
        known = [self._former_leader(), *(uplink.line.successors if uplink else ())]
        just_lost = [replace(c, since=self._clock.session_now) for c in known]
        earlier = (*self._missing, *(uplink.line.missing if uplink else ()))
        contacts = {c.endpoint: c for c in (*earlier, *just_lost) if c.node != self._config.node}
        inherits = uplink and not (primary_lives or uplink.link.is_far)
        told = (*uplink.line.externals, *uplink.externals) if uplink and inherits else ()
        self._stop()
        self._changes.lead(Handover(tuple(contacts.values()), told, self._take_commands()))

    def secondary_named(self, endpoint: Endpoint) -> None:
        if self._uplink and not self._uplink.is_secondary:
            self._standby.connect(endpoint)

    def uplink_closed(self, reason: str, successor: Endpoint | None = None) -> None:
        assert self._uplink
        if self._election is None:
            logger.info("Lost %s: %s. Playing on.", self._uplink.leader.name, reason)
        self._look_for_successor(self._uplink, successor)

    def _tried_secondary(self, endpoint: Endpoint, succeeded: bool) -> None:
        uplink = self._live_uplink()
        # With the primary out of earshot too, the fault may well be our own.
        if isinstance(uplink, SyncUplink) and uplink.silence < uplink.silence_limit * 0.6:
            for contact in uplink.line.successors:
                if contact.endpoint == endpoint:
                    uplink.link.send(sync.Reached(contact.node, succeeded))

    def _watch(self) -> None:
        uplink = self._uplink
        if uplink is None:
            self._report_failure()
            return
        if not uplink.link.is_open:
            return
        silent = uplink.silence > uplink.silence_limit
        if silent and self._election is None:
            logger.info("%s has gone silent. Playing on.", uplink.leader.name)
            self._look_for_successor(uplink, None)
        elif self._election and not silent:
            logger.info("%s is back.", uplink.leader.name)
            self._end_election()
            if uplink.secondary:
                self.secondary_named(uplink.secondary)
            for command in self._take_commands():
                self.command(command)

    def _report_failure(self) -> None:
        failure = self._election.failure if self._election else ""
        if failure and failure != self._reported_failure and self._config.port:
            self._reported_failure = failure
            logger.warning("Cannot join %s: %s. Still trying.", self._first.endpoint, failure)

    def _look_for_successor(self, uplink: Uplink, successor: Endpoint | None) -> None:
        self._end_election()
        is_ours, only_silent = isinstance(uplink, SyncUplink), uplink.link.is_open
        round_trips, slack = 6 * uplink.delay, uplink.line.slack
        line = uplink.line.successors
        nodes = [contact.node for contact in line]
        me = self._config.node
        ahead = line[: nodes.index(me)] if me in nodes else line
        candidates = [Candidate(successor, 2.0 + round_trips, eager=False)] if successor else []
        if is_ours or not uplink.is_secondary:
            # A link can close with the primary alive, and then it takes us back at once.
            patience = 0.0 if only_silent else 0.12 + round_trips
            candidates.append(Candidate(uplink.link.peer, patience, eager=is_ours))
        if uplink.secondary and not uplink.is_secondary:
            in_line = any(contact.endpoint == uplink.secondary for contact in line)
            patience = (0.5 if in_line else 2.0) + round_trips + slack
            candidates.append(Candidate(uplink.secondary, patience, dial=self._standby.take()))
        candidates += [Candidate(contact.endpoint, 0.5 + round_trips + slack) for contact in ahead]
        needs_witness = only_silent and any(node != me for node in nodes)
        self._begin(
            candidates,
            may_lead=bool(self._config.port),
            has_witness=lambda: not needs_witness or bool(self._parts.acceptor.waiting()),
            log_is_shared=is_ours,
            slack=slack,
        )

    def _refuse_ipad(self, reason: str) -> None:
        assert self._uplink
        self._uplink.close()
        self._notices.give_up(reason)

    def _former_leader(self) -> sync.Contact:
        if self._uplink:
            return self._uplink.leader
        node = self._first.dial.node if self._first.dial else None
        return sync.Contact(node or "", str(self._first.endpoint), self._first.endpoint)

    def _live_uplink(self) -> Uplink | None:
        return self._uplink if self._election is None else None

    def _relay(self, host: str, packet: bytes) -> None:
        uplink = self._live_uplink()
        if isinstance(uplink, SyncUplink):
            uplink.link.send(sync.Relay(_as_seen(uplink.link, host), packet))

    def _send_elsewhere(self, client: Client) -> None:
        uplink = self._live_uplink()
        client.link.send(sync.Elsewhere(client.link.exported(uplink.link.peer) if uplink else None))

    def _take_commands(self) -> tuple[Message, ...]:
        fresh = tuple(
            c for given, c in self._commands if self._clock.now - given < _COMMAND_SECONDS
        )
        self._commands.clear()
        return fresh

    def _new_uplink(self, dial: Dial, welcome: sync.Welcome | None) -> Uplink:
        parts = self._parts
        if welcome is None:
            return IpadUplink(
                parts.config,
                parts.clock,
                parts.notices,
                parts.chance,
                parts.log,
                parts.session,
                parts.cue_progress,
                parts.blobs,
                dial,
                self,
                self._refuse_ipad,
            )
        return SyncUplink(
            parts.config,
            parts.clock,
            parts.notices,
            parts.log,
            parts.session,
            parts.cue_progress,
            parts.externals,
            parts.packages,
            parts.blobs,
            parts.ink_segments,
            parts.journal,
            parts.screens,
            dial,
            self,
            welcome,
        )

    def _begin(
        self,
        candidates: list[Candidate],
        *,
        may_lead: bool,
        has_witness: Callable[[], bool] = lambda: True,
        log_is_shared: bool = False,
        slack: float = 0.0,
    ) -> None:
        def snapshot() -> Snapshot:
            """A log that this device wrote itself must not pass for news from the lost primary."""
            if log_is_shared:
                return self._parts.log.snapshot()
            return Snapshot(state=State(session=self._session.state.session))

        self._election = Election(
            self._config,
            self._clock,
            self._parts.dialler,
            self,
            candidates,
            snapshot,
            may_lead=may_lead,
            has_witness=has_witness,
            slack=slack,
        )
        self._election.start()

    def _end_election(self, keep: Dial | None = None) -> None:
        if self._election:
            self._election.close(keep)
            self._election = None

    def _stop(self) -> None:
        self._timers.close()
        self._end_election()
        self._standby.close()
        if self._uplink:
            self._uplink.close()


def _as_seen(link: Link, host: str) -> str:
    return host if link.carries_externals else link.exported(Endpoint(host, 0)).host
