"""Following a scoresync primary: its clock, its log and its line of succession."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from scoresync.protocol import sync
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.externals import Externals
from scoresync.session.connections.relays import is_relayed
from scoresync.session.device_table import LocalScreens
from scoresync.session.follower.uplink import Uplink, UplinkListener
from scoresync.session.log.changes import Journalled
from scoresync.session.log.cue_progress import CueProgress
from scoresync.session.log.session_log import Entry, SessionLog, Snapshot, from_wire
from scoresync.session.notices import Notices
from scoresync.session.session_reader import SessionReader
from scoresync.session.transfer.blob_transfer import BlobTransfer
from scoresync.session.transfer.journal_replica import JournalReplica
from scoresync.session.transfer.package_transfer import PackageTransfer
from scoresync.timing.estimator import RESTING_INTERVAL
from scoresync.timing.silence import tolerated_silence

_ANOTHER_CLOCK_SECONDS = 0.25
# The first pings get the link to themselves, before a transfer starts.
_QUIET_START_SECONDS = 0.15


class SyncUplink(Uplink):
    leads = False

    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        notices: Notices,
        log: SessionLog,
        session: SessionReader,
        cue_progress: CueProgress,
        externals: Externals,
        packages: PackageTransfer,
        blobs: BlobTransfer,
        ink_segments: BlobTransfer,
        journal: JournalReplica,
        screens: Callable[[], LocalScreens],
        dial: Dial,
        listener: UplinkListener,
        welcome: sync.Welcome,
    ) -> None:
        theirs = SessionLog(from_wire(welcome.snapshot, Snapshot))
        super().__init__(config, clock, notices, dial, listener)
        self._log, self._session, self._cue_progress = log, session, cue_progress
        self._externals, self._screens = externals, screens
        self._packages, self._blobs, self._journal = packages, blobs, journal
        self._ink_segments, self.knows_segments = ink_segments, welcome.knows_segments
        self._fetch_from = self._clock.now + _QUIET_START_SECONDS
        self._deliveries = self._clock.timer_group()
        """Never closed: what is on its way to a patch outlives the link."""
        self._pinged_at = self._clock.now
        self._clock_is_proven = False
        self.leader = replace(
            self.leader, name=welcome.leader, is_server=welcome.is_server, web_port=welcome.web_port
        )
        self._adopt(theirs, welcome.pong)
        self._tap(log.snapshot)
        cue_progress.restart_at(clock.session_now)
        self._timers.after(0, blobs.review)
        self._keep_pinging()
        self._timers.every(1.0, self.review)
        self._timers.at(self._fetch_from, self.review)
        self.review()

    @property
    def delay(self) -> float:
        return self._clock.estimator.delay

    @property
    def silence_limit(self) -> float:
        return tolerated_silence(self.delay, longest_trip=self._clock.estimator.longest_trip)

    @property
    def may_fetch(self) -> bool:
        return self.link.is_open and self._clock.now >= self._fetch_from

    def command(self, command: Message) -> None:
        self.link.send(command)

    def carry(self, note: sync.Sync) -> None:
        self.link.send(note)

    def ask_devices(self) -> None:
        self.link.send(sync.GetDevices())

    def review(self) -> None:
        estimator = self._clock.estimator
        error = estimator.error + abs(self._clock.session.remaining_lag(self._clock.now))
        holds = dict.fromkeys(s.digest for s in self._session.listings() if self._session.holds(s))
        digests = tuple(holds)[: sync.MAX_SET_LIST]
        self.link.send(
            sync.Report(
                self.delay,
                estimator.worst_delay,
                error,
                self._screens().part,
                digests,
                self._screens().browsers,
                self.silence_limit,
            )
        )
        self._packages.review()

    def _receive(self, incoming: Message | sync.Sync) -> None:
        match incoming:
            case sync.Pong():
                self._sample(incoming)
            case sync.Commit() | sync.Welcome():
                self._extend_log(incoming)
            case sync.Blob(digest, data):
                self._blobs.keep(digest, data)
            case sync.Cued(until):
                self._cue_progress.advance_to(until)
            case sync.Line():
                self.line = incoming.with_endpoints(self._imported)
            case sync.Want() | sync.Piece():
                if self._clock.now - self._pinged_at > self._clock.estimator.sample_interval / 2:
                    self._ping()
                transfers = (self._blobs, self._ink_segments)
                if not any(each.handle(self.link, incoming) for each in transfers):
                    self._packages.handle(self.link, incoming)
            case sync.Answer() | sync.Records():
                self._journal.take(incoming)
            case sync.Devices(devices):
                self.known_devices = devices
            case sync.Deliver(endpoint, packet, at):
                if (
                    endpoint in self._externals
                    or is_relayed(endpoint.host)
                    or self._externals.lets_in(endpoint.host)
                ):
                    due = self._clock.now if at is None else self._clock.local_time_of(at)
                    self._deliveries.at(due, partial(self._externals.send_packet, endpoint, packet))
            case sync.Refusal(reason):
                self._notices.tell_user(reason)
            case sync.Elsewhere(successor) if successor:
                self.close()
                self._listener.uplink_closed("it gave way", self._imported(successor))

    def _extend_log(self, note: sync.Commit | sync.Welcome) -> None:
        listing = self._session.state.listing
        try:
            if isinstance(note, sync.Commit):
                self._log.append(entry := from_wire(note.entry, Entry))
                self._tap(lambda: entry)
                if isinstance(entry.change, Journalled):
                    self._journal.take(entry.change)
            else:
                self._log.replace_with(SessionLog(from_wire(note.snapshot, Snapshot)))
                self._tap(self._log.snapshot)
        except ProtocolError as error:
            self.link.drop(str(error))  # joining again brings a fresh snapshot
            return
        self._blobs.review()
        self._ink_segments.review()
        if self._session.state.listing != listing:
            self.review()

    def _tap(self, news: Callable[[], Entry | Snapshot]) -> None:
        if tap := self._config.tap:
            tap(news(), self._clock.session_now)

    def _adopt(self, theirs: SessionLog, pong: sync.Pong | None) -> None:
        """Takes the primary's log and clock, and keeps the picture still if they nearly agree."""
        before = self._session.state
        shown = (
            before.timeline.position_at(self._clock.session_now)
            if self._session.is_playing
            else None
        )
        self._log.replace_with(theirs)
        if pong is None:
            return
        if theirs.head.session != before.session:
            self._clock.estimator.reset()
        now, drift = self._clock.estimator.add(
            pong.sent, pong.session_time, self._clock.now, pong.held
        )
        same_clock = abs(now - self._clock.session_now) < _ANOTHER_CLOCK_SECONDS
        if theirs.head.session == before.session and same_clock:
            self._clock_is_proven = True
            return
        self._clock.step(now, drift)
        if shown is not None and self._session.is_playing and theirs.head.listing == before.listing:
            ahead = shown - theirs.head.timeline.position_at(now)
            self._clock.step(now + ahead, drift)
            self._clock.steer(now, drift, playing=True)

    def _sample(self, pong: sync.Pong) -> None:
        if pong.sent < self._clock.awake_since:
            return  # its round trip would count the time that we were frozen
        now, drift = self._clock.estimator.add(pong.sent, pong.session_time, self._clock.now)
        if self._clock.estimator.is_settled:
            self._clock_is_proven = True
        elif self._clock_is_proven:
            # A few samples know less than a clock that has been right so far: it moves only as
            # far as this one proves it wrong.
            latest = pong.session_time + self._clock.now - pong.sent
            now = min(max(self._clock.session.target(self._clock.now), pong.session_time), latest)
            drift = self._clock.session.drift
        self._clock.steer(now, drift, playing=self._session.is_playing)

    def _keep_pinging(self) -> None:
        self._ping()
        estimator = self._clock.estimator
        # A crowd that all pinged fast would make the very jitter that it is trying to see through.
        crowded = len(self.line.successors) >= sync.LINE_LENGTH and estimator.is_settled
        interval = RESTING_INTERVAL if crowded else estimator.sample_interval
        self._timers.after(interval, self._keep_pinging)

    def _ping(self) -> None:
        self._pinged_at = self._clock.now
        self.link.send(sync.Ping(self._clock.now))
