"""Puts messages and events before the score's renderer, and gathers what comes of them."""

from collections.abc import Callable
from functools import partial

from scoresync.editing.journal import Journal
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.abilities.batches import receive_batch
from scoresync.renderer.abilities.timed_events import run_events
from scoresync.renderer.base import Event
from scoresync.renderer.board import Board, Write
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.desk import Desk, PrimaryInfo, Sender
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.log.changes import BoardWrites, Change, Load, Move, Options
from scoresync.session.log.state import State
from scoresync.timing.timeline import Timeline


class RendererCalls:
    """All that one of these gathers goes into the log as one entry, and so shows in one frame."""

    def __init__(
        self,
        renderer: HostedRenderer,
        state: State,
        at: float,
        conditions: Conditions | None = None,
        primary: PrimaryInfo | None = None,
    ) -> None:
        self._renderer, self._conditions = renderer, conditions or state.conditions
        self._primary = primary
        self._now, self._motion = state.instant(at), state.timeline.motion_at(at)
        self._at, self._before = at, (self._now.position, state.timeline.duration)
        self._writes: dict[tuple[str, str | None], Write] = {}
        self.new_blobs: dict[str, bytes] = {}

    def receive(self, incoming: Message, sender: Sender) -> Desk:
        """Raises ProtocolError, with nothing changed, if the renderer refuses it."""
        return self._consult(partial(self._renderer.receive, incoming), sender)

    def receive_batch(self, batch: list[Message], sender: Sender) -> Desk | None:
        """None, with nothing changed, unless every one is obeyed."""
        try:
            return self._consult(partial(receive_batch, self._renderer, batch), sender)
        except ProtocolError:
            return None

    def changed(self, event: Event, sender: Sender = "session") -> Desk:
        return self._consult(partial(self._renderer.changed, event), sender)

    def edited(self, before: Journal | None) -> Desk:
        return self._consult(partial(self._renderer.edited, before), "session")

    def run_events(self) -> Desk:
        return self._consult(partial(run_events, self._renderer), "session")

    @property
    def board(self) -> Board:
        return self._conditions.board

    def writes(self) -> BoardWrites | None:
        return BoardWrites(tuple(self._writes.values())) if self._writes else None

    def move(self) -> Move | None:
        position, duration = self._now.position, self._conditions.duration
        if (position, duration) == self._before:
            return None
        timeline = Timeline(duration, self._motion, position, self._at)
        return Move("SetDuration" if position == self._before[0] else "Seek", timeline)

    def _consult(self, work: Callable[[Desk], None], sender: Sender) -> Desk:
        desk = Desk(self._conditions, self._now, self._motion, sender)
        desk.primary = self._primary or desk.primary
        work(desk)
        self._conditions, self._now = desk.conditions, desk.now
        self.new_blobs |= desk.new_blobs
        for write in desk.writes:
            if write.key is None:
                self._writes = {k: w for k, w in self._writes.items() if k[0] != write.table}
            self._writes[write.table, write.key] = write
        return desk


def event_of(change: Change) -> Event | None:
    if isinstance(change, Move):
        return change.verb
    if isinstance(change, Options):
        return "SetOptions"
    return "Load" if isinstance(change, Load) else None
