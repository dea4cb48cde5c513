"""A primary's watch for other primaries that it should merge with.

Only the side that dialled ever gives way, as only it has proved that it can reach the other.
The side that was dialled, if it should give way, dials back.
"""

from collections.abc import Callable, Mapping
from typing import Literal

from scoresync.protocol import decibel, refusals, sync
from scoresync.protocol.decibel import Identity, Status
from scoresync.protocol.endpoints import Endpoint, imported
from scoresync.protocol.osc import Message
from scoresync.protocol.service_names import Sighting
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.dial import Dial, Dialler
from scoresync.session.connections.incoming import Client
from scoresync.session.log.state import NEVER
from scoresync.session.notices import Notices
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.primary.line_of_succession import LineOfSuccession
from scoresync.session.primary.merge_rules import gives_way
from scoresync.session.session_reader import SessionReader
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


class Merging:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        timers: TimerGroup,
        notices: Notices,
        session: SessionReader,
        dialler: Dialler,
        sightings: Mapping[str, Sighting],
        devices: ConnectedDevices,
        succession: LineOfSuccession,
        give_way: Callable[[Dial], None],
    ) -> None:
        self._config, self._clock, self._timers, self._notices = config, clock, timers, notices
        self._session, self._dialler, self._sightings = session, dialler, sightings
        self._devices, self._succession, self._give_way = devices, succession, give_way
        self._probes: dict[Dial, _Expected] = {}
        self._claims: dict[Dial, sync.Claim] = {}
        self._rest_until: dict[Endpoint, float] = {}
        self._awaited: list[str] = []
        self._thawing_until = self._deserted_until = self._clock.now

    def close(self) -> None:
        for dial in list(self._probes):
            self._end(dial)

    def stalled(self) -> None:
        """If the secondary turns out to have left meanwhile, it has taken over."""
        secondary = self._succession.secondary
        self._thawing_until = self._clock.now + _THAW_SECONDS
        self.close()

        def judge() -> None:
            if secondary and not secondary.link.is_open:
                self._deserted_until = self._clock.now + _DESERTED_SECONDS
            self.review()

        self._timers.at(self._thawing_until, judge)

    def defer(self) -> None:
        """For a while, any other primary of this session knows better."""
        self._deserted_until = self._clock.now + _DESERTED_SECONDS
        self.review()

    def review(self) -> None:
        self._rest_until = {
            e: until for e, until in self._rest_until.items() if until > self._clock.now
        }
        for dial in [
            d
            for d in self._probes
            if self._clock.now
            > max(d.started_at, min(d.link.heard_at, d.started_at + 2 * _PROBE_SECONDS))
            + _PROBE_SECONDS
        ]:
            self._end(dial)
        for contact in self._succession.missing:
            self._probe(contact.endpoint, "ours" if contact.node else "former leader")
        ipad = next((s for s in self._sightings.values() if s.node is None), None)
        if ipad and self._session.state.casual and not self._session.listings():
            self._notices.tell_user(
                f"{ipad.name} is an iPad: to join it, start with the score's file."
            )
        for sighting in self._sightings.values():
            if sighting.node is None and not self._would_join_ipad(sighting.plays):
                continue
            if sighting.node != self._config.node:
                for endpoint in sighting.endpoints:
                    self._probe(endpoint, "ours" if sighting.node else "stranger")

    def challenged(self, client: Client, theirs: sync.Claim) -> None:
        if self._clock.now < self._thawing_until:
            client.link.send(sync.Elsewhere(None))
            return
        endpoint = Endpoint(client.link.peer.host, theirs.port)
        self._recognise(theirs, endpoint)
        mine = self._claim()
        client.link.send(mine)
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
            self._rest_until[dial.endpoint] = self._clock.now + refusals.RETRY_SECONDS
            if self._session.state.casual and not self._session.listings():
                self._notices.tell_user(f"Cannot join {dial.endpoint}: {reason}.")

    def _probe(self, endpoint: Endpoint, expected: _Expected) -> None:
        busy = endpoint in self._rest_until or any(d.endpoint == endpoint for d in self._probes)
        if not busy and self._clock.now >= self._thawing_until and len(self._probes) < _MOST_PROBES:
            self._probes[self._dialler.dial(endpoint, self, eager=expected == "ours")] = expected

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
        self._rest_until[dial.endpoint] = self._clock.now + _RETRY_SECONDS

    def _recognise(self, theirs: sync.Claim, endpoint: Endpoint) -> None:
        """A server that started after ours was lost, at its address or by its name, is ours."""
        started = self._clock.session_now - theirs.age
        if theirs.is_server and theirs.node not in self._awaited:
            for gone in self._succession.missing:
                same = gone.endpoint == endpoint or gone.name == theirs.name
                if gone.is_server and same and started > gone.since - _NOTICING_SECONDS:
                    self._awaited = [*self._awaited[-7:], theirs.node]
                    return

    def _claim(self) -> sync.Claim:
        state = self._session.state
        wanted = Identity(self._config.wanted_score) if self._config.wanted_score else None
        return sync.Claim(
            node=self._config.node,
            name=self._config.name,
            port=self._config.port,
            session=state.session,
            term=self._session.term,
            size=1 + len(self._devices.present()),
            age=self._clock.now - self._clock.started_at,
            commanded_at=state.commanded_at,
            is_server=self._config.is_server,
            casual=state.casual,
            under_way=self._session.is_under_way,
            deserted=self._clock.now < self._deserted_until,
            score=state.listing.identity if state.listing else wanted,
            set_list=tuple(listing.identity for listing in self._session.listings()),
            awaited=tuple(self._awaited),
        )

    def _would_join_ipad(self, plays: Callable[[str], bool]) -> bool:
        is_new = self._session.state.commanded_at == NEVER and not self._devices.all
        just_started = is_new and self._clock.now < self._clock.started_at + _JUST_STARTED_SECONDS
        idle = just_started or (self._session.state.casual and not self._session.is_under_way)
        return idle and any(plays(listing.identity.name) for listing in self._session.listings())

    def _gives_way_to_ipad(self, status: Status, expected: _Expected) -> bool:
        if not any(
            status.identity.matches(listing.identity) for listing in self._session.listings()
        ):
            return False
        if expected == "stranger":
            return not self._session.is_under_way and (
                self._session.state.casual or status.motion == "playing"
            )
        if status.motion == "playing":
            return True
        # An iPad that stands at the start has most likely been restarted, and must not stop us.
        restarted = status.motion == "stopped" and status.location <= 0
        return not self._devices.ipads and not (restarted and self._session.is_under_way)
