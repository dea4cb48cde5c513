"""Who becomes the next primary: a secondary, and a line behind that.

`follower/election.py` is how the devices act on it once this primary is lost.
"""

import logging
from typing import NamedTuple
from weakref import WeakSet

from msgspec.structs import replace

from scoresync.protocol import arguments, sync
from scoresync.protocol.endpoints import Endpoint, is_nearby
from scoresync.protocol.osc import Message, message
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.externals import Externals
from scoresync.session.connections.incoming import Client
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.timers import TimerGroup
from scoresync.timing.silence import SILENCE_SECONDS

logger = logging.getLogger("scoresync")


ANSWER_SECONDS = 3.0
_TRIAL_SECONDS, _OBJECTION_SECONDS = 15.0, 60.0
MAX_MISSING = 32
# A server is looked for as long as the session lasts.
_MISSING_PLAYER_SECONDS = 3600
# After a takeover our own devices are a moment away, and make the better secondary.
_REGROUP_SECONDS = 0.3


class _Trial(NamedTuple):
    """A would-be secondary, and the members that have yet to reach it."""

    client: Client
    endpoint: Endpoint
    awaited: list[Client]


class LineOfSuccession:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        timers: TimerGroup,
        devices: ConnectedDevices,
        externals: Externals,
        missing: list[sync.Contact],
    ) -> None:
        self._config, self._clock, self._timers, self._devices = config, clock, timers, devices
        self._externals = externals
        self.missing = missing[-MAX_MISSING:]
        """Nodes of this session that are out of touch, and may be leading a part of it."""
        self.secondary: Client | None = None
        self._endpoint: Endpoint | None = None
        self._asked: Client | None = None
        self._blacklist: WeakSet[Client] = WeakSet()
        self._trial: _Trial | None = None
        self._objections: dict[tuple[Client, Client], float] = {}
        """Until when the first is taken to be out of the second's reach."""
        self._has_warned = False
        self._told_line: sync.Line | None = None
        self._told_externals: set[Endpoint] = set()
        self._regrouping_until = self._clock.now + (_REGROUP_SECONDS if len(missing) > 1 else 0)

    @property
    def successors(self) -> tuple[sync.Contact, ...]:
        """As the members were last told them, the secondary first."""
        return self._told_line.successors if self._told_line else ()

    def arrived(self, client: Client) -> None:
        if contact := client.contact:
            self.missing = [gone for gone in self.missing if not _is_same(gone, contact)]
        if client.is_ours and self._told_line == self._line():
            client.link.send_line(self._line())
        self.review()
        secondary = self.secondary
        if secondary and self._is_hidden(secondary, client):
            self._object(secondary, client)
        elif self._endpoint:
            client.link.send(_secondary_server(client, self._endpoint))

    def reached(self, member: Client, note: sync.Reached) -> None:
        tried = self._trial.client if self._trial else self.secondary
        if not (tried and tried.join and tried.join.node == note.node and member.contact):
            return
        if not note.succeeded:
            self._object(tried, member)
        elif self._trial:
            self._trial.awaited[:] = (each for each in self._trial.awaited if each is not member)
            self.review()

    def left(self, client: Client, *, on_purpose: bool) -> None:
        if client is self.secondary:
            self.secondary = self._endpoint = None
        if client is self._asked:
            self._asked = self._trial = None
        if (contact := client.contact) and (contact.is_server or not on_purpose):
            gone = replace(contact, since=self._clock.session_now)
            self.missing = [*self.missing, gone][-MAX_MISSING:]
        self.review()

    def answered(self, client: Client, answer: Message) -> None:
        """`/Server/SecondaryPort`."""
        if client is not self._asked or self._trial:
            return
        host = arguments.text(answer, 1, "address") if len(answer.args) > 1 else ""
        endpoint = client.listening_at(host, arguments.port(answer, 0))
        others = [m for m in self._devices.members if m is not client and m.contact]
        # Within one site it is named at once, and replaced if it proves to be out of reach.
        spans_sites = client.is_ours and any(each.link.is_far for each in (client, *others))
        trial = self._trial = _Trial(client, endpoint, others if spans_sites else [])
        for member in trial.awaited:
            member.link.send(_secondary_server(member, endpoint))
        self._timers.after(_TRIAL_SECONDS, lambda: self._end_trial(trial))
        self.review()

    def hand_over(self, winner: Endpoint) -> None:
        """Points every device at `winner`, before their links to this node close."""
        for client in self._devices.all:
            if client.is_ours:
                client.link.send(sync.Elsewhere(client.link.exported(winner)))
                continue
            if client in (self.secondary, self._asked):
                client.link.send(message("/Server/CancelSecondary"))
            client.link.send(_secondary_server(client, winner))

    def review(self) -> None:
        oldest = self._clock.session_now - _MISSING_PLAYER_SECONDS
        self.missing = [gone for gone in self.missing if gone.is_server or gone.since > oldest]
        self._objections = {
            pair: until
            for pair, until in self._objections.items()
            if all(client.link.is_open for client in pair)
            and (self.secondary or until > self._clock.now)
        }
        if self._trial and not any(member.link.is_open for member in self._trial.awaited):
            self._appoint(self._trial)
        if not (self.secondary or self._asked) and self._clock.now >= self._regrouping_until:
            self._ask()
        if self.secondary:
            self._tell_externals(self.secondary)
        self._tell_line()

    def _tell_line(self) -> None:
        line = self._line()
        if line != self._told_line:
            self._told_line = line
            for member in self._devices.members:
                member.link.send_line(line)

    def _ask(self) -> None:
        """Ours before iPads, since they keep the exact timeline; otherwise by registration."""
        devices, doubted = self._devices, {client for client, _ in self._objections}
        # An iPad could not lead those who talk only under the key.
        ipads = [] if self._config.admission.is_keyed else devices.ipads
        able = [
            g
            for g in (*devices.members, *ipads)
            if (g.contact or not g.is_ours) and g not in self._blacklist
        ]
        far = [member for member in devices.members if member.link.is_far]
        reachable = (
            g for g in able if g not in doubted and not any(self._is_hidden(g, m) for m in far)
        )
        asked = self._asked = next(reachable, None)
        if asked:
            asked.link.send(message("/Server/MakeSecondary"))
            wait = ANSWER_SECONDS + devices.patience_with(asked) * asked.link.is_far
            self._timers.after(wait, lambda: self._give_up_on(asked))
        elif able and not self._has_warned:
            self._has_warned = True
            logger.warning(
                "There is no secondary, as no device can be reached by all the others. If this "
                "server is lost, each site plays on by itself."
            )

    def _appoint(self, trial: _Trial) -> None:
        self.secondary, self._endpoint = trial.client, trial.endpoint
        self._asked, self._trial, self._told_externals, self._has_warned = None, None, set(), False
        logger.info("%s is the secondary: it takes over if this server is lost.", trial.client.name)
        self._tell_line()
        for device in self._devices.all:
            device.link.send(_secondary_server(device, trial.endpoint))

    def _is_hidden(self, client: Client, member: Client) -> bool:
        """At a private address, to a member at another site."""
        host = member.link.exported(client.link.peer).host
        return (
            member is not client
            and member.contact is not None
            and member.link.is_far
            and is_nearby(host)
        )

    def _object(self, client: Client, member: Client) -> None:
        logger.info(
            "%s cannot reach %s, so that will not be the secondary.", member.name, client.name
        )
        self._objections[client, member] = self._clock.now + _OBJECTION_SECONDS
        client.link.send(message("/Server/CancelSecondary"))
        self.secondary = self._endpoint = self._asked = self._trial = None
        self.review()

    def _end_trial(self, trial: _Trial) -> None:
        if trial is self._trial:
            self._object(trial.client, trial.awaited[0])

    def _give_up_on(self, client: Client) -> None:
        if client is self._asked and not self._trial:
            client.link.send(message("/Server/CancelSecondary"))
            self._blacklist.add(client)
            self._asked = None
            self.review()

    def _tell_externals(self, secondary: Client) -> None:
        current = set(self._externals.direct())
        for address, endpoints in (
            ("/Server/RegisteredExternals", current - self._told_externals),
            ("/Server/UnregisteredExternals", self._told_externals - current),
        ):
            if endpoints:
                fields = (f for e in sorted(endpoints) for f in secondary.link.exported(e))
                secondary.link.send(message(address, *fields))
        self._told_externals = current

    def _line(self) -> sync.Line:
        first = self._trial.client if self._trial else self.secondary
        doubted = {client for client, _ in self._objections}
        members = sorted(self._devices.members, key=lambda g: (g is not first, g in doubted))
        able = [client for client in members if client.join and client.join.port][
            : sync.LINE_LENGTH
        ]
        successors = tuple(filter(None, (client.contact for client in able)))
        patience = max(map(self._devices.patience_with, able), default=0.0)
        slack = max(round(patience - SILENCE_SECONDS), 0)
        return sync.Line(successors, tuple(self.missing), self._externals.direct(), slack)


def _secondary_server(recipient: Client, endpoint: Endpoint) -> Message:
    return message("/Server/SecondaryServer", *recipient.link.exported(endpoint))


def _is_same(gone: sync.Contact, here: sync.Contact) -> bool:
    restarted = gone.is_server and here.is_server and gone.name == here.name
    return restarted or gone.node == here.node or gone.endpoint == here.endpoint
