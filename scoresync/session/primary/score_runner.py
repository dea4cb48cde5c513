"""Runs the open score's renderer on the primary: messages and events in, log entries out."""

from collections.abc import Callable

from scoresync.editing.journal import Journal
from scoresync.protocol import sync
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer import go_to_and_rate
from scoresync.renderer.base import Event
from scoresync.renderer.desk import Desk
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.clock import NodeClock
from scoresync.session.commands.renderer_calls import RendererCalls
from scoresync.session.connections.incoming import Client
from scoresync.session.primary.decibel_sender import DecibelSender
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.primary.replies import Replies, Sender
from scoresync.session.primary.score_datagrams import ScoreDatagrams
from scoresync.session.primary.score_timer import ScoreTimer
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.primary.uploads import Uploads
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import TimerGroup
from scoresync.session.transfer.blob_transfer import BlobTransfer

# One datagram's worth goes out unasked, so that a small image shows together with its bundle.
_PUSHED_BYTES = 64 * 1024
_FAULT_SECONDS = 1.0


class ScoreRunner:
    def __init__(
        self,
        clock: NodeClock,
        timers: TimerGroup,
        session: SessionReader,
        devices: ConnectedDevices,
        sequencer: Sequencer,
        blobs: BlobTransfer,
        decibel: DecibelSender,
        datagrams: ScoreDatagrams,
        replies: Replies,
    ) -> None:
        self._clock, self._session, self._devices = clock, session, devices
        self._sequencer, self._blobs = sequencer, blobs
        self._decibel, self._datagrams, self._replies = decibel, datagrams, replies
        self._timer = ScoreTimer(clock, timers, session, devices, self._run_events)
        self._uploads = Uploads(timers, self._tell_externals_now, replies.score_refused)
        self._for_ipads: list[Message] = []

    def soonest(self) -> float:
        """For drawing, which need not wait for the slowest link at its worst."""
        at = self._clock.session_now + self._devices.drawing_lead
        return max(at, self._session.state.changed_at)

    def time_for(self, messages: list[Message]) -> float:
        """What may move the transport must reach every screen in time."""
        renderer = self._session.renderer
        may_steer = (renderer and renderer.is_conducted) or any(
            each.address in go_to_and_rate.COMMANDS for each in messages
        )
        return self._sequencer.stamp() if may_steer else self.soonest()

    def receive(self, messages: list[Message], sender: Sender, at: float) -> None:
        state, renderer = self._session.state, self._session.renderer
        at = max(at, state.changed_at)
        if renderer is None:
            for incoming in messages:
                self._decibel.announce(incoming, at)
            lack = "the server does not hold the score yet" if state.listing else "no score"
            self._replies.score_refused(ProtocolError(f"{messages[0].address}: {lack}"), sender)
            return
        calls, kind = self._calls(renderer, at), sender.kind
        if len(messages) > 1 and (desk := calls.receive_batch(messages, kind)):
            self._pass_on(desk, messages, None, at)
            messages = []
        for incoming in messages:
            try:
                if whole := self._uploads.assemble(incoming):
                    desk = calls.receive(whole, kind)
                    self._pass_on(desk, [whole], sender.client if kind == "ipad" else None, at)
            except ProtocolError as error:
                self._replies.score_refused(error, sender)
        self._commit(calls, at)

    def changed(self, event: Event, at: float, asker: Client | None = None) -> None:
        if event == "Load":
            self._uploads.clear()
        self._call(lambda calls: calls.changed(event), at, asker)

    def edited(self, before: Journal | None) -> None:
        # While the music stands still, a new duration need not wait for the slowest link.
        at = self._sequencer.stamp() if self._session.is_playing else self.soonest()
        self._call(lambda calls: calls.edited(before), at)

    def answer_to(self, host: str) -> None:
        """The score's answers go to whoever last sent to its own port."""
        self._datagrams.heard_from(host)

    def review(self) -> None:
        self._timer.review()

    def stalled(self) -> None:
        self._timer.stalled()

    def stop_events(self) -> None:
        self._timer.stop()

    def _run_events(self, at: float) -> None:
        self._call(self._events, max(at, self._session.state.changed_at))

    def _events(self, calls: RendererCalls) -> Desk:
        try:
            return calls.run_events()
        except ProtocolError:
            self._timer.rest(_FAULT_SECONDS)
            raise

    def _call(
        self, call: Callable[[RendererCalls], Desk], at: float, asker: Client | None = None
    ) -> None:
        if renderer := self._session.renderer:
            calls = self._calls(renderer, at)
            try:
                self._pass_on(call(calls), [], asker, at)
            except ProtocolError as error:
                self._replies.score_refused(error)
            self._commit(calls, at)

    def _calls(self, renderer: HostedRenderer, at: float) -> RendererCalls:
        primary = self._datagrams.primary_info()._replace(has_ipads=bool(self._devices.ipads))
        return RendererCalls(renderer, self._session.state, at, self._session.conditions, primary)

    def _pass_on(self, desk: Desk, heard: list[Message], asker: Client | None, at: float) -> None:
        if self._devices.ipads:
            self._for_ipads += heard if desk.for_ipads is None else desk.for_ipads
            if desk.answers:
                self._tell_ipads(at)
                self._decibel.tell_ipads_all(desk.answers, at, asker)
        for outgoing in desk.for_externals:
            self._decibel.tell_externals(outgoing, at)
        for host, port, outgoing in desk.datagrams:
            if refusal := self._datagrams.send(host, port, outgoing, at):
                desk.faults.append(refusal)
        for fault in desk.faults:
            self._replies.score_refused(ProtocolError(fault))
        for remark in desk.remarks:
            self._replies.log_only("The score", remark)

    def _commit(self, calls: RendererCalls, at: float) -> None:
        self._tell_ipads(at)
        if (writes := calls.writes()) is not None:
            for digest, data in calls.new_blobs.items():
                if len(data) <= _PUSHED_BYTES:
                    self._devices.tell_members(sync.Blob(digest, data))
                self._blobs.keep(digest, data)
            self._sequencer.commit_writes(writes, at, calls.board)
        if move := calls.move():
            self._sequencer.commit(move, at)
            if move.verb == "Seek":  # it is this that moves an iPad's backing track
                self._decibel.tell_ipads(message("/Control/SeekFinished"), at)
        self._timer.review()

    def _tell_ipads(self, at: float) -> None:
        if self._for_ipads:
            self._decibel.tell_ipads_all(self._for_ipads, at)
            self._for_ipads = []

    def _tell_externals_now(self, outgoing: Message) -> None:
        self._decibel.tell_externals(outgoing, self._clock.session_now)
