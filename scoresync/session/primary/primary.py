"""The role of the node that leads: it makes the primary's parts, and passes events to them."""

import logging
from functools import partial
from itertools import islice

from scoresync.protocol import decibel, sync
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.base import Event
from scoresync.session.connections.dial import Dial
from scoresync.session.connections.incoming import Client
from scoresync.session.connections.link import Link
from scoresync.session.log.session_log import SessionLog, Snapshot, Summary, from_wire, to_wire
from scoresync.session.log.state import Held
from scoresync.session.primary.cue_sender import CueSender
from scoresync.session.primary.decibel_sender import DecibelSender
from scoresync.session.primary.device_list import DeviceList
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.primary.edit_queue import EditQueue
from scoresync.session.primary.ink_keeper import InkKeeper
from scoresync.session.primary.ipad_pings import IpadPings
from scoresync.session.primary.line_of_succession import LineOfSuccession
from scoresync.session.primary.mark_migration import MarkMigration
from scoresync.session.primary.merging import Merging
from scoresync.session.primary.patch_edits import PatchEdits
from scoresync.session.primary.replayer import Replayer
from scoresync.session.primary.replies import Replies, Sender
from scoresync.session.primary.router import Router
from scoresync.session.primary.score_datagrams import ScoreDatagrams
from scoresync.session.primary.score_runner import ScoreRunner
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.primary.server_requests import ServerRequests
from scoresync.session.primary.set_list import SetListKeeper
from scoresync.session.role import Handover, LastingParts, RoleChanges, gateways_of
from scoresync.session.session_view import ConnectionStatus, InkSharing
from scoresync.session.transfer.journal_replica import JournalChannel

logger = logging.getLogger("scoresync")

_REVIEW_SECONDS = 0.25
# An iPad connects to a new secondary by itself, but must be given time to.
_IPAD_HAND_OVER_SECONDS = 1.0
# A casual leader keeps quiet at first: most find the real session within moments.
_CASUAL_QUIET_SECONDS = 1.5
_SAID_GOODBYE = "it was closed"


class Primary:
    leads, is_secondary = True, False

    def __init__(self, parts: LastingParts, changes: RoleChanges, handover: Handover) -> None:
        self._parts, self._changes, self._handover = parts, changes, handover
        config, clock, session, notices = parts.config, parts.clock, parts.session, parts.notices
        externals, is_replay = parts.externals, handover.replay is not None
        self.opens_score_port = bool(config.port) and not is_replay
        self._inherited_number = parts.log.number

        timers = self._timers = clock.timer_group()
        devices = self._devices = ConnectedDevices(clock)
        sender = DecibelSender(clock, timers, devices, externals)
        replies = Replies(clock, notices, externals)
        succession = self._succession = LineOfSuccession(
            config, clock, timers, devices, externals, list(handover.missing)
        )
        self._device_list = DeviceList(
            config, session, devices, succession, externals, parts.screens
        )
        self._pings = IpadPings(clock, timers, session, devices, self._device_list.for_ipads)
        sequencer = self._sequencer = Sequencer(
            clock, timers, notices, parts.log, session, devices, sender, self
        )
        datagrams = ScoreDatagrams(config, parts.network, clock, timers, session, externals)
        score = self._score = ScoreRunner(
            clock, timers, session, devices, sequencer, parts.blobs, sender, datagrams, replies
        )
        self._cues = CueSender(
            clock,
            timers,
            session,
            parts.cue_progress,
            devices,
            externals,
            sender,
            datagrams,
            replies,
        )
        self._set_list = SetListKeeper(
            clock, notices, parts.chance, session, devices, sequencer, sender
        )
        self._edits = EditQueue(
            config,
            clock,
            timers,
            notices,
            session,
            parts.journal,
            parts.journal_disk,
            sequencer,
            score.edited,
            lambda: succession.secondary,
            is_replay=is_replay,
        )
        self._marks = MarkMigration(notices, session, sequencer)
        self._ink = InkKeeper(
            config, clock, notices, session, devices, sequencer, parts.ink_segments
        )
        self._router = Router(
            clock,
            session,
            externals,
            sequencer,
            score,
            sender,
            replies,
            ServerRequests(
                externals, succession, self._device_list, self._pings, self._set_list, replies
            ),
            PatchEdits(parts.chance, session, self._edits),
            self._ink,
            is_replay=is_replay,
        )
        self._merging = Merging(
            config,
            clock,
            timers,
            notices,
            session,
            parts.dialler,
            parts.sightings,
            devices,
            succession,
            self._give_way,
        )

    def start(self) -> None:
        parts, handover = self._parts, self._handover
        parts.externals.inherit(handover.externals)
        for external in dict.fromkeys((*handover.externals, *parts.externals)):
            parts.externals.redirect(external)
        for client in [client for client in parts.acceptor.clients if client.is_ready]:
            self.client_ready(client)
        self._sequencer.resume()
        self._cues.start(handover.externals)
        if parts.log.term and self._devices.ipads:
            self._score.changed("Takeover", self._score.soonest())
        for command in handover.commands:
            self.command(command)
        if replay := handover.replay:
            self._score.stop_events()  # what they did is in the recording
            Replayer(
                parts.clock,
                parts.session,
                parts.blobs,
                parts.ink_segments,
                parts.journal,
                self._sequencer,
                replay,
            ).start(self._timers)
        if handover.is_restarted:
            self._merging.defer()
        self._timers.every(_REVIEW_SECONDS, self.review)
        self._pings.start()
        self._set_list.review()
        self._advertise()
        self._score.review()

    # What the node asks of its role.

    def review(self) -> None:
        self._devices.review()
        self._succession.review()
        self._set_list.review()
        self._advertise()
        self._edits.review()
        if not self._handover.replay:
            self._marks.review()
            self._ink.review()
        self._score.review()
        self._merging.review()

    def stalled(self, seconds: float) -> None:
        self._merging.stalled()
        self._cues.stalled()
        self._score.stalled()

    def datagrams(self, host: str, packets: tuple[bytes, ...]) -> None:
        self._router.datagrams(host, packets)

    def score_datagrams(self, host: str, packets: tuple[bytes, ...]) -> None:
        self._router.score_datagrams(host, packets)

    def command(self, command: Message) -> None:
        self._router.route(Sender(), [command])

    def source_of(self, listing: sync.Listing) -> Link | None:
        holders = (member for member in self._devices.members if member.holds(listing))
        return next((member.link for member in holders), None)

    def journal_channel(self) -> JournalChannel:
        return self

    def carry(self, note: sync.Sync) -> None:
        """From this node's own replica of the journal."""
        reply = self._parts.journal.take
        if isinstance(note, sync.Offer):
            self._edits.offer(note, reply)
        elif isinstance(note, sync.Ask):
            is_alone = self._is_cut_off and not self._parts.config.is_server
            self._edits.ask(note, reply, is_near=True, is_alone=is_alone)

    def blob_sources(self) -> list[Link]:
        return [member.link for member in self._devices.members]

    def ink_sharing(self) -> InkSharing:
        return InkSharing(self._parts.ink_segments.blobs, leads=True)

    def gateways(self) -> tuple[tuple[Endpoint, bool], ...]:
        contacts = filter(None, (member.contact for member in self._devices.members))
        return gateways_of(None, islice(contacts, sync.LINE_LENGTH))

    def peers(self) -> tuple[sync.Contact, ...]:
        return (*self._succession.successors, *self._succession.missing)

    def connection(self) -> ConnectionStatus:
        alone = self._is_cut_off and not self._parts.screens().browsers
        return ConnectionStatus("cut off" if alone else "leading", self._parts.config.name, 0.0)

    def devices(self) -> tuple[sync.Device, ...]:
        return self._device_list.rows()

    def leave(self) -> None:
        self._parts.externals.send_to_all(message("/Server/Bye!"))
        self._stop()

    # What the sequencer reports.

    def committed(self, event: Event, at: float) -> None:
        if not self._handover.replay:  # in which the score's answer comes next
            self._score.changed(event, at)
        self._cues.review()
        if event == "Play":
            self._set_list.starting()
        elif event == "Load":
            self._edits.review()
            self._advertise()

    def released(self, held: Held, at: float) -> None:
        self._router.release(held, at)

    # What the devices do.

    def client_connected(self, client: Client) -> None:
        client.link.send(message("/Server/ProtocolVersion", decibel.version_text(decibel.LATEST)))

    def client_ready(self, client: Client) -> None:
        logger.info("%s joined from %s (%s).", client.name, client.link.peer.host, client.player)
        if client.join:
            self._admit_member(client, client.join)
        else:
            self._devices.add(client)
            self._pings.ping(client)
        self._succession.arrived(client)

    def client_message(
        self, client: Client, incoming: Message | sync.Sync, due: float | None
    ) -> None:
        if isinstance(incoming, sync.Claim):
            self._merging.challenged(client, incoming)
        elif isinstance(incoming, Message):
            self._router.route(Sender(client), [incoming], due)
        elif client.join:
            self._member_note(client, incoming)

    def client_left(self, client: Client, reason: str) -> None:
        if client in self._devices.all:
            logger.info("%s left: %s.", client.name, reason)
            self._devices.remove(client)
            self._succession.left(client, on_purpose=reason == _SAID_GOODBYE)
            self._edits.review()
            self._set_list.review()

    def _member_note(self, member: Client, note: sync.Sync) -> None:
        match note:
            case sync.Ping(sent):
                member.link.send(sync.Pong(sent, self._parts.clock.session_now))
            case sync.Report():
                self._devices.reported(member, note)
            case sync.Want() | sync.Piece():
                transfers = (self._parts.blobs, self._parts.ink_segments)
                if not any(each.handle(member.link, note) for each in transfers):
                    self._parts.packages.handle(member.link, note)
            case sync.GetDevices():
                member.link.send(sync.Devices(self.devices()))
            case sync.Reached():
                self._succession.reached(member, note)
            case sync.Cued(until):
                self._cues.take_up(member.link, until)
            case sync.Leave():
                member.link.drop(_SAID_GOODBYE)
            case _:
                self._edits.from_member(member, note)

    def _admit_member(self, client: Client, join: sync.Join) -> None:
        clock, session = self._parts.clock, self._parts.session
        for stale in [m for m in self._devices.members if m.join and m.join.node == join.node]:
            stale.link.drop("it connected again")
        is_ours = False
        try:
            theirs = from_wire(join.snapshot, Summary)
            is_ours = theirs.state.session == session.state.session
            if is_ours and self._is_ahead(theirs):
                self._catch_up(SessionLog(from_wire(join.snapshot, Snapshot)))
        except ProtocolError as error:
            self._parts.notices.complain(client.name, error)
        self._devices.add(client)
        self._welcome(client, sync.Pong(join.sent, clock.session_now, clock.now - client.joined_at))
        restarted = join.is_server and not is_ours
        if join.scores and (restarted or session.state.listing is None):
            self._set_list.take_offer(join.scores)

    def _is_ahead(self, theirs: Summary) -> bool:
        """Whether it heard more from the lost primary than we did, and we have added nothing."""
        ours, last = self._parts.log, theirs.number + len(theirs.pending)
        return theirs.term == ours.term - 1 and last > ours.number == self._inherited_number

    def _catch_up(self, theirs: SessionLog) -> None:
        self._sequencer.take_longer_log(theirs)
        self._inherited_number = theirs.number
        for member in self._devices.members:
            self._welcome(member, None)
        self._sequencer.resume()

    def _welcome(self, member: Client, pong: sync.Pong | None) -> None:
        config, snapshot = self._parts.config, to_wire(self._parts.log.snapshot())
        member.link.send(
            sync.Welcome(
                config.name, config.is_server, pong, snapshot, config.web_port, knows_segments=True
            )
        )

    @property
    def _is_cut_off(self) -> bool:
        return bool(self._succession.missing) and not self._devices.all

    def _advertise(self) -> None:
        parts, state = self._parts, self._parts.session.state
        is_new = parts.clock.now < parts.clock.started_at + _CASUAL_QUIET_SECONDS
        if not (state.casual and (is_new or state.listing is None)):
            told = None if parts.config.admission.is_keyed else state.listing
            parts.network.advertise(told.identity.name if told else "scoresync")

    def _give_way(self, dial: Dial) -> None:
        parts, winner = self._parts, dial.link.peer
        self._succession.hand_over(winner)
        for external in parts.externals:
            parts.externals.redirect(external, winner)
        for member in self._devices.members:
            parts.acceptor.dismiss(member)
        for ipad in self._devices.ipads:
            drop = partial(ipad.link.drop, "moved")
            parts.clock.timer_group().after(_IPAD_HAND_OVER_SECONDS, drop)
        self._stop()
        self._changes.follow(dial, tuple(self._succession.missing))

    def _stop(self) -> None:
        self._timers.close()
        self._merging.close()
        self._parts.network.advertise(None)
