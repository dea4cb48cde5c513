"""Sends a score's cues when their time comes: each one once, whoever leads.

After sending, the primary tells its devices how far it has got. The next primary starts from there,
so the cues that fell into a takeover come late instead of never.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product

from msgspec.structs import replace

from scoresync.protocol import osc, sync
from scoresync.protocol.endpoints import Endpoint, is_nearby
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.cues import WRITTEN
from scoresync.session.clock import NodeClock
from scoresync.session.connections.externals import Externals
from scoresync.session.connections.link import Link
from scoresync.session.log.cue_progress import CueProgress
from scoresync.session.primary.decibel_sender import DecibelSender
from scoresync.session.primary.devices import MAX_LEAD, THAW_SECONDS, ConnectedDevices
from scoresync.session.primary.replies import Replies
from scoresync.session.primary.score_datagrams import ScoreDatagrams
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import Timer, TimerGroup

_LOOK_AHEAD_SECONDS = 0.25
# Long enough for a takeover across the world.
_MOST_LATE_SECONDS = 10.0
# How long the last primary's externals are served while they have yet to register here.
_GRACE_SECONDS = 3.0
_FAULT_SECONDS = 5.0
_JUST_AFTER = 1e-6
_AHEAD_STEP_SECONDS = 0.01


class CueSender:
    def __init__(
        self,
        clock: NodeClock,
        timers: TimerGroup,
        session: SessionReader,
        cue_progress: CueProgress,
        devices: ConnectedDevices,
        externals: Externals,
        decibel: DecibelSender,
        datagrams: ScoreDatagrams,
        replies: Replies,
    ) -> None:
        self._clock, self._timers, self._session = clock, timers, session
        self._cue_progress, self._devices, self._externals = cue_progress, devices, externals
        self._decibel, self._datagrams, self._replies = decibel, datagrams, replies
        self._sent_until: dict[Link, float] = {}
        """For each node that holds cues for its own patches."""
        self._returned: dict[Link, tuple[float, float]] = {}
        """The same for one whose patches have yet to register again, and how long that may take."""
        self._timer: Timer | None = None
        self._ahead_timer: Timer | None = None
        self._inherited: tuple[Endpoint, ...] = ()
        self._grace_until = self._quiet_until = self._faulted_at = -math.inf

    def start(self, inherited: tuple[Endpoint, ...]) -> None:
        self._inherited = tuple({endpoint for endpoint in inherited if is_nearby(endpoint.host)})
        self._grace_until = self._clock.now + _GRACE_SECONDS
        self.review()

    def stalled(self) -> None:
        if self._devices.all:
            self._quiet_until = self._clock.now + THAW_SECONDS

    def review(self) -> None:
        """Call it when the transport has changed."""
        now = self._clock.session_now
        if self._timer:
            self._timer.cancel()
        if self._clock.now < self._quiet_until:
            self._timer = self._timers.at(self._quiet_until, self.review)
            return
        self._send_ahead()
        start = max(self._cue_progress.until, now - _MOST_LATE_SECONDS)
        due = [cue for _, cue in self._cues(start, now)]
        # The last primary may have sent this node's patches their cues for a moment yet to come.
        self._cue_progress.restart_at(now if start > now + 2 * MAX_LEAD else max(start, now))
        for cue in due:
            self._send(cue)
        if due:
            self._devices.tell_members(sync.Cued(now))
        changes = (s.timeline.at for s in self._session.states() if s.timeline.at > now)
        wake = min(next(changes, math.inf), now + _LOOK_AHEAD_SECONDS)
        wake = next((at + _JUST_AFTER for at, _ in self._cues(now, wake)), wake)
        local = max(self._clock.local_time_of(wake), self._clock.now + _JUST_AFTER)
        self._timer = self._timers.at(local, self.review)

    def take_up(self, link: Link, cued_until: float) -> None:
        """A node has come back, whose patches had their cues that far."""
        self._returned[link] = cued_until, self._clock.now + _GRACE_SECONDS

    def _send_ahead(self) -> None:
        """Patches at other sites get their cues one lead early, and their nodes hold them."""
        patches = dict[Link, list[Endpoint]]()
        if self._ahead_timer:
            self._ahead_timer.cancel()
        for endpoint in self._externals:
            if (link := self._externals.relay_of(endpoint)) and link.keeps_time:
                patches.setdefault(link, []).append(endpoint)
        earliest, end = (
            self._clock.session_now - _MOST_LATE_SECONDS,
            self._clock.session_now + self._devices.lead,
        )
        for link, (cued_until, expires) in list(self._returned.items()):
            if link in patches or self._clock.now > expires:
                self._sent_until[link] = cued_until
                del self._returned[link]
        starts = {link: self._sent_until.get(link, self._cue_progress.until) for link in patches}
        self._sent_until = {link: max(start, end) for link, start in starts.items()}
        between = cache(lambda start: list(self._cues(max(start, earliest), end)))
        for link, start in starts.items():
            heard = [(at, each) for at, cue in between(start) if (each := _for_externals(cue))]
            for (at, cue), endpoint in product(heard, patches[link]):
                self._externals.send_packet(endpoint, osc.encode(cue), at)
            if heard:
                link.send(sync.Cued(end))
        if patches:
            self._ahead_timer = self._timers.after(_AHEAD_STEP_SECONDS, self._send_ahead)

    def _cues(self, start: float, end: float) -> Iterator[tuple[float, Message]]:
        """With their session times. Each stretch of one timeline is asked for in its last state."""
        every = self._session.states()
        # One that lasts no time is only half of a change, such as a new rate without its duration.
        lasting = (a for a, b in pairwise(every) if a is every[0] or a.changed_at != b.changed_at)
        states = [*lasting, every[-1]]
        for state, after in zip(states, (*states[1:], None), strict=True):
            timeline = state.timeline
            is_over = after is None or after.timeline is not timeline or after.changed_at > end
            if not is_over or (state is not states[0] and state.changed_at > end):
                continue
            renderer = self._session.renderer_of(state.listing)
            first = timeline.position_at(start)
            last = timeline.position_at(min(end, after.changed_at if after else end))
            if renderer is None or first >= last:
                continue
            try:
                cues = renderer.cues(
                    replace(state.conditions, journal=self._session.journal), first, last
                )
                yield from ((timeline.time_of(position), cue) for position, cue in cues)
            except ProtocolError as error:
                if self._clock.now > self._faulted_at + _FAULT_SECONDS:
                    self._faulted_at = self._clock.now
                    self._replies.score_refused(error)

    def _send(self, cue: Message) -> None:
        heard = _for_externals(cue)
        if heard is None and cue.address == WRITTEN:
            host, port, address, *args = cue.args
            assert isinstance(host, str) and isinstance(port, int)
            if refusal := self._datagrams.send(
                host, port, Message(str(address), tuple(args)), self._clock.session_now
            ):
                self._replies.score_refused(ProtocolError(refusal))
        elif heard is None:
            self._decibel.tell_ipads(cue, self._clock.session_now)
        else:
            self._tell_externals(heard)

    def _tell_externals(self, cue: Message) -> None:
        endpoints = [
            endpoint for endpoint in self._externals if not self._externals.is_sent_ahead(endpoint)
        ]
        if self._clock.now < self._grace_until:
            # By port, since one patch may be known here by another of its machine's addresses.
            back = {endpoint.port for endpoint in endpoints}
            hosts = {endpoint.host for endpoint in endpoints} - {e.host for e in self._inherited}
            endpoints += [
                endpoint
                for endpoint in self._inherited
                if endpoint not in self._externals and not (hosts and endpoint.port in back)
            ]
        packet = osc.encode(cue)
        for endpoint in endpoints:
            self._externals.send_packet(endpoint, packet)


def _for_externals(cue: Message) -> Message | None:
    if cue.address == WRITTEN:
        return None if cue.args[0] else Message(str(cue.args[2]), cue.args[3:])
    return cue if cue.family == "External" else None
