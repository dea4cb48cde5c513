"""Following an iPad: commands act on arrival, and the clock is steered by `/Tick`."""

import logging
import math
import random
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from scoresync.protocol import arguments, decibel, sync
from scoresync.protocol.decibel import Identity, Status, whole_second
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.abilities.ipads import catch_up_request
from scoresync.renderer.board import EMPTY
from scoresync.renderer.desk import Desk
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.clock import NodeClock
from scoresync.session.commands.ink import clearing_before, ink_change
from scoresync.session.commands.renderer_calls import RendererCalls, event_of
from scoresync.session.commands.transport import PLAY, TransportRules, announcement
from scoresync.session.config import NodeConfig
from scoresync.session.connections.dial import Dial
from scoresync.session.follower.uplink import Uplink, UplinkListener
from scoresync.session.log.changes import Change, CountIn, Load, Move
from scoresync.session.log.cue_progress import CueProgress
from scoresync.session.log.session_log import SessionLog, Snapshot
from scoresync.session.log.state import State, new_seed
from scoresync.session.notices import Notices
from scoresync.session.session_reader import SessionReader
from scoresync.session.transfer.blob_transfer import BlobTransfer
from scoresync.timing.timeline import Timeline

logger = logging.getLogger("scoresync")


_SILENCE_SECONDS = 3.5
# A Status is a whole second that may be one second old, so this close is the same place.
_SAME_PLACE_SECONDS = 1.5


class IpadUplink(Uplink):
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        notices: Notices,
        chance: random.Random,
        log: SessionLog,
        session: SessionReader,
        cue_progress: CueProgress,
        blobs: BlobTransfer,
        dial: Dial,
        listener: UplinkListener,
        refuse: Callable[[str], None],
    ) -> None:
        super().__init__(config, clock, notices, dial, listener)
        self._chance, self._log, self._session = chance, log, session
        self._cue_progress, self._blobs, self._dial, self._refuse = (
            cue_progress,
            blobs,
            dial,
            refuse,
        )
        self._awaits_status = True
        self._answers_polls = False
        self._tick_offsets: deque[float] = deque(maxlen=8)

    def start(self) -> None:
        if not any(incoming.address == "/Status" for incoming in self._dial.unread):
            self._dial.ask_status()
        scores = [listing.identity for listing in self._scores()]
        self.link.send(decibel.identity_list("/Server/RegisterScores", scores))
        self._timers.every(1.0, self.review)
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
        try:
            if command.family == "Ink":
                # The app knows no ink, so it stays on this device until another of ours leads.
                if inked := ink_change(self._session.state, command):
                    self._log.record(inked, self._clock.session_now)
                return
            if command.address == "/Server/AddScores":
                raise ProtocolError("an iPad leads this session, and cannot be sent a score")
            if command.family == "Renderer" and self._session.renderer:
                calls = self._calls(self._session.renderer)
                self._send_translated(command, calls.receive(command, "stand"))
                if (move := calls.move()) and (seek := announcement(move)):
                    self._send(seek, message("/Control/SeekFinished"))
                return
            outcome = self._rules().interpret(command) if command.family == "Control" else command
        except ProtocolError as error:
            self._notices.tell_user(str(error))
            return
        if isinstance(outcome, CountIn):
            self._record(outcome)
            self._count_down(outcome)
            return
        if outgoing := outcome if isinstance(outcome, Message) else announcement(outcome):
            self._send(outgoing)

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
        self._cue_progress.restart_at(self._clock.session_now)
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
        elif incoming.family == "Renderer" and self._session.renderer:
            calls = self._calls(self._session.renderer)
            calls.receive(incoming, "master")
            self._record_calls(calls)

    def _send(self, *commands: Message) -> None:
        for command in commands:
            for translated in decibel.for_device(command, self._dial.version):
                self.link.send(translated)

    def _send_translated(self, command: Message, desk: Desk) -> None:
        for outgoing in (
            *([command] if desk.for_ipads is None else desk.for_ipads),
            *desk.for_externals,
        ):
            self.link.send(outgoing)

    def _calls(self, renderer: HostedRenderer) -> RendererCalls:
        return RendererCalls(renderer, self._session.state, self._clock.session_now)

    def _record_calls(self, calls: RendererCalls) -> None:
        for digest, data in calls.new_blobs.items():
            self._blobs.keep(digest, data)
        if writes := calls.writes():
            self._log.record(writes, self._clock.session_now)

    def _obey(self, command: Message) -> None:
        with suppress(ProtocolError):  # the app passes on commands that its devices ignore
            outcome = self._rules().interpret(command)
            if not isinstance(outcome, Message | CountIn):
                self._record(outcome)

    def _take_status(self, status: Status) -> None:
        before = self._session.state
        listing = self._listing(status.identity)
        if listing is None:
            return
        self._awaits_status = False
        position = whole_second(status.location * max(status.duration, 0.0))
        timeline = Timeline(status.duration, status.motion, position, self._clock.session_now)
        if before.listing == listing:
            both_play = self._session.is_playing and status.motion == "playing"
            gap = abs(before.timeline.position_at(self._clock.session_now) - position)
            state = replace(before, held=(), count_in_until=None)
            if not (both_play and gap < _SAME_PLACE_SECONDS):
                state = replace(state, timeline=timeline)
        else:
            state = State(listing=listing, timeline=timeline, seed=new_seed(self._chance))
        if not state.session or state.casual:
            # Devices that lose the same iPad must know each other for one session.
            state = replace(state, session=arguments.label(f"iPad {listing.identity.name}"))
        state = replace(state, casual=False, set_list=tuple(self._scores()))
        if before.casual:
            state = replace(state, board=EMPTY)
        self._log.replace_with(SessionLog(Snapshot(self._log.term + 1, 0, state)))
        if status.options:
            self._obey(message("/Control/SetOptions", *status.options))
        self._catch_up()

    def _load(self, identity: Identity) -> None:
        if listing := self._listing(identity):
            logger.info("Loading %s.", listing.identity)
            load = Load(listing, new_seed(self._chance))
            if clearing := clearing_before(self._session.state, load):
                self._log.record(clearing, self._clock.session_now)
            self._record(load)
            self.link.send(message("/Server/LoadOK"))

    def _listing(self, identity: Identity) -> sync.Listing | None:
        """Our copy of the iPad's score. Without one we leave: an iPad cannot send its files."""
        found = [listing for listing in self._scores() if listing.identity.matches(identity)]
        if found:
            return found[0]
        if not self._config.needs_score:
            return sync.Listing(identity, 0.0, "0" * 64, 0)
        fields = ", ".join(repr(field) for field in identity if field is not None)
        self._refuse(
            f"the iPad at {self.link.peer} has {fields} open, and this device does not hold that "
            "score: give its file on the command line"
        )
        return None

    def _scores(self) -> list[sync.Listing]:
        held = (*filter(self._session.holds, self._session.listings()), *self._config.scores)
        return list({listing.identity: listing for listing in reversed(held)}.values())[::-1]

    def _steer(self, location: float) -> None:
        """A tick is never early, so of the last few, the one that is least late is right."""
        timeline = self._session.state.timeline
        if not self._session.is_playing or timeline.duration <= 0 or not 0 <= location <= 1:
            return
        position = min(whole_second(location * timeline.duration), timeline.duration)
        offset = timeline.time_of(position) + self.delay - self._clock.now
        recent = self._tick_offsets
        # Far behind twice running is a real change, where once is a late packet.
        if recent and offset < max(recent) - 0.25 and abs(offset - recent[-1]) < 0.1:
            recent.clear()
        self._tick_offsets.append(offset)
        target = self._clock.now + max(self._tick_offsets)
        if abs(target - self._clock.session_now) < _SAME_PLACE_SECONDS:
            self._clock.steer(target, 0.0, playing=True)
        else:
            self._record(
                Move("Seek", replace(timeline, position=position, at=self._clock.session_now))
            )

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
            if self._session.state.count_in_until == count_in.until:
                self._record(CountIn(None))
                self.link.send(PLAY)

        if count_in.until is not None:
            self._timers.after(count_in.until - self._clock.session_now, finish)

    def _rules(self) -> TransportRules:
        return TransportRules(
            self._session.state, self._clock.session_now, self._session.renderer, whole_seconds=True
        )

    def _record(self, change: Change) -> None:
        self._log.record(change, self._clock.session_now)
        if isinstance(change, Move | Load):
            self._tick_offsets.clear()
        event = event_of(change)
        if event and self._session.renderer:
            calls = self._calls(self._session.renderer)
            calls.changed(event, "master")
            self._record_calls(calls)
        if event in ("Load", "SetDuration"):
            self._catch_up()

    def _catch_up(self) -> None:
        renderer = self._session.renderer
        if renderer and (request := catch_up_request(renderer)):
            self.link.send(request)
