"""Following a scoresync primary: its clock, its log and its line of succession."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from scoresync.protocol import sync
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.relays import is_relayed
from scoresync.session.core import Core
from scoresync.session.follower.uplink import Dependant, Uplink
from scoresync.session.log.session_log import Entry, SessionLog, Snapshot, from_wire
from scoresync.session.log.state import Journalled
from scoresync.session.primary.line_of_succession import LINE_LENGTH
from scoresync.session.transfer.journal_replica import Copyist
from scoresync.session.transfer.package_transfer import Courier
from scoresync.timing.clock import SessionClock
from scoresync.timing.estimator import RESTING_INTERVAL
from scoresync.timing.silence import tolerated_silence

_ANOTHER_CLOCK_SECONDS = 0.25
# The first pings get the link to themselves, before a transfer starts.
_QUIET_START_SECONDS = 0.15


class SyncUplink(Uplink):
    leads = False

    def __init__(
        self,
        core: Core,
        dial: Dial,
        dependant: Dependant,
        courier: Courier,
        copyist: Copyist,
        welcome: sync.Welcome,
    ) -> None:
        ledger = SessionLog(from_wire(welcome.snapshot, Snapshot))
        super().__init__(core, dial, dependant)
        self._courier, self._copyist = courier, copyist
        self._fetch_from = core.now + _QUIET_START_SECONDS
        self._deliveries = core.agenda()
        """Never closed: what is on its way to a patch outlives the link."""
        self._pinged_at = core.now
        self._clock_is_proven = False
        self.leader = replace(
            self.leader, name=welcome.leader, is_server=welcome.is_server, web_port=welcome.web_port
        )
        self._adopt(ledger, welcome.pong)
        self._tap(ledger.snapshot)
        core.cued_until = core.session_now
        self._agenda.after(0, courier.porter.review)
        self._keep_pinging()
        self._agenda.every(1.0, self.review)
        self._agenda.at(self._fetch_from, self.review)
        self.review()

    @property
    def delay(self) -> float:
        return self._core.estimator.delay

    @property
    def silence_limit(self) -> float:
        return tolerated_silence(self.delay, longest_trip=self._core.estimator.longest_trip)

    @property
    def may_fetch(self) -> bool:
        return self.link.is_open and self._core.now >= self._fetch_from

    def command(self, command: Message) -> None:
        self.link.send(command)

    def carry(self, note: sync.Sync) -> None:
        self.link.send(note)

    def ask_devices(self) -> None:
        self.link.send(sync.GetDevices())

    def review(self) -> None:
        core, estimator = self._core, self._core.estimator
        error = estimator.error + abs(core.clock.remaining_lag(core.now))
        holds = dict.fromkeys(s.digest for s in core.listings() if core.holds(s))
        digests = tuple(holds)[: sync.MAX_SET_LIST]
        self.link.send(
            sync.Report(
                self.delay,
                estimator.worst_delay,
                error,
                core.part,
                digests,
                core.browsers,
                self.silence_limit,
            )
        )
        self._courier.review()

    def _receive(self, incoming: Message | sync.Sync) -> None:
        core = self._core
        match incoming:
            case sync.Pong():
                self._sample(incoming)
            case sync.Commit() | sync.Welcome():
                self._extend_log(incoming)
            case sync.Blob(digest, data):
                core.keep_blob(digest, data)
            case sync.Cued(until):
                core.cued_until = max(core.cued_until, until)
            case sync.Line():
                self.line = incoming.with_endpoints(self._imported)
            case sync.Want() | sync.Piece():
                if core.now - self._pinged_at > core.estimator.sample_interval / 2:
                    self._ping()
                self._courier.handle(self.link, incoming)
            case sync.Answer() | sync.Records():
                self._copyist.take(incoming)
            case sync.Devices(devices):
                self.known_devices = devices
            case sync.Deliver(endpoint, packet, at):
                if (
                    endpoint in core.externals
                    or is_relayed(endpoint.host)
                    or core.lets_in(endpoint.host)
                ):
                    due = core.now if at is None else core.clock.local_time_of(at)
                    self._deliveries.at(due, partial(core.send_datagram, endpoint, packet))
            case sync.Refusal(reason):
                core.tell_user(reason)
            case sync.Elsewhere(successor) if successor:
                self.close()
                self._dependant.uplink_closed("it gave way", self._imported(successor))

    def _extend_log(self, note: sync.Commit | sync.Welcome) -> None:
        core, listing = self._core, self._core.state.listing
        try:
            if isinstance(note, sync.Commit):
                core.ledger.append(entry := from_wire(note.entry, Entry))
                self._tap(lambda: entry)
                if isinstance(entry.change, Journalled):
                    self._copyist.take(entry.change)
            else:
                core.ledger = SessionLog(from_wire(note.snapshot, Snapshot))
                self._tap(core.ledger.snapshot)
        except ProtocolError as error:
            self.link.drop(str(error))  # joining again brings a fresh snapshot
            return
        self._courier.porter.review()
        if core.state.listing != listing:
            self.review()

    def _tap(self, news: Callable[[], Entry | Snapshot]) -> None:
        if tap := self._core.config.tap:
            tap(news(), self._core.session_now)

    def _adopt(self, ledger: SessionLog, pong: sync.Pong | None) -> None:
        """Takes the primary's log and clock, and keeps the picture still if they nearly agree."""
        core, before = self._core, self._core.state
        shown = before.timeline.position_at(core.session_now) if core.is_playing else None
        core.ledger = ledger
        if pong is None:
            return
        if ledger.head.session != before.session:
            core.estimator.reset()
        now, drift = core.estimator.add(pong.sent, pong.session_time, core.now, pong.held)
        same_clock = abs(now - core.session_now) < _ANOTHER_CLOCK_SECONDS
        if ledger.head.session == before.session and same_clock:
            self._clock_is_proven = True
            return
        core.clock = SessionClock(core.now, now, drift)
        if shown is not None and core.is_playing and ledger.head.listing == before.listing:
            ahead = shown - ledger.head.timeline.position_at(now)
            unmoved = SessionClock(core.now, now + ahead, drift)
            core.clock = unmoved.steered(core.now, now, drift, playing=True)

    def _sample(self, pong: sync.Pong) -> None:
        core = self._core
        if pong.sent < core.awake_since:
            return  # its round trip would count the time that we were frozen
        now, drift = core.estimator.add(pong.sent, pong.session_time, core.now)
        if core.estimator.is_settled:
            self._clock_is_proven = True
        elif self._clock_is_proven:
            # A few samples know less than a clock that has been right so far: it moves only as
            # far as this one proves it wrong.
            latest = pong.session_time + core.now - pong.sent
            now = min(max(core.clock.target(core.now), pong.session_time), latest)
            drift = core.clock.drift
        core.clock = core.clock.steered(core.now, now, drift, playing=core.is_playing)

    def _keep_pinging(self) -> None:
        self._ping()
        estimator = self._core.estimator
        # A crowd that all pinged fast would make the very jitter that it is trying to see through.
        crowded = len(self.line.successors) >= LINE_LENGTH and estimator.is_settled
        interval = RESTING_INTERVAL if crowded else estimator.sample_interval
        self._agenda.after(interval, self._keep_pinging)

    def _ping(self) -> None:
        self._pinged_at = self._core.now
        self.link.send(sync.Ping(self._core.now))
