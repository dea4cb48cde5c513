"""A primary's watch for other primaries that it should merge with.

Only the side that dialled ever gives way, as only it has proved that it can reach the other.
The side that was dialled, if it should give way, dials back.
"""

from collections.abc import Callable
from typing import Literal

from scoresync.protocol import decibel, refusals, sync
from scoresync.protocol.decibel import Identity, Status
from scoresync.protocol.endpoints import Endpoint, imported
from scoresync.protocol.osc import Message
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.incoming import Guest
from scoresync.session.core import Core
from scoresync.session.log.state import NEVER
from scoresync.session.primary.devices import Company
from scoresync.session.primary.line_of_succession import Succession
from scoresync.session.primary.merge_rules import gives_way
from scoresync.session.timers import TimerGroup

_RETRY_SECONDS = 1.0
_PROBE_SECONDS = 2.5
_MOST_PROBES = 64
# After a freeze, time for the sockets to show who is still there.
_THAW_SECONDS = 0.25
_DESERTED_SECONDS = 10.0
_JUST_STARTED_SECONDS = 10.0
# A server is gone for up to this long before it is listed as missing.
_NOTICING_SECONDS = 5.0

_Expected = Literal["ours", "former leader", "stranger"]


class Rivals:
    def __init__(
        self,
        core: Core,
        agenda: TimerGroup,
        company: Company,
        succession: Succession,
        give_way: Callable[[Dial], None],
    ) -> None:
        self._core, self._agenda = core, agenda
        self._company, self._succession, self._give_way = company, succession, give_way
        self._probes: dict[Dial, _Expected] = {}
        self._claims: dict[Dial, sync.Claim] = {}
        self._rest_until: dict[Endpoint, float] = {}
        self._awaited: list[str] = []
        self._thawing_until = self._deserted_until = core.now

    def close(self) -> None:
        for dial in list(self._probes):
            self._end(dial)

    def stalled(self) -> None:
        """If the secondary turns out to have left meanwhile, it has taken over."""
        secondary = self._succession.secondary
        self._thawing_until = self._core.now + _THAW_SECONDS
        self.close()

        def judge() -> None:
            if secondary and not secondary.link.is_open:
                self._deserted_until = self._core.now + _DESERTED_SECONDS
            self.review()

        self._agenda.at(self._thawing_until, judge)

    def defer(self) -> None:
        """For a while, any other primary of this session knows better."""
        self._deserted_until = self._core.now + _DESERTED_SECONDS
        self.review()

    def review(self) -> None:
        core = self._core
        self._rest_until = {e: until for e, until in self._rest_until.items() if until > core.now}
        for dial in [
            d
            for d in self._probes
            if core.now
            > max(d.started_at, min(d.link.heard_at, d.started_at + 2 * _PROBE_SECONDS))
            + _PROBE_SECONDS
        ]:
            self._end(dial)
        for contact in self._succession.missing:
            self._probe(contact.endpoint, "ours" if contact.node else "former leader")
        ipad = next((s for s in core.sightings.values() if s.node is None), None)
        if ipad and core.state.casual and not core.listings():
            core.tell_user(f"{ipad.name} is an iPad: to join it, start with the score's file.")
        for sighting in core.sightings.values():
            if sighting.node is None and not self._would_join_ipad(sighting.plays):
                continue
            if sighting.node != core.config.node:
                for endpoint in sighting.endpoints:
                    self._probe(endpoint, "ours" if sighting.node else "stranger")

    def challenged(self, guest: Guest, theirs: sync.Claim) -> None:
        if self._core.now < self._thawing_until:
            guest.link.send(sync.Elsewhere(None))
            return
        endpoint = Endpoint(guest.link.peer.host, theirs.port)
        self._recognise(theirs, endpoint)
        mine = self._claim()
        guest.link.send(mine)
        if gives_way(mine, theirs):
            self._rest_until.pop(endpoint, None)
            self._probe(endpoint, "ours")

    def dial_registered(self, dial: Dial) -> None:
        if dial.node:
            self._claims[dial] = self._claim()
            dial.link.send(self._claims[dial])
        elif self._probes[dial] == "ours":
            self._end(dial)
        else:
            dial.ask_status()

    def dial_message(self, dial: Dial, incoming: Message | sync.Sync) -> None:
        if isinstance(incoming, sync.Claim) and dial in self._claims:
            self._recognise(incoming, dial.endpoint)
            # Our own claim may have grown stale while it travelled.
            yields = gives_way(self._claims[dial], incoming) and gives_way(self._claim(), incoming)
            self._conclude(dial, yields)
        elif isinstance(incoming, sync.Elsewhere):
            self._end(dial)
            if incoming.primary:
                self._probe(imported(incoming.primary, dial.link.peer.host), "former leader")
        elif isinstance(incoming, Message) and incoming.address == "/Status" and not dial.node:
            status = decibel.read_status(incoming)
            self._conclude(dial, self._gives_way_to_ipad(status, self._probes[dial]))

    def dial_failed(self, dial: Dial, reason: str) -> None:
        self._end(dial)
        if reason in refusals.OF_KEYS:
            self._rest_until[dial.endpoint] = self._core.now + refusals.RETRY_SECONDS
            if self._core.state.casual and not self._core.listings():
                self._core.tell_user(f"Cannot join {dial.endpoint}: {reason}.")

    def _probe(self, endpoint: Endpoint, expected: _Expected) -> None:
        busy = endpoint in self._rest_until or any(d.endpoint == endpoint for d in self._probes)
        if not busy and self._core.now >= self._thawing_until and len(self._probes) < _MOST_PROBES:
            self._probes[Dial(self._core, endpoint, self, eager=expected == "ours")] = expected

    def _conclude(self, dial: Dial, yields: bool) -> None:
        if yields:
            del self._probes[dial]
            self._give_way(dial)
        else:
            self._end(dial)

    def _end(self, dial: Dial) -> None:
        dial.link.close()
        self._probes.pop(dial, None)
        self._claims.pop(dial, None)
        self._rest_until[dial.endpoint] = self._core.now + _RETRY_SECONDS

    def _recognise(self, theirs: sync.Claim, endpoint: Endpoint) -> None:
        """A server that started after ours was lost, at its address or by its name, is ours."""
        started = self._core.session_now - theirs.age
        if theirs.is_server and theirs.node not in self._awaited:
            for gone in self._succession.missing:
                same = gone.endpoint == endpoint or gone.name == theirs.name
                if gone.is_server and same and started > gone.since - _NOTICING_SECONDS:
                    self._awaited = [*self._awaited[-7:], theirs.node]
                    return

    def _claim(self) -> sync.Claim:
        core, state = self._core, self._core.state
        wanted = Identity(core.config.wanted_score) if core.config.wanted_score else None
        return sync.Claim(
            node=core.config.node,
            name=core.config.name,
            port=core.config.port,
            session=state.session,
            term=core.ledger.term,
            size=1 + len(self._company.present()),
            age=core.now - core.started_at,
            commanded_at=state.commanded_at,
            is_server=core.config.is_server,
            casual=state.casual,
            under_way=core.is_under_way,
            deserted=core.now < self._deserted_until,
            score=state.listing.identity if state.listing else wanted,
            set_list=tuple(listing.identity for listing in core.listings()),
            awaited=tuple(self._awaited),
        )

    def _would_join_ipad(self, plays: Callable[[str], bool]) -> bool:
        core = self._core
        is_new = core.state.commanded_at == NEVER and not self._company.devices
        just_started = is_new and core.now < core.started_at + _JUST_STARTED_SECONDS
        idle = just_started or (core.state.casual and not core.is_under_way)
        return idle and any(plays(listing.identity.name) for listing in core.listings())

    def _gives_way_to_ipad(self, status: Status, expected: _Expected) -> bool:
        core = self._core
        if not any(status.identity.matches(listing.identity) for listing in core.listings()):
            return False
        if expected == "stranger":
            return not core.is_under_way and (core.state.casual or status.motion == "playing")
        if status.motion == "playing":
            return True
        # An iPad that stands at the start has most likely been restarted, and must not stop us.
        restarted = status.motion == "stopped" and status.location <= 0
        return not self._company.ipads and not (restarted and core.is_under_way)
