"""The primary's routing table: which part deals with each OSC message, and for what time."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from scoresync.protocol import osc
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.protocol.score_port import SCORE_FAMILIES, wrapped
from scoresync.renderer.abilities.options import default_options
from scoresync.session.clock import NodeClock
from scoresync.session.connections.externals import REGISTER, Externals
from scoresync.session.connections.incoming import COMMANDS_PER_SECOND
from scoresync.session.log.state import Held
from scoresync.session.primary.decibel_sender import DecibelSender
from scoresync.session.primary.ink_keeper import InkKeeper
from scoresync.session.primary.patch_edits import PatchEdits
from scoresync.session.primary.replayer import REFUSAL
from scoresync.session.primary.replies import Replies, Sender
from scoresync.session.primary.score_runner import ScoreRunner
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.primary.server_requests import ServerRequests
from scoresync.session.session_reader import SessionReader

_FROM_EXTERNALS = ("Control", "Master", "Server", "Edit", *SCORE_FAMILIES)
_RATE_LIMITED = ("Control", "Master", "Server", "Score", "Ink", "Edit")
_LOAD_REQUESTS = ("/Server/LoadRequest", "/Score/Load")
_CHANGES_OF_SCORE = (*_LOAD_REQUESTS, "/Server/AddScores")


class Router:
    def __init__(
        self,
        clock: NodeClock,
        session: SessionReader,
        externals: Externals,
        sequencer: Sequencer,
        score: ScoreRunner,
        decibel: DecibelSender,
        replies: Replies,
        server: ServerRequests,
        patch_edits: PatchEdits,
        ink: InkKeeper,
        *,
        is_replay: bool,
    ) -> None:
        self._clock, self._session, self._externals = clock, session, externals
        self._sequencer, self._score, self._decibel = sequencer, score, decibel
        self._replies, self._server, self._patch_edits = replies, server, patch_edits
        self._ink, self._is_replay = ink, is_replay

    def datagrams(self, host: str, packets: Sequence[bytes]) -> None:
        """Drawing that has come together makes one entry of the log, and one write to a device."""
        sender, drawing = Sender(host=host), list[Message]()
        for packet in packets:
            try:
                messages = osc.decode(packet)
            except ProtocolError as error:
                self._replies.refuse(sender, error)
                continue
            if packet.startswith(b"/Renderer/"):
                drawing.append(messages[0][1])
                continue
            if all(due is None and each.address.startswith("/Renderer/") for due, each in messages):
                drawing += [each for _, each in messages]
                continue
            self._draw(sender, drawing)
            drawing = []
            for due, bundle in groupby(messages, key=lambda timed: timed[0]):
                self.route(sender, [incoming for _, incoming in bundle], due)
        self._draw(sender, drawing)

    def score_datagrams(self, host: str, packets: Sequence[bytes]) -> None:
        """From the score's own port. Those that have come together make one entry of the log."""
        sender = Sender(host=host, is_at_score_port=True)
        messages: list[tuple[float | None, Message]] = []
        self._score.answer_to(host)
        for packet in packets:
            try:
                messages += osc.decode(packet)
            except ProtocolError as error:
                self._replies.log_only(host, error)
        for due, bundle in groupby(messages, key=lambda timed: timed[0]):
            self.route(sender, [wrapped(incoming) for _, incoming in bundle], due)

    def route(self, sender: Sender, messages: list[Message], due: float | None = None) -> None:
        """`due` is the Unix time of the bundle that they came in."""
        wait = 0.0 if due is None else due - self._clock.wall_now
        now: list[Message] = []
        later: list[Message] = []
        for incoming in messages:
            if not self._admits(sender, incoming):
                continue
            can_wait = incoming.family != "Server" or incoming.address in _LOAD_REQUESTS
            (later if wait > 0 and can_wait else now).append(incoming)
        self._obey_all(sender, now, None)
        if later:
            at = self._clock.session_now + wait
            self._guarded(sender, partial(self._sequencer.hold, later, at, sender.host))

    def release(self, held: Held, at: float) -> None:
        """A bundle's time has come."""
        self._obey_all(Sender(host=held.host), list(map(osc.decode_message, held.packets)), at)

    def _draw(self, sender: Sender, drawing: list[Message]) -> None:
        if drawing and self._admits(sender, drawing[0]):
            self._score.receive(drawing, sender, self._score.time_for(drawing))

    def _admits(self, sender: Sender, incoming: Message) -> bool:
        limit = sender.client.rate_limit if sender.client else None
        if sender.host and incoming.address != REGISTER and not sender.is_at_score_port:
            if not self._externals.is_registered(sender.host):
                self._replies.log_only(sender.host, f"{incoming.address} ignored: send {REGISTER}")
                return False
            if incoming.family not in _FROM_EXTERNALS:
                return False
            limit = self._server.rate_limit_of(sender.host)
        if (
            self._is_replay
            and incoming.family != "Master"
            and (incoming.family not in ("Server", "Pong") or incoming.address in _CHANGES_OF_SCORE)
        ):
            if incoming.family != "Ink":  # which a stand keeps on offering
                self._replies.refuse(sender, REFUSAL)
            return False
        if limit and incoming.family in _RATE_LIMITED and not limit.take(self._clock.now):
            text = f"over the limit of {COMMANDS_PER_SECOND} commands a second"
            self._replies.refuse(sender, text)
            return False
        return True

    def _obey_all(self, sender: Sender, messages: list[Message], at: float | None) -> None:
        """`at` is the session time of a held bundle; others take effect as soon as they can."""
        if not messages:
            return
        drawn_at = at
        if drawn_at is None:
            has_transport = any(incoming.family == "Control" for incoming in messages)
            drawn_at = self._sequencer.stamp() if has_transport else self._score.time_for(messages)
        for is_for_score, run in groupby(messages, lambda each: each.family in SCORE_FAMILIES):
            if is_for_score:
                self._score.receive(list(run), sender, drawn_at)
            else:
                for incoming in run:
                    self._guarded(sender, partial(self._obey, sender, incoming, at))

    def _guarded(self, sender: Sender, action: Callable[[], None]) -> None:
        try:
            action()
        except ProtocolError as error:
            self._replies.refuse(sender, error)

    def _obey(self, sender: Sender, incoming: Message, at: float | None) -> None:
        sequencer = self._sequencer
        stamp = sequencer.stamp() if at is None else at
        if incoming.address in _LOAD_REQUESTS:
            self._server.load(sender, incoming, stamp)
        elif incoming.family == "Server" or incoming.address == "/Pong":
            self._server.serve(sender, incoming)
        elif incoming.family == "Ink":
            if sender.kind == "stand":
                self._ink.obey(incoming)
        elif incoming.family == "Edit":
            if sender.host:
                self._patch_edits.obey(incoming, partial(self._replies.reply, sender))
        elif incoming.family == "Control":
            sequencer.control(incoming, stamp)
        else:
            self._decibel.announce(incoming, self._clock.session_now if at is None else at)
            if incoming.address == "/Master/GetStatus":
                self._tell_status(sender)

    def _tell_status(self, asker: Sender) -> None:
        session, at = self._session, self._sequencer.soonest()
        self._decibel.announce(session.state.status(at, default_options(session.renderer)), at)
        if asker.kind == "ipad":
            self._score.changed("Arrival", at, asker.client)
