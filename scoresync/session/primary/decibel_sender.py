"""Delivery to iPads and externals, which have no session clock and act when a message arrives."""

import math
from collections.abc import Sequence
from functools import partial
from weakref import WeakKeyDictionary

from scoresync.protocol import decibel, osc
from scoresync.protocol.decibel import Status
from scoresync.protocol.framing import frame
from scoresync.protocol.osc import Message, message
from scoresync.session.clock import NodeClock
from scoresync.session.connections.externals import Externals
from scoresync.session.connections.incoming import Client
from scoresync.session.connections.link import Link
from scoresync.session.primary.devices import MAX_LEAD, ConnectedDevices
from scoresync.session.timers import TimerGroup

_FOR_EXTERNALS_TOO = ("Control", "Status", "Tick", "Score")


class DecibelSender:
    """Each message leaves so as to arrive at its time, and never overtakes an earlier one."""

    def __init__(
        self, clock: NodeClock, timers: TimerGroup, devices: ConnectedDevices, externals: Externals
    ) -> None:
        self._clock, self._timers, self._devices = clock, timers, devices
        self._externals = externals
        self._externals_due = clock.now
        self._due: WeakKeyDictionary[Client, float] = WeakKeyDictionary()
        """For each iPad: the local time of the last message that waits to be sent to it."""

    def announce(self, outgoing: Message | Status, at: float) -> None:
        """To whoever the routing table names for it, for session time `at`."""
        family = outgoing.family if isinstance(outgoing, Message) else "Status"
        if family != "External":
            self.tell_ipads(outgoing, at)
        if family == "External" or family in _FOR_EXTERNALS_TOO:
            self.tell_externals(outgoing, at)

    def tell_ipads(self, outgoing: Message | Status, at: float, only: Client | None = None) -> None:
        self.tell_ipads_all([outgoing], at, only)

    def tell_ipads_all(
        self, outgoing: Sequence[Message | Status], at: float, only: Client | None = None
    ) -> None:
        """They are encoded once for each version, unless they name a score."""
        shared = dict[int | None, bytes]()
        local_time = self._clock.local_time_of(at)
        plain = [m for m in outgoing if isinstance(m, Message) and m.address != "/Score/Load"]
        is_spelt = len(plain) < len(outgoing)
        writes: dict[float, list[tuple[Link, bytes]]] = {}
        for ipad in [only] if only else self._devices.ipads:
            if is_spelt or ipad.version not in shared:
                is_as_given = not is_spelt and ipad.version == decibel.LATEST
                own = (m for each in outgoing for m in _for_ipad(ipad, each))
                shared[ipad.version] = b"".join(map(frame, plain if is_as_given else own))
            early = min(ipad.delay or 0.0, MAX_LEAD)
            self._due[ipad] = max(
                local_time - early, self._due.get(ipad, -math.inf), self._clock.now
            )
            writes.setdefault(self._due[ipad], []).append((ipad.link, shared[ipad.version]))
        for due, together in writes.items():
            self._timers.at(due, partial(_write_all, together))

    def tell_externals(self, outgoing: Message | Status, at: float) -> None:
        if not self._externals:
            return
        self._to_externals(outgoing, at)
        self._externals_due = max(self._clock.local_time_of(at), self._externals_due)
        self._timers.at(self._externals_due, partial(self._to_externals, outgoing))

    def _to_externals(self, outgoing: Message | Status, at: float | None = None) -> None:
        """With a time, to those at other sites; and with none, to the rest."""
        packets = dict[int, bytes]()
        for endpoint, version in self._externals.versions():
            if self._externals.is_sent_ahead(endpoint) == (at is None):
                continue
            if version not in packets:
                packets[version] = osc.encode(
                    outgoing
                    if isinstance(outgoing, Message)
                    else decibel.status_message(outgoing, version)
                )
            self._externals.send_packet(endpoint, packets[version], at)


def _write_all(writes: list[tuple[Link, bytes]]) -> None:
    for link, data in writes:
        link.write(data)


def _for_ipad(ipad: Client, outgoing: Message | Status) -> list[Message]:
    version = ipad.version or decibel.LATEST
    if isinstance(outgoing, Status):
        spelled = outgoing._replace(identity=ipad.spelling(outgoing.identity))
        outgoing = decibel.status_message(spelled, version)
    elif outgoing.address == "/Score/Load":
        outgoing = message(outgoing.address, *ipad.spelling(decibel.read_identity(outgoing)))
    return decibel.for_device(outgoing, version)
