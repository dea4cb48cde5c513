"""Sends a score's cues when their time comes: each one once, whoever leads.

After sending, the primary tells its devices how far it has got. The next primary starts from there,
so the cues that fell into a takeover come late instead of never.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from msgspec.structs import replace

from scoresync.protocol import osc, sync
from scoresync.protocol.endpoints import Endpoint, is_nearby
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.session.audience import Audience
from scoresync.session.company import Company
from scoresync.session.core import Core
from scoresync.session.timers import Agenda, Timer

_LOOK_AHEAD_SECONDS = 0.25
_MOST_LATE_SECONDS = 5.0
# How long the last primary's externals are served while they have yet to register here.
_GRACE_SECONDS = 3.0
# A primary that was frozen must first find out whether another has been sending meanwhile.
THAW_SECONDS = 1.5
_FAULT_SECONDS = 5.0
_JUST_AFTER = 1e-6


class Herald:
    def __init__(
        self,
        core: Core,
        agenda: Agenda,
        company: Company,
        audience: Audience,
        report: Callable[[ProtocolError], None],
    ) -> None:
        self._core, self._agenda = core, agenda
        self._company, self._audience, self._report = company, audience, report
        self._timer: Timer | None = None
        self._inherited: tuple[Endpoint, ...] = ()
        self._grace_until = self._quiet_until = self._faulted_at = -math.inf

    def start(self, inherited: tuple[Endpoint, ...]) -> None:
        self._inherited = tuple({endpoint for endpoint in inherited if is_nearby(endpoint.host)})
        self._grace_until = self._core.now + _GRACE_SECONDS
        self.review()

    def stalled(self) -> None:
        if self._company.devices:
            self._quiet_until = self._core.now + THAW_SECONDS

    def review(self) -> None:
        """Call it when the transport has changed."""
        core, now = self._core, self._core.session_now
        if self._timer:
            self._timer.cancel()
        if core.now < self._quiet_until:
            self._timer = self._agenda.at(self._quiet_until, self.review)
            return
        start = min(max(core.cued_until, now - _MOST_LATE_SECONDS), now)
        due = [cue for _, cue in self._cues(start, now)]
        core.cued_until = now
        for cue in due:
            self._send(cue)
        if due:
            self._company.tell_members(sync.Cued(now))
        changes = (s.timeline.at for s in core.ledger.states() if s.timeline.at > now)
        wake = min(next(changes, math.inf), now + _LOOK_AHEAD_SECONDS)
        wake = next((at + _JUST_AFTER for at, _ in self._cues(now, wake)), wake)
        local = max(core.clock.local_time_of(wake), core.now + _JUST_AFTER)
        self._timer = self._agenda.at(local, self.review)

    def _cues(self, start: float, end: float) -> Iterator[tuple[float, Message]]:
        """With their session times. Each stretch of one timeline is asked for in its last state."""
        core, every = self._core, self._core.ledger.states()
        # One that lasts no time is only half of a change, such as a new rate without its duration.
        lasting = (a for a, b in pairwise(every) if a is every[0] or a.changed_at != b.changed_at)
        states = [*lasting, every[-1]]
        for state, after in zip(states, (*states[1:], None), strict=True):
            timeline = state.timeline
            is_over = after is None or after.timeline is not timeline or after.changed_at > end
            if not is_over or (state is not states[0] and state.changed_at > end):
                continue
            renderer = core.shelf.renderer(state.listing) if state.listing else None
            first = timeline.position_at(start)
            last = timeline.position_at(min(end, after.changed_at if after else end))
            if renderer is None or first >= last:
                continue
            try:
                cues = renderer.cues(replace(state.conditions, journal=core.journal), first, last)
                yield from ((timeline.time_of(position), cue) for position, cue in cues)
            except ProtocolError as error:
                if core.now > self._faulted_at + _FAULT_SECONDS:
                    self._faulted_at = core.now
                    self._report(error)

    def _send(self, cue: Message) -> None:
        core = self._core
        if cue.family != "External":
            self._audience.tell_ipads(cue, core.session_now)
            return
        endpoints = list(core.externals)
        if core.now < self._grace_until:
            # By port, since one patch may be known here by another of its machine's addresses.
            back = {endpoint.port for endpoint in endpoints}
            hosts = {endpoint.host for endpoint in endpoints} - {e.host for e in self._inherited}
            endpoints += [
                endpoint
                for endpoint in self._inherited
                if endpoint not in core.externals and not (hosts and endpoint.port in back)
            ]
        packet = osc.encode(cue)
        for endpoint in endpoints:
            core.network.send_datagram(endpoint, packet)
