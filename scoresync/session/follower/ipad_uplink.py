"""Following an iPad: commands act on arrival, and the clock is steered by `/Tick`."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from scoresync.protocol import arguments, decibel, sync
from scoresync.protocol.decibel import Identity, Status, whole_second
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.base import Renderer
from scoresync.renderer.board import EMPTY
from scoresync.renderer.desk import Desk
from scoresync.session.commands.ink import ink_change
from scoresync.session.commands.renderer_calls import Clerk, event_of
from scoresync.session.commands.transport import PLAY, Control, announcement
from scoresync.session.connections.dial import Dial
from scoresync.session.core import Core, logger
from scoresync.session.follower.uplink import Dependant, Uplink
from scoresync.session.log.session_log import SessionLog, Snapshot
from scoresync.session.log.state import Change, CountIn, Load, Move, State
from scoresync.timing.timeline import Timeline

_SILENCE_SECONDS = 3.5
# A Status is a whole second that may be one second old, so this close is the same place.
_SAME_PLACE_SECONDS = 1.5


class IpadUplink(Uplink):
    def __init__(
        self, core: Core, dial: Dial, dependant: Dependant, refuse: Callable[[str], None]
    ) -> None:
        super().__init__(core, dial, dependant)
        self._dial, self._refuse = dial, refuse
        self._awaits_status = True
        self._answers_polls = False
        self._tick_offsets: deque[float] = deque(maxlen=8)

    def start(self) -> None:
        if not any(incoming.address == "/Status" for incoming in self._dial.unread):
            self._dial.ask_status()
        scores = [listing.identity for listing in self._scores()]
        self.link.send(decibel.identity_list("/Server/RegisterScores", scores))
        self._agenda.every(1.0, self.review)
        for incoming in self._dial.unread:
            self.take_late(incoming)

    @property
    def delay(self) -> float:
        return self._dial.round_trip / 2

    @property
    def silence_limit(self) -> float:
        """The app has no heartbeat, so silence counts only once it has answered our polls."""
        return _SILENCE_SECONDS if self._answers_polls else math.inf

    def command(self, command: Message) -> None:
        """It takes effect when it comes back, so here it is only put in the app's own terms."""
        core = self._core
        try:
            if command.family == "Ink":
                # The app knows no ink, so it stays on this device until another of ours leads.
                if inked := ink_change(core.state, command):
                    core.ledger.record(inked, core.session_now)
                return
            if command.address == "/Server/AddScores":
                raise ProtocolError("an iPad leads this session, and cannot be sent a score")
            if command.family == "Renderer" and core.renderer:
                self._send_translated(command, self._clerk(core.renderer).receive(command, "stand"))
                return
            outcome = self._rules().interpret(command) if command.family == "Control" else command
        except ProtocolError as error:
            core.tell_user(str(error))
            return
        if isinstance(outcome, CountIn):
            self._record(outcome)
            self._count_down(outcome)
            return
        outgoing = outcome if isinstance(outcome, Message) else announcement(outcome)
        for translated in decibel.for_device(outgoing, self._dial.version) if outgoing else ():
            self.link.send(translated)

    def ask_devices(self) -> None:
        self.link.send(message("/Server/GetClientList"))

    def review(self) -> None:
        if self._awaits_status:
            self._dial.ask_status()
        if self.silence > 0.9 or not self._answers_polls:
            self.ask_devices()

    def _receive(self, incoming: Message | sync.Sync) -> None:
        if not isinstance(incoming, Message):
            return
        core = self._core
        core.cued_until = core.session_now
        if incoming.address == "/Status":
            if self._awaits_status:
                self._take_status(decibel.read_status(incoming))
        elif incoming.address == "/Server/ClientList":
            self._take_client_list(incoming)
        elif self._awaits_status:
            return
        elif incoming.address == "/Tick":
            self._steer(arguments.number(incoming, 0, "location"))
        elif incoming.address == "/Score/Load":
            self._load(decibel.read_identity(incoming))
        elif incoming.family == "Control":
            self._obey(incoming)
        elif incoming.family == "Renderer" and core.renderer:
            clerk = self._clerk(core.renderer)
            clerk.receive(incoming, "master")
            self._file(clerk)

    def _send_translated(self, command: Message, desk: Desk) -> None:
        for outgoing in (
            *([command] if desk.for_ipads is None else desk.for_ipads),
            *desk.for_externals,
        ):
            self.link.send(outgoing)

    def _clerk(self, renderer: Renderer) -> Clerk:
        return Clerk(renderer, self._core.state, self._core.session_now)

    def _file(self, clerk: Clerk) -> None:
        for digest, data in clerk.new_blobs.items():
            self._core.keep_blob(digest, data)
        if edit := clerk.edit():
            self._core.ledger.record(edit, self._core.session_now)

    def _obey(self, command: Message) -> None:
        with suppress(ProtocolError):  # the app passes on commands that its devices ignore
            outcome = self._rules().interpret(command)
            if not isinstance(outcome, Message | CountIn):
                self._record(outcome)

    def _take_status(self, status: Status) -> None:
        core, before = self._core, self._core.state
        listing = self._listing(status.identity)
        if listing is None:
            return
        self._awaits_status = False
        position = whole_second(status.location * max(status.duration, 0.0))
        timeline = Timeline(status.duration, status.motion, position, core.session_now)
        if before.listing == listing:
            both_play = core.is_playing and status.motion == "playing"
            gap = abs(before.timeline.position_at(core.session_now) - position)
            state = replace(before, held=(), count_in_until=None)
            if not (both_play and gap < _SAME_PLACE_SECONDS):
                state = replace(state, timeline=timeline)
        else:
            state = State(listing=listing, timeline=timeline, seed=core.new_seed())
        if not state.session or state.casual:
            # Devices that lose the same iPad must know each other for one session.
            state = replace(state, session=arguments.label(f"iPad {listing.identity.name}"))
        state = replace(state, casual=False, set_list=tuple(self._scores()))
        if before.casual:
            state = replace(state, board=EMPTY)
        core.ledger = SessionLog(Snapshot(core.ledger.term + 1, 0, state))
        if status.options:
            self._obey(message("/Control/SetOptions", *status.options))
        self._catch_up()

    def _load(self, identity: Identity) -> None:
        if listing := self._listing(identity):
            logger.info("Loading %s.", listing.identity)
            self._record(Load(listing, self._core.new_seed()))
            self.link.send(message("/Server/LoadOK"))

    def _listing(self, identity: Identity) -> sync.Listing | None:
        """Our copy of the iPad's score. Without one we leave: an iPad cannot send its files."""
        found = [listing for listing in self._scores() if listing.identity.matches(identity)]
        if found:
            return found[0]
        if not self._core.config.needs_score:
            return sync.Listing(identity, 0.0, "0" * 64, 0)
        fields = ", ".join(repr(field) for field in identity if field is not None)
        self._refuse(
            f"the iPad at {self.link.peer} has {fields} open, and this device does not hold that "
            "score: give its file on the command line"
        )
        return None

    def _scores(self) -> list[sync.Listing]:
        core = self._core
        held = (*filter(core.holds, core.listings()), *core.config.scores)
        return list({listing.identity: listing for listing in reversed(held)}.values())[::-1]

    def _steer(self, location: float) -> None:
        """A tick is never early, so of the last few, the one that is least late is right."""
        core, timeline = self._core, self._core.state.timeline
        if not core.is_playing or timeline.duration <= 0 or not 0 <= location <= 1:
            return
        position = min(whole_second(location * timeline.duration), timeline.duration)
        offset = timeline.time_of(position) + self.delay - core.now
        recent = self._tick_offsets
        # Far behind twice running is a real change, where once is a late packet.
        if recent and offset < max(recent) - 0.25 and abs(offset - recent[-1]) < 0.1:
            recent.clear()
        self._tick_offsets.append(offset)
        target = core.now + max(self._tick_offsets)
        if abs(target - core.session_now) < _SAME_PLACE_SECONDS:
            core.clock = core.clock.steered(core.now, target, 0.0, playing=True)
        else:
            self._record(Move("Seek", replace(timeline, position=position, at=core.session_now)))

    def _take_client_list(self, incoming: Message) -> None:
        self._answers_polls = True
        texts = [
            arguments.label(arguments.text(incoming, n, "name")) for n in range(len(incoming.args))
        ]
        devices = []
        for name, player in zip(texts[::2], texts[1::2], strict=False):
            if name.endswith(" (Server)"):
                self.leader = replace(self.leader, name=name.removesuffix(" (Server)"))
                devices.append(sync.Device(self.leader.name, player, "primary"))
            elif name.endswith(" (Secondary)"):
                devices.append(sync.Device(name.removesuffix(" (Secondary)"), player, "secondary"))
            else:
                devices.append(sync.Device(name, player, "device"))
        self.known_devices = tuple(devices)

    def _count_down(self, count_in: CountIn) -> None:
        """iPads know no count-in, so it shows here alone, and ends in a plain Play."""

        def finish() -> None:
            if self._core.state.count_in_until == count_in.until:
                self._record(CountIn(None))
                self.link.send(PLAY)

        if count_in.until is not None:
            self._agenda.after(count_in.until - self._core.session_now, finish)

    def _rules(self) -> Control:
        core = self._core
        return Control(core.state, core.session_now, core.renderer, whole_seconds=True)

    def _record(self, change: Change) -> None:
        core = self._core
        core.ledger.record(change, core.session_now)
        if isinstance(change, Move | Load):
            self._tick_offsets.clear()
        event = event_of(change)
        if event and core.renderer:
            clerk = self._clerk(core.renderer)
            clerk.changed(event, "master")
            self._file(clerk)
        if event in ("Load", "SetDuration"):
            self._catch_up()

    def _catch_up(self) -> None:
        renderer = self._core.renderer
        if renderer and (request := renderer.catch_up_request()):
            self.link.send(request)
