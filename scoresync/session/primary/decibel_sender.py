"""Delivery to iPads and externals, which have no session clock and act when a message arrives."""

from collections.abc import Callable, Sequence
from functools import partial

from scoresync.protocol import decibel, osc
from scoresync.protocol.decibel import Status
from scoresync.protocol.framing import frame
from scoresync.protocol.osc import Message, message
from scoresync.session.connections.incoming import Guest
from scoresync.session.connections.link import Link
from scoresync.session.core import Core
from scoresync.session.timers import TimerGroup

MAX_LEAD = 0.5
"""One bad link may hold everybody's commands back by this much, and no more."""

_FOR_EXTERNALS_TOO = ("Control", "Status", "Tick", "Score")


class Audience:
    """Each message leaves so as to arrive at its time, and never overtakes an earlier one."""

    def __init__(self, core: Core, agenda: TimerGroup, ipads: Callable[[], list[Guest]]) -> None:
        self._core, self._agenda, self._ipads = core, agenda, ipads
        self._externals_due = core.now

    def announce(self, outgoing: Message | Status, at: float) -> None:
        """To whoever the routing table names for it, for session time `at`."""
        family = outgoing.family if isinstance(outgoing, Message) else "Status"
        if family != "External":
            self.tell_ipads(outgoing, at)
        if family == "External" or family in _FOR_EXTERNALS_TOO:
            self.tell_externals(outgoing, at)

    def tell_ipads(self, outgoing: Message | Status, at: float, only: Guest | None = None) -> None:
        self.tell_ipads_all([outgoing], at, only)

    def tell_ipads_all(
        self, outgoing: Sequence[Message | Status], at: float, only: Guest | None = None
    ) -> None:
        """They are encoded once for each version, unless they name a score."""
        core, shared = self._core, dict[int | None, bytes]()
        local_time = core.clock.local_time_of(at)
        plain = [m for m in outgoing if isinstance(m, Message) and m.address != "/Score/Load"]
        is_spelt = len(plain) < len(outgoing)
        letters: dict[float, list[tuple[Link, bytes]]] = {}
        for ipad in [only] if only else self._ipads():
            if is_spelt or ipad.version not in shared:
                is_as_given = not is_spelt and ipad.version == decibel.LATEST
                own = (m for each in outgoing for m in _for_ipad(ipad, each))
                shared[ipad.version] = b"".join(map(frame, plain if is_as_given else own))
            early = min(ipad.delay or 0.0, MAX_LEAD)
            ipad.due = max(local_time - early, ipad.due, core.now)
            letters.setdefault(ipad.due, []).append((ipad.link, shared[ipad.version]))
        for due, together in letters.items():
            self._agenda.at(due, partial(_write_all, together))

    def tell_externals(self, outgoing: Message | Status, at: float) -> None:
        core = self._core
        if not core.externals:
            return
        self._to_externals(outgoing, at)
        self._externals_due = max(self._core.clock.local_time_of(at), self._externals_due)
        self._agenda.at(self._externals_due, partial(self._to_externals, outgoing))

    def _to_externals(self, outgoing: Message | Status, at: float | None = None) -> None:
        """With a time, to those at other sites; and with none, to the rest."""
        core, packets = self._core, dict[int, bytes]()
        for endpoint, version in core.externals.items():
            if core.is_sent_ahead(endpoint) == (at is None):
                continue
            if version not in packets:
                packets[version] = osc.encode(
                    outgoing
                    if isinstance(outgoing, Message)
                    else decibel.status_message(outgoing, version)
                )
            core.send_datagram(endpoint, packets[version], at)


def _write_all(letters: list[tuple[Link, bytes]]) -> None:
    for link, data in letters:
        link.write(data)


def _for_ipad(ipad: Guest, outgoing: Message | Status) -> list[Message]:
    version = ipad.version or decibel.LATEST
    if isinstance(outgoing, Status):
        spelled = outgoing._replace(identity=ipad.spelling(outgoing.identity))
        outgoing = decibel.status_message(spelled, version)
    elif outgoing.address == "/Score/Load":
        outgoing = message(outgoing.address, *ipad.spelling(decibel.read_identity(outgoing)))
    return decibel.for_device(outgoing, version)
