"""The one writer of the primary's log: it stamps changes, and does what the clock makes due."""

import math
from collections.abc import Callable
from functools import partial
from typing import Protocol

from scoresync.protocol import osc, sync
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.base import Event
from scoresync.renderer.board import Board
from scoresync.session.clock import NodeClock
from scoresync.session.commands.ink import clearing_before
from scoresync.session.commands.renderer_calls import event_of
from scoresync.session.commands.transport import PLAY, TO_START, TransportRules, announcement
from scoresync.session.log.changes import BoardWrites, Change, CountIn, Hold, Release
from scoresync.session.log.session_log import Entry, SessionLog, to_wire
from scoresync.session.log.state import Held
from scoresync.session.notices import Notices
from scoresync.session.primary.decibel_sender import DecibelSender
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import Timer, TimerGroup

MAX_HELD_BUNDLES = 2048
MAX_HELD_BYTES = 2**20
MAX_HOLD_SECONDS = 24 * 3600
_STALE_TICK_SECONDS = 0.5
_EPSILON = 1e-6


class SequencerListener(Protocol):
    def committed(self, event: Event, at: float) -> None:
        """A change has gone into the log that the score must hear of."""

    def released(self, held: Held, at: float) -> None:
        """A bundle's time has come."""


class Sequencer:
    """Time up to the horizon is settled: its ticks have gone out, and no change can fall in it."""

    def __init__(
        self,
        clock: NodeClock,
        timers: TimerGroup,
        notices: Notices,
        log: SessionLog,
        session: SessionReader,
        devices: ConnectedDevices,
        decibel: DecibelSender,
        listener: SequencerListener,
    ) -> None:
        self._clock, self._timers, self._notices, self._log = clock, timers, notices, log
        self._session, self._devices, self._decibel = session, devices, decibel
        self._listener = listener
        self._horizon = self._clock.session_now
        self._timer: Timer | None = None

    def resume(self) -> None:
        """Takes up a log that another primary wrote, with whatever it had still to announce."""
        for entry in self._log.snapshot().pending:
            if entry.at > self._clock.session_now:
                self._announce(entry)
        self._plan()

    def soonest(self) -> float:
        """The earliest time that a change can have. Right for one that no screen shows."""
        return max(self._clock.session_now, self._horizon, self._session.state.changed_at)

    def stamp(self) -> float:
        """The earliest time that every device can meet."""
        return max(self._clock.session_now + self._devices.lead, self.soonest())

    def control(self, command: Message, at: float) -> None:
        rules = TransportRules(
            self._session.state, at, self._session.renderer, whole_seconds=bool(self._devices.ipads)
        )
        outcome = rules.interpret(command)
        if isinstance(outcome, Message):
            self._decibel.announce(outcome, at)
            return
        if rules.leaves_preface(outcome):
            self.control(TO_START, at)
        self.commit(outcome, at)

    def commit(self, change: Change, at: float) -> None:
        if clearing := clearing_before(self._session.state, change):
            self.commit(clearing, at)
        self._advance(at)
        entry = self._log.record(change, at)
        self._devices.tell_members(sync.Commit(to_wire(entry)))
        self._announce(entry)
        if event := event_of(change):
            self._listener.committed(event, entry.at)
        self._plan()

    def commit_writes(self, writes: BoardWrites, at: float, board: Board) -> None:
        """The quick way for drawing, which moves no tick. `board` is what the writes make."""
        entry = self._log.record_writes(writes, at, board)
        if self._devices.members:
            self._devices.tell_members(sync.Commit(to_wire(entry)))

    def take_longer_log(self, theirs: SessionLog) -> None:
        """From a device that heard more of the last primary. `resume` must follow."""
        theirs.term = self._log.term
        self._log.replace_with(theirs)

    def hold(self, messages: list[Message], due: float, host: str) -> None:
        """Keeps a bundle in the log, so that it is honoured even by the next primary."""
        waiting = self._session.state.held
        packets = tuple(map(osc.encode, messages))
        size = sum(map(len, packets)) + sum(len(p) for held in waiting for p in held.packets)
        if due > self._clock.session_now + MAX_HOLD_SECONDS:
            raise ProtocolError(f"a time tag may be at most {MAX_HOLD_SECONDS // 3600} hours ahead")
        if len(waiting) >= MAX_HELD_BUNDLES or size > MAX_HELD_BYTES:
            raise ProtocolError(
                f"the limit of {MAX_HELD_BUNDLES} waiting bundles, or {MAX_HELD_BYTES} bytes of "
                "them, is reached"
            )
        self.commit(Hold(Held(self._log.number + 1, due, packets, host)), self.soonest())

    def _announce(self, entry: Entry) -> None:
        if outgoing := announcement(entry.change):
            self._decibel.announce(outgoing, entry.at)

    def _plan(self) -> None:
        """Wakes one lead before the next tick, count-in or held bundle."""
        if self._timer:
            self._timer.cancel()
        state = self._session.state
        events: list[tuple[float, Callable[[float], None]]] = []
        if tick := self._next_tick():
            events.append((tick[0], self._advance))
        if state.count_in_until is not None:
            events.append((state.count_in_until, self._end_count_in))
        if state.held:
            first = min(state.held, key=lambda held: held.due)
            events.append((first.due, partial(self._end_hold, first)))
        if events:
            due, action = min(events, key=lambda event: event[0])
            # The lead can change meanwhile, so a long wait is taken in steps.
            wake = self._clock.local_time_of(due - self._devices.lead)
            if wake > self._clock.now + 1.5:
                self._timer = self._timers.after(1.0, self._plan)
            else:
                self._timer = self._timers.at(wake, partial(self._fire, action, due))

    def _fire(self, action: Callable[[float], None], due: float) -> None:
        # A time that a takeover has made late still stands, so that the music lands in place.
        action(max(due, self._session.state.changed_at))
        self._plan()

    def _end_count_in(self, at: float) -> None:
        self.commit(CountIn(None), at)
        try:
            self.control(PLAY, at)
        except ProtocolError as error:
            self._notices.complain("count-in", error)

    def _end_hold(self, held: Held, at: float) -> None:
        self.commit(Release(held.number), at)
        self._listener.released(held, at)

    def _advance(self, until: float) -> None:
        while (tick := self._next_tick()) and tick[0] <= until + _EPSILON:
            at, location = tick
            self._horizon = at
            if location == 1 or at > self._clock.session_now - _STALE_TICK_SECONDS:
                self._decibel.announce(message("/Tick", location), at)
        self._horizon = max(self._horizon, until)

    def _next_tick(self) -> tuple[float, float] | None:
        """The session time and location of the first whole second beyond the horizon."""
        timeline, beyond = self._session.state.timeline, self._horizon + 2 * _EPSILON
        if timeline.motion_at(beyond) != "playing" or timeline.duration == 0:
            return None
        position = math.floor(timeline.position_at(beyond)) + 1.0
        if timeline.duration > 0:
            position = min(position, timeline.duration)
        return timeline.time_of(position), timeline.location_of(position)
