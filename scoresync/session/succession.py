"""The primary's preparations for its own loss: a secondary, and a line behind that."""

from weakref import WeakSet

from msgspec.structs import replace

from scoresync.protocol import arguments, sync
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message, message
from scoresync.session.company import Company
from scoresync.session.core import Core, log
from scoresync.session.lobby import Guest
from scoresync.session.timers import Agenda

ANSWER_SECONDS = 3.0
LINE_LENGTH = 16
MAX_MISSING = 32
# A server is looked for as long as the session lasts.
_MISSING_PLAYER_SECONDS = 3600
# After a takeover our own devices are a moment away, and make the better secondary.
_REGROUP_SECONDS = 0.3


class Succession:
    def __init__(
        self, core: Core, agenda: Agenda, company: Company, missing: list[sync.Contact]
    ) -> None:
        self._core, self._agenda, self._company = core, agenda, company
        self.missing = missing[-MAX_MISSING:]
        """Nodes of this session that are out of touch, and may be leading a part of it."""
        self.secondary: Guest | None = None
        self._endpoint: Endpoint | None = None
        self._asked: Guest | None = None
        self._blacklist: WeakSet[Guest] = WeakSet()
        self._told_line: sync.Line | None = None
        self._told_externals: set[Endpoint] = set()
        self._regrouping_until = core.now + (_REGROUP_SECONDS if len(missing) > 1 else 0)

    def arrived(self, guest: Guest) -> None:
        if contact := guest.contact:
            self.missing = [gone for gone in self.missing if not _is_same(gone, contact)]
        if self._endpoint:
            guest.link.send(_secondary_server(guest, self._endpoint))
        if guest.is_ours and self._told_line == self._line():
            self._send_line(guest, self._line())
        self.review()

    def left(self, guest: Guest, *, on_purpose: bool) -> None:
        if guest is self.secondary:
            self.secondary = self._endpoint = None
        if guest is self._asked:
            self._asked = None
        if (contact := guest.contact) and (contact.is_server or not on_purpose):
            gone = replace(contact, since=self._core.session_now)
            self.missing = [*self.missing, gone][-MAX_MISSING:]
        self.review()

    def answered(self, guest: Guest, answer: Message) -> None:
        """`/Server/SecondaryPort`."""
        if guest is not self._asked:
            return
        host = arguments.text(answer, 1, "address") if len(answer.args) > 1 else ""
        self._endpoint = guest.listening_at(host, arguments.port(answer, 0))
        self.secondary, self._asked, self._told_externals = guest, None, set()
        log.info("%s is the secondary: it takes over if this server is lost.", guest.name)
        for device in self._company.devices:
            device.link.send(_secondary_server(device, self._endpoint))
        self.review()

    def hand_over(self, winner: Endpoint) -> None:
        """Points every device at `winner`, before their links to this node close."""
        for guest in self._company.devices:
            if guest.is_ours:
                guest.link.send(sync.Elsewhere(guest.link.exported(winner)))
                continue
            if guest in (self.secondary, self._asked):
                guest.link.send(message("/Server/CancelSecondary"))
            guest.link.send(_secondary_server(guest, winner))

    def review(self) -> None:
        oldest = self._core.session_now - _MISSING_PLAYER_SECONDS
        self.missing = [gone for gone in self.missing if gone.is_server or gone.since > oldest]
        if not (self.secondary or self._asked) and self._core.now >= self._regrouping_until:
            self._ask()
        if self.secondary:
            self._tell_externals(self.secondary)
        line = self._line()
        if line != self._told_line:
            self._told_line = line
            for member in self._company.members:
                self._send_line(member, line)

    def _ask(self) -> None:
        """Ours before iPads, since they keep the exact timeline; otherwise by registration."""
        able = [guest for guest in self._company.members if guest.contact] + self._company.ipads
        asked = self._asked = next((guest for guest in able if guest not in self._blacklist), None)
        if asked:
            asked.link.send(message("/Server/MakeSecondary"))
            self._agenda.after(ANSWER_SECONDS, lambda: self._give_up_on(asked))

    def _give_up_on(self, guest: Guest) -> None:
        if guest is self._asked:
            guest.link.send(message("/Server/CancelSecondary"))
            self._blacklist.add(guest)
            self._asked = None
            self.review()

    def _tell_externals(self, secondary: Guest) -> None:
        current = set(self._core.externals)
        for address, endpoints in (
            ("/Server/RegisteredExternals", current - self._told_externals),
            ("/Server/UnregisteredExternals", self._told_externals - current),
        ):
            if endpoints:
                fields = (f for e in sorted(endpoints) for f in secondary.link.exported(e))
                secondary.link.send(message(address, *fields))
        self._told_externals = current

    def _line(self) -> sync.Line:
        members = sorted(self._company.members, key=lambda guest: guest is not self.secondary)
        able = [guest for guest in members if guest.join and guest.join.port][:LINE_LENGTH]
        successors = tuple(filter(None, (guest.contact for guest in able)))
        return sync.Line(successors, tuple(self.missing), tuple(self._core.externals))

    def _send_line(self, member: Guest, line: sync.Line) -> None:
        member.link.send(line.with_endpoints(member.link.exported))


def _secondary_server(recipient: Guest, endpoint: Endpoint) -> Message:
    return message("/Server/SecondaryServer", *recipient.link.exported(endpoint))


def _is_same(gone: sync.Contact, here: sync.Contact) -> bool:
    restarted = gone.is_server and here.is_server and gone.name == here.name
    return restarted or gone.node == here.node or gone.endpoint == here.endpoint
