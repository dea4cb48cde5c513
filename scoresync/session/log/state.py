"""All that the devices of a session agree on. Its fields are stored and sent."""

import random
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from scoresync.ink.console_marks import console_marks
from scoresync.ink.marks import TABLE, Mark
from scoresync.musical_time.places import ConsoleMark
from scoresync.protocol import osc
from scoresync.protocol.decibel import NO_SCORE, Status
from scoresync.protocol.osc import ProtocolError, Value
from scoresync.protocol.sync import Count, Listing, Name, Time, Tip
from scoresync.renderer.board import EMPTY, Board
from scoresync.renderer.conditions import Conditions
from scoresync.scene.track import Instant
from scoresync.timing.timeline import Timeline

NEVER = -1e11
NOTE_SECONDS = 10.0
CueColour = Literal["Red", "Green"]


class Held(Struct, frozen=True):
    """Messages of a bundle whose time has not come. `host` is the external that sent them."""

    number: Count
    due: Time
    packets: tuple[bytes, ...]
    host: Name = ""


class Note(Struct, frozen=True):
    """Words for the stand of that name, or for all."""

    text: str
    to: Name
    at: Time


class State(Struct, frozen=True):
    session: Name = ""
    casual: bool = False
    """Founded by a player that found no session, so it gives way to one that turns up."""
    set_list: tuple[Listing, ...] = ()
    listing: Listing | None = None
    timeline: Timeline = Timeline()
    seed: Count = 0
    take: Count = 0
    board: Board = EMPTY
    paused_for: Time = 0.0
    """By how much the live clock is behind the session's, from the pauses that are over."""
    options: bytes = b""
    count_in_until: Time | None = None
    cue: tuple[CueColour, Time] | None = None
    held: tuple[Held, ...] = ()
    notes: tuple[Note, ...] = ()
    ink: Board = EMPTY
    edits: Tip = Tip()
    """How far the open score's journal goes. Its records are kept beside the state."""
    link_secret: Name = ""
    """The founder's, so that its web links open every node."""
    changed_at: Time = NEVER
    commanded_at: Time = NEVER

    @property
    def conditions(self) -> Conditions:
        options = osc.decode_message(self.options).args if self.options else ()
        duration, marks = self.timeline.duration, _console_marks(self.ink)
        return Conditions(duration, self.seed, self.take, options, self.board, marks=marks)

    def instant(self, session_time: float) -> Instant:
        timeline = self.timeline
        is_paused = timeline.motion_at(session_time) == "paused"
        live = (timeline.at if is_paused else session_time) - self.paused_for
        return Instant(timeline.position_at(session_time), live)

    def status(self, session_time: float, default_options: tuple[Value, ...] = ()) -> Status:
        timeline = self.timeline
        return Status(
            self.listing.identity if self.listing else NO_SCORE,
            timeline.motion_at(session_time),
            timeline.location_of(timeline.position_at(session_time)),
            timeline.duration,
            self.conditions.options or default_options,
        )


def new_seed(chance: random.Random) -> int:
    return chance.getrandbits(48)


@lru_cache(maxsize=8)
def _console_marks(ink: Board) -> tuple[ConsoleMark, ...]:
    try:
        return console_marks(mark for _, mark in ink.table(TABLE, Mark).pairs())
    except ProtocolError:  # the ink's own reader reports it, and the score must still be drawn
        return ()
