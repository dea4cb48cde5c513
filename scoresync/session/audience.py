"""Delivery to iPads and externals, which have no session clock and act when a message arrives."""

from collections.abc import Callable
from functools import partial
from weakref import WeakKeyDictionary

from scoresync.protocol import decibel, osc
from scoresync.protocol.decibel import Status
from scoresync.protocol.osc import Message, message
from scoresync.session.core import Core
from scoresync.session.lobby import Guest
from scoresync.session.timers import Agenda

MAX_LEAD = 0.5
"""One bad link may hold everybody's commands back by this much, and no more."""

_FOR_EXTERNALS_TOO = ("Control", "Status", "Tick", "Score")


class Audience:
    """Each message leaves so as to arrive at its time, and never overtakes an earlier one."""

    def __init__(self, core: Core, agenda: Agenda, ipads: Callable[[], list[Guest]]) -> None:
        self._core, self._agenda, self._ipads = core, agenda, ipads
        self._ipad_due: WeakKeyDictionary[Guest, float] = WeakKeyDictionary()
        self._externals_due = core.now

    def announce(self, outgoing: Message | Status, at: float) -> None:
        """To whoever the routing table names for it, for session time `at`."""
        family = outgoing.family if isinstance(outgoing, Message) else "Status"
        if family != "External":
            self.tell_ipads(outgoing, at)
        if family == "External" or family in _FOR_EXTERNALS_TOO:
            self.tell_externals(outgoing, at)

    def tell_ipads(self, outgoing: Message | Status, at: float, only: Guest | None = None) -> None:
        local_time = self._core.clock.local_time_of(at)
        for ipad in [only] if only else self._ipads():
            early = min(ipad.delay or 0.0, MAX_LEAD)
            due = max(local_time - early, self._ipad_due.get(ipad, self._core.now))
            self._ipad_due[ipad] = due
            self._agenda.at(due, partial(self._to_ipad, ipad, outgoing))

    def tell_externals(self, outgoing: Message | Status, at: float) -> None:
        self._externals_due = max(self._core.clock.local_time_of(at), self._externals_due)
        self._agenda.at(self._externals_due, partial(self._to_externals, outgoing))

    def _to_ipad(self, ipad: Guest, outgoing: Message | Status) -> None:
        version = ipad.version or decibel.LATEST
        if isinstance(outgoing, Status):
            spelled = outgoing._replace(identity=ipad.spelling(outgoing.identity))
            outgoing = decibel.status_message(spelled, version)
        elif outgoing.address == "/Score/Load":
            outgoing = message(outgoing.address, *ipad.spelling(decibel.read_identity(outgoing)))
        for translated in decibel.for_device(outgoing, version):
            ipad.link.send(translated)

    def _to_externals(self, outgoing: Message | Status) -> None:
        packets: dict[int, bytes] = {}
        for endpoint, version in self._core.externals.items():
            if version not in packets:
                packets[version] = osc.encode(
                    outgoing
                    if isinstance(outgoing, Message)
                    else decibel.status_message(outgoing, version)
                )
            self._core.network.send_datagram(endpoint, packets[version])
