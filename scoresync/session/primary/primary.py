"""The role of the node that leads."""

from functools import partial
from itertools import islice

from scoresync.protocol import decibel, sync
from scoresync.protocol.endpoints import Endpoint, is_nearby
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.connections import externals
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.incoming import Guest, Lobby
from scoresync.session.connections.link import Link, framed
from scoresync.session.core import Core, logger
from scoresync.session.log.session_log import SessionLog, Snapshot, Summary, from_wire, to_wire
from scoresync.session.primary.devices import Company
from scoresync.session.primary.line_of_succession import LINE_LENGTH, Succession
from scoresync.session.primary.merging import Rivals
from scoresync.session.primary.replayer import Replayer
from scoresync.session.primary.router import Router, Sender
from scoresync.session.role import ConnectionStatus, Inheritance, Transitions, gateways_of
from scoresync.session.transfer.journal_replica import Channel, Copyist
from scoresync.session.transfer.package_transfer import Courier

_REVIEW_SECONDS = 0.25
# An iPad connects to a new secondary by itself, but must be given time to.
_IPAD_HAND_OVER_SECONDS = 1.0
_CALLED_AT_ONCE, _CALLING_SECONDS = 16, 0.4
_SAID_GOODBYE = "it was closed"


class Primary:
    leads, is_secondary = True, False

    def __init__(
        self,
        core: Core,
        lobby: Lobby,
        courier: Courier,
        copyist: Copyist,
        transitions: Transitions,
        inheritance: Inheritance,
    ) -> None:
        self._core, self._lobby, self._courier, self._copyist = core, lobby, courier, copyist
        self._transitions, self._inheritance = transitions, inheritance
        agenda = self._agenda = core.agenda()
        company = self._company = Company(core)
        self._succession = Succession(core, agenda, company, list(inheritance.missing))
        self._router = Router(core, agenda, company, self._succession)
        self._rivals = Rivals(core, agenda, company, self._succession, self._give_way)
        self._inherited_number = core.ledger.number

    def start(self) -> None:
        core = self._core
        core.inherited_hosts = {
            endpoint.host for endpoint in self._inheritance.externals if is_nearby(endpoint.host)
        }
        for external in dict.fromkeys((*self._inheritance.externals, *core.externals)):
            externals.redirect(core, external)
        for guest in [guest for guest in self._lobby.guests if guest.is_ready]:
            self.guest_ready(guest)
        self._router.sequencer.resume()
        self._router.herald.start(self._inheritance.externals)
        if core.ledger.term and self._company.ipads:
            self._router.stage.changed("Takeover", self._router.stage.soonest())
        for command in self._inheritance.commands:
            self.command(command)
        if core.recorded:
            Replayer(core, self._agenda, self._router.sequencer, core.recorded)
        if self._inheritance.is_restarted:
            self._rivals.defer()
        self._agenda.every(_REVIEW_SECONDS, self.review)
        self._agenda.after(1.0, self._call_ipads)
        self._router.programme.review()
        self._router.stage.waker.review()

    def review(self) -> None:
        self._company.review()
        self._succession.review()
        self._router.programme.review()
        self._router.registrar.review()
        self._router.stage.waker.review()
        self._rivals.review()

    def stalled(self, seconds: float) -> None:
        self._rivals.stalled()
        self._router.herald.stalled()
        self._router.stage.waker.stalled()

    def datagrams(self, host: str, packets: tuple[bytes, ...]) -> None:
        self._router.datagrams(host, packets)

    def itl(self, host: str, packets: tuple[bytes, ...]) -> None:
        self._router.itl(host, packets)

    def command(self, command: Message) -> None:
        self._router.route(Sender(), [command])

    def source_of(self, listing: sync.Listing) -> Link | None:
        holders = (guest for guest in self._company.members if guest.holds(listing))
        return next((guest.link for guest in holders), None)

    def channel(self) -> Channel:
        return self

    def carry(self, note: sync.Sync) -> None:
        """From this node's own copyist."""
        registrar, reply = self._router.registrar, self._copyist.take
        if isinstance(note, sync.Offer):
            registrar.offer(note, reply)
        elif isinstance(note, sync.Ask):
            is_alone = self._is_cut_off and not self._core.config.is_server
            registrar.ask(note, reply, is_near=True, is_alone=is_alone)

    def blob_sources(self) -> list[Link]:
        return [member.link for member in self._company.members]

    def gateways(self) -> tuple[tuple[Endpoint, bool], ...]:
        contacts = filter(None, (member.contact for member in self._company.members))
        return gateways_of(None, islice(contacts, LINE_LENGTH))

    def peers(self) -> tuple[sync.Contact, ...]:
        return (*self._succession.successors, *self._succession.missing)

    @property
    def _is_cut_off(self) -> bool:
        return bool(self._succession.missing) and not self._company.devices

    def connection(self) -> ConnectionStatus:
        alone = self._is_cut_off and not self._core.browsers
        return ConnectionStatus("cut off" if alone else "leading", self._core.config.name, 0.0)

    def devices(self) -> tuple[sync.Device, ...]:
        return self._company.table(self._succession.secondary)

    def leave(self) -> None:
        for endpoint in self._core.externals:
            externals.send(self._core, endpoint, message("/Server/Bye!"))
        self._stop()

    def guest_connected(self, guest: Guest) -> None:
        guest.link.send(message("/Server/ProtocolVersion", decibel.version_text(decibel.LATEST)))

    def guest_ready(self, guest: Guest) -> None:
        logger.info("%s joined from %s (%s).", guest.name, guest.link.peer.host, guest.player)
        if guest.join:
            self._admit_member(guest, guest.join)
        else:
            self._company.add(guest)
            guest.link.send(self._company.ping_now())
        self._succession.arrived(guest)

    def guest_message(self, guest: Guest, incoming: Message | sync.Sync, due: float | None) -> None:
        if isinstance(incoming, sync.Claim):
            self._rivals.challenged(guest, incoming)
        elif isinstance(incoming, Message):
            self._router.route(Sender(guest), [incoming], due)
        elif guest.join:
            self._member_note(guest, incoming)

    def guest_left(self, guest: Guest, reason: str) -> None:
        if guest in self._company.devices:
            logger.info("%s left: %s.", guest.name, reason)
            self._company.remove(guest)
            self._succession.left(guest, on_purpose=reason == _SAID_GOODBYE)
            self._router.registrar.review()
            self._router.programme.review()

    def _member_note(self, member: Guest, note: sync.Sync) -> None:
        match note:
            case sync.Ping(sent):
                member.link.send(sync.Pong(sent, self._core.session_now))
            case sync.Report():
                member.report = note
                self._company.reckon(member)
            case sync.Want() | sync.Piece():
                self._courier.handle(member.link, note)
            case sync.GetDevices():
                member.link.send(sync.Devices(self.devices()))
            case sync.Reached():
                self._succession.reached(member, note)
            case sync.Cued(until):
                self._router.herald.take_up(member.link, until)
            case sync.Leave():
                member.link.drop(_SAID_GOODBYE)
            case _:
                self._router.registrar.from_member(member, note)

    def _admit_member(self, guest: Guest, join: sync.Join) -> None:
        core = self._core
        for stale in [m for m in self._company.members if m.join and m.join.node == join.node]:
            stale.link.drop("it connected again")
        is_ours = False
        try:
            theirs = from_wire(join.snapshot, Summary)
            is_ours = theirs.state.session == core.state.session
            if is_ours and self._is_ahead(theirs):
                self._catch_up(SessionLog(from_wire(join.snapshot, Snapshot)))
        except ProtocolError as error:
            core.complain(guest.name, error)
        self._company.add(guest)
        self._welcome(guest, sync.Pong(join.sent, core.session_now, core.now - guest.joined_at))
        restarted = join.is_server and not is_ours
        if join.scores and (restarted or core.state.listing is None):
            self._router.programme.take_offer(join.scores)

    def _is_ahead(self, theirs: Summary) -> bool:
        """Whether it heard more from the lost primary than we did, and we have added nothing."""
        ours, last = self._core.ledger, theirs.number + len(theirs.pending)
        return theirs.term == ours.term - 1 and last > ours.number == self._inherited_number

    def _catch_up(self, theirs: SessionLog) -> None:
        theirs.term = self._core.ledger.term
        self._core.ledger, self._inherited_number = theirs, theirs.number
        for member in self._company.members:
            self._welcome(member, None)
        self._router.sequencer.resume()

    def _welcome(self, member: Guest, pong: sync.Pong | None) -> None:
        config, snapshot = self._core.config, to_wire(self._core.ledger.snapshot())
        member.link.send(
            sync.Welcome(config.name, config.is_server, pong, snapshot, config.web_port)
        )

    def _call_ipads(self) -> None:
        """Each second, and in play between the ticks, so as not to hold one up.

        A crowd is called in groups, or its answers would queue and be taken for slow links.
        """
        core, ipads = self._core, self._company.ipads
        beyond_tick = core.state.timeline.position_at(core.session_now) % 1
        self._agenda.after(1.3 - beyond_tick if core.is_playing else 1.0, self._call_ipads)
        names = b""
        if ipads and core.motion == "stopped":
            names = framed(self._company.client_list(self._succession.secondary))
        for first in range(0, len(ipads), _CALLED_AT_ONCE):
            call = partial(self._call, ipads[first : first + _CALLED_AT_ONCE], names)
            self._agenda.after(_CALLING_SECONDS * first / len(ipads), call)

    def _call(self, ipads: list[Guest], names: bytes) -> None:
        data = framed(self._company.ping_now()) + names * (self._core.motion == "stopped")
        for ipad in ipads:
            ipad.link.write(data)

    def _give_way(self, dial: Dial) -> None:
        winner = dial.link.peer
        self._succession.hand_over(winner)
        for external in self._core.externals:
            externals.redirect(self._core, external, winner)
        for member in self._company.members:
            self._lobby.dismiss(member)
        for ipad in self._company.ipads:
            self._core.agenda().after(_IPAD_HAND_OVER_SECONDS, partial(ipad.link.drop, "moved"))
        self._stop()
        self._transitions.follow(dial, tuple(self._succession.missing))

    def _stop(self) -> None:
        self._agenda.close()
        self._rivals.close()
        self._core.network.advertise(None)
