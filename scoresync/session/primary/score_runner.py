"""The primary's side of a live score: `/Renderer` messages in, edits and messages out."""

from collections.abc import Callable

from scoresync.editing.journal import Journal
from scoresync.protocol import sync
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.base import Event, Renderer
from scoresync.renderer.desk import Desk, Sender
from scoresync.session.commands.renderer_calls import Clerk
from scoresync.session.connections.incoming import Guest
from scoresync.session.core import Core
from scoresync.session.log.session_log import to_wire
from scoresync.session.log.state import Move
from scoresync.session.primary.decibel_sender import Audience
from scoresync.session.primary.devices import Company
from scoresync.session.primary.score_datagrams import Post
from scoresync.session.primary.score_timer import Waker
from scoresync.session.primary.uploads import Uploads
from scoresync.session.timers import TimerGroup

# One datagram's worth goes out unasked, so that a small image shows together with its bundle.
_PUSHED_BYTES = 64 * 1024
_FAULT_SECONDS = 1.0


class Stage:
    def __init__(
        self,
        core: Core,
        agenda: TimerGroup,
        company: Company,
        audience: Audience,
        report: Callable[[ProtocolError, Guest | None], None],
        steer: Callable[[Move, float], None],
    ) -> None:
        self._steer = steer
        self._core, self._company, self._audience, self._report = core, company, audience, report
        self.waker, self.post = Waker(core, agenda, company, self._wake), Post(core, agenda)
        self._for_ipads: list[Message] = []
        self._uploads = Uploads(agenda, self._tell_now, lambda error: report(error, None))

    def soonest(self) -> float:
        core = self._core
        return max(core.session_now + self._company.drawing_lead, core.state.changed_at)

    def receive(
        self, messages: list[Message], sender: Sender, guest: Guest | None, at: float
    ) -> None:
        core, at = self._core, max(at, self._core.state.changed_at)
        if core.renderer is None:
            for incoming in messages:
                self._audience.announce(incoming, at)
            lack = "the server does not hold the score yet" if core.state.listing else ""
            self._report(ProtocolError(f"{messages[0].address}: {lack or 'no score'}"), guest)
            return
        clerk = self._clerk(core.renderer, at)
        if len(messages) > 1 and (desk := clerk.receive_run(messages, sender)):
            self._pass_on(desk, messages, None, at)
            messages = []
        for incoming in messages:
            try:
                if whole := self._uploads.assemble(incoming):
                    desk = clerk.receive(whole, sender)
                    self._pass_on(desk, [whole], guest if sender == "ipad" else None, at)
            except ProtocolError as error:
                self._report(error, guest)
                if sender == "stand" and guest is None:
                    core.tell_user(str(error))
        self._commit(clerk, at)

    def changed(self, event: Event, at: float, asker: Guest | None = None) -> None:
        core = self._core
        if event == "Load":
            self._uploads.clear()
        if core.renderer:
            clerk = self._clerk(core.renderer, at)
            try:
                self._pass_on(clerk.changed(event), [], asker, at)
            except ProtocolError as error:
                self._report(error, None)
            self._commit(clerk, at)

    def edited(self, before: Journal | None, stamp: Callable[[], float]) -> None:
        core = self._core
        if core.renderer:
            # While the music stands still, a new duration need not wait for the slowest link.
            at = stamp() if core.is_playing else self.soonest()
            clerk = self._clerk(core.renderer, at)
            try:
                clerk.edited(before)
            except ProtocolError as error:
                self._report(error, None)
            self._commit(clerk, at)

    def _wake(self, at: float) -> None:
        core, at = self._core, max(at, self._core.state.changed_at)
        if core.renderer:
            clerk = self._clerk(core.renderer, at)
            try:
                self._pass_on(clerk.wake(), [], None, at)
            except ProtocolError as error:
                self.waker.rest(_FAULT_SECONDS)
                self._report(error, None)
            self._commit(clerk, at)

    def _clerk(self, renderer: Renderer, at: float) -> Clerk:
        core = self._core
        surroundings = self.post.surroundings()._replace(has_ipads=bool(self._company.ipads))
        return Clerk(renderer, core.state, at, core.conditions, surroundings)

    def _pass_on(self, desk: Desk, heard: list[Message], asker: Guest | None, at: float) -> None:
        if self._company.ipads:
            self._for_ipads += heard if desk.for_ipads is None else desk.for_ipads
            if desk.answers:
                self._tell_ipads(at)
                self._audience.tell_ipads_all(desk.answers, at, asker)
        for outgoing in desk.for_externals:
            self._audience.tell_externals(outgoing, at)
        for host, port, outgoing in desk.datagrams:
            if refusal := self.post.send(host, port, outgoing, at):
                desk.faults.append(refusal)
        for fault in desk.faults:
            self._report(ProtocolError(fault), None)
        for remark in desk.remarks:
            self._core.complain("The score", remark)

    def _commit(self, clerk: Clerk, at: float) -> None:
        self._tell_ipads(at)
        edit, core = clerk.edit(), self._core
        if edit is not None:
            for digest, data in clerk.new_blobs.items():
                if len(data) <= _PUSHED_BYTES:
                    self._company.tell_members(sync.Blob(digest, data))
                core.keep_blob(digest, data)
            entry = core.ledger.record_edit(edit, at, clerk.board)
            if self._company.members:
                self._company.tell_members(sync.Commit(to_wire(entry)))
        if move := clerk.move():
            self._steer(move, at)
        self.waker.review()

    def _tell_ipads(self, at: float) -> None:
        if self._for_ipads:
            self._audience.tell_ipads_all(self._for_ipads, at)
            self._for_ipads = []

    def _tell_now(self, outgoing: Message) -> None:
        self._audience.tell_externals(outgoing, self._core.session_now)
