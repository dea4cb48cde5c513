"""The primary's routing table: what becomes of each Decibel message, and who hears of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from msgspec import Raw

from scoresync.protocol import arguments, decibel, osc, sync
from scoresync.protocol.arguments import label
from scoresync.protocol.itl import wrapped
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer import desk
from scoresync.renderer.base import Event
from scoresync.session.commands.ink import ink_change
from scoresync.session.connections import externals
from scoresync.session.connections.incoming import COMMAND_BURST, COMMANDS_PER_SECOND, Guest
from scoresync.session.core import Core
from scoresync.session.log.session_log import from_wire
from scoresync.session.log.state import Held
from scoresync.session.primary import patch_edits
from scoresync.session.primary.cue_sender import Herald
from scoresync.session.primary.decibel_sender import Audience
from scoresync.session.primary.devices import Company
from scoresync.session.primary.edit_queue import Registrar
from scoresync.session.primary.line_of_succession import Succession
from scoresync.session.primary.replayer import REFUSAL
from scoresync.session.primary.score_runner import Stage
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.primary.set_list import Programme
from scoresync.session.timers import RateLimit, TimerGroup

_FROM_EXTERNALS = ("Control", "Renderer", "Master", "Server", "Edit", "ITL")
_DRAWING = ("Renderer", "ITL")
_RATE_LIMITED = ("Control", "Master", "Server", "Score", "Ink", "Edit")
_LOAD_REQUESTS = ("/Server/LoadRequest", "/Score/Load")
_CHANGES_OF_SCORE = (*_LOAD_REQUESTS, "/Server/AddScores")


@dataclass(frozen=True)
class Sender:
    """A device (`guest`), an external (`host`), or with neither the person at this node."""

    guest: Guest | None = None
    host: str = ""
    is_itl: bool = False
    """It sent to INScore's port, where nobody registers."""

    @property
    def kind(self) -> desk.Sender:
        if self.guest and not self.guest.is_ours:
            return "ipad"
        return "patch" if self.host else "stand"


class Router:
    def __init__(
        self, core: Core, agenda: TimerGroup, company: Company, succession: Succession
    ) -> None:
        self._core, self._company, self._succession = core, company, succession
        self._audience = Audience(core, agenda, lambda: company.ipads)
        self.sequencer = Sequencer(
            core, agenda, company, self._audience, self._release, self._changed
        )
        self.stage = Stage(
            core, agenda, company, self._audience, self._report, self.sequencer.commit
        )
        self.herald = Herald(core, agenda, company, self._audience, self.stage.post, self._report)
        self.programme = Programme(core, company, self.sequencer, self._audience)
        self.registrar = Registrar(core, agenda, self.sequencer, self.stage, succession)
        self._rate_limits: dict[str, RateLimit] = {}
        self._errors = RateLimit(per_second=50, burst=200)

    def datagrams(self, host: str, packets: Sequence[bytes]) -> None:
        """Drawing that has come together makes one entry of the log, and one write to a device."""
        sender, drawing = Sender(host=host), list[Message]()
        for packet in packets:
            try:
                messages = osc.decode(packet)
            except ProtocolError as error:
                self._refuse(sender, error)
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

    def itl(self, host: str, packets: Sequence[bytes]) -> None:
        """Those that have come together make one entry of the log."""
        sender, messages = Sender(host=host, is_itl=True), list[tuple[float | None, Message]]()
        self.stage.post.heard_from(host)
        for packet in packets:
            try:
                messages += osc.decode(packet)
            except ProtocolError as error:
                self._core.complain(host, error)
        for due, bundle in groupby(messages, key=lambda timed: timed[0]):
            self.route(sender, [wrapped(incoming) for _, incoming in bundle], due)

    def route(self, sender: Sender, messages: list[Message], due: float | None = None) -> None:
        """`due` is the Unix time of the bundle that they came in."""
        core = self._core
        wait = 0.0 if due is None else due - core.network.wall_time(core.now)
        now: list[Message] = []
        later: list[Message] = []
        for incoming in messages:
            if not self._admits(sender, incoming):
                continue
            can_wait = incoming.family != "Server" or incoming.address in _LOAD_REQUESTS
            (later if wait > 0 and can_wait else now).append(incoming)
        self._obey_all(sender, now, None)
        if later:
            hold = partial(self.sequencer.hold, later, core.session_now + wait, sender.host)
            self._guarded(sender, hold)

    def _draw(self, sender: Sender, drawing: list[Message]) -> None:
        if drawing and self._admits(sender, drawing[0]):
            self.stage.receive(drawing, sender.kind, None, self._drawing_time())

    def _drawing_time(self) -> float:
        may_steer = self._core.renderer is not None and self._core.renderer.is_conducted
        return self.sequencer.stamp() if may_steer else self.stage.soonest()

    def _admits(self, sender: Sender, incoming: Message) -> bool:
        core, rate_limit = self._core, sender.guest.rate_limit if sender.guest else None
        if sender.host and incoming.address != externals.REGISTER and not sender.is_itl:
            if not externals.is_registered(core, sender.host):
                core.complain(sender.host, f"{incoming.address} ignored: send {externals.REGISTER}")
                return False
            if incoming.family not in _FROM_EXTERNALS:
                return False
            rate_limit = self._rate_limits.get(sender.host)
        if (
            core.recorded
            and incoming.family != "Master"
            and (incoming.family not in ("Server", "Pong") or incoming.address in _CHANGES_OF_SCORE)
        ):
            if incoming.family != "Ink":  # which a stand keeps on offering
                self._refuse(sender, REFUSAL)
            return False
        if rate_limit and incoming.family in _RATE_LIMITED and not rate_limit.take(core.now):
            self._refuse(sender, f"over the limit of {COMMANDS_PER_SECOND} commands a second")
            return False
        return True

    def _release(self, held: Held, at: float) -> None:
        self._obey_all(Sender(host=held.host), list(map(osc.decode_message, held.packets)), at)

    def _obey_all(self, sender: Sender, messages: list[Message], at: float | None) -> None:
        """`at` is the session time of a held bundle; others take effect as soon as they can."""
        if not messages:
            return
        drawn_at = at
        if drawn_at is None:
            has_transport = any(incoming.family == "Control" for incoming in messages)
            drawn_at = self.sequencer.stamp() if has_transport else self._drawing_time()
        for is_drawing, run in groupby(messages, lambda incoming: incoming.family in _DRAWING):
            if is_drawing:
                self.stage.receive(list(run), sender.kind, sender.guest, drawn_at)
            else:
                for incoming in run:
                    self._guarded(sender, partial(self._obey, sender, incoming, at))

    def _changed(self, event: Event, at: float) -> None:
        if not self._core.recorded:  # on which the score's answer comes next
            self.stage.changed(event, at)
        self.herald.review()
        if event == "Play":
            self.programme.starting()
        elif event == "Load":
            self.registrar.review()

    def _guarded(self, sender: Sender, action: Callable[[], None]) -> None:
        try:
            action()
        except ProtocolError as error:
            self._refuse(sender, error)

    def _obey(self, sender: Sender, incoming: Message, at: float | None) -> None:
        sequencer = self.sequencer
        stamp = sequencer.stamp() if at is None else at
        if incoming.address in _LOAD_REQUESTS:
            self._load_request(sender, incoming, stamp)
        elif incoming.family == "Server" or incoming.address == "/Pong":
            self._serve(sender, incoming)
        elif incoming.family == "Ink":
            if sender.kind == "stand" and (change := ink_change(self._core.state, incoming)):
                sequencer.commit(change, sequencer.soonest())
        elif incoming.family == "Edit":
            if sender.host:
                patch_edits.obey(self._core, self.registrar, incoming, partial(self._reply, sender))
        elif incoming.family == "Control":
            sequencer.control(incoming, stamp)
        else:
            core = self._core
            self._audience.announce(incoming, core.session_now if at is None else at)
            if incoming.address == "/Master/GetStatus":
                defaults = core.renderer.default_options if core.renderer else ()
                soonest = sequencer.soonest()
                self._audience.announce(core.state.status(soonest, defaults), soonest)
                if sender.kind == "ipad":
                    self.stage.changed("Arrival", soonest, sender.guest)

    def _serve(self, sender: Sender, request: Message) -> None:
        core, guest = self._core, sender.guest
        match request.address:
            case "/Server/GetClientList":
                self._reply(sender, self._company.client_list(self._succession.secondary))
            case "/Server/GetScoreList":
                self._reply(sender, self.programme.score_list())
            case externals.REGISTER if sender.host:
                if endpoint := externals.register(core, sender.host, request):
                    rate_limit = RateLimit(COMMANDS_PER_SECOND, COMMAND_BURST)
                    self._rate_limits.setdefault(sender.host, rate_limit)
                    # The successors learn of it first, in case this is the server's last moment.
                    self._succession.review()
                    externals.send(core, endpoint, message("/Server/RegistrationOK"))
            case externals.UNREGISTER if sender.host:
                externals.unregister(core, sender.host, request)
                if not externals.is_registered(core, sender.host):
                    self._rate_limits.pop(sender.host, None)
                self._succession.review()
            case "/Server/AddScores" if sender.kind == "stand":
                self.programme.add(
                    from_wire(Raw(arguments.blob(request, 0, "scores")), tuple[sync.Listing, ...])
                )
            case "/Pong" if guest:
                self._company.pong(guest, request)
            case "/Server/SecondaryPort" if guest:
                self._succession.answered(guest, request)
            case "/Server/LoadOK" if guest:
                self.programme.loaded(guest)
            case "/Server/RegisterScores" if guest:
                self.programme.listed_by(guest)
            case _:
                raise ProtocolError(f"{request.address} is not a request that the server knows")

    def _load_request(self, sender: Sender, request: Message, at: float) -> None:
        chosen = self.programme.choose(decibel.read_identity(request))
        if not isinstance(chosen, str):
            if sender.host:
                self._reply(sender, message("/Server/RequestOK"))
            self.programme.load(chosen, at)
        elif sender.host or sender.guest:
            self._reply(sender, message("/Server/RequestRejected", chosen))
        else:
            self._core.tell_user(chosen)

    def _reply(self, sender: Sender, outgoing: Message) -> None:
        if sender.guest:
            sender.guest.link.send(outgoing)
        else:
            externals.reply(self._core, sender.host, outgoing)

    def _report(self, error: ProtocolError, guest: Guest | None = None) -> None:
        """What the score refuses is told to every external, as the app does."""
        core, text = self._core, label(str(error), 400)
        core.complain(guest.name if guest else "The score", text)
        if self._errors.take(core.now):
            for endpoint in core.externals:
                externals.send(core, endpoint, message("/External/Error", text))
            if guest and guest.is_ours:
                guest.link.send(sync.Refusal(text))

    def _refuse(self, sender: Sender, error: object) -> None:
        text = label(str(error), 400)
        if not (sender.guest or sender.host):
            self._core.tell_user(text)
            return
        self._core.complain(sender.guest.name if sender.guest else sender.host, text)
        if not self._errors.take(self._core.now):
            return
        if sender.host:
            self._reply(sender, message("/External/Error", text))
        elif sender.guest and sender.guest.is_ours:
            sender.guest.link.send(sync.Refusal(text))
