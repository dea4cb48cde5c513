"""What a session is, and the changes that the log may make to it."""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from scoresync.protocol import osc
from scoresync.protocol.decibel import NO_SCORE, Status
from scoresync.protocol.osc import Value
from scoresync.protocol.sync import Count, Listing, Name, Time, Tip
from scoresync.renderer.board import EMPTY, Board, Write
from scoresync.renderer.conditions import Conditions
from scoresync.scene.track import Instant
from scoresync.timing.timeline import Timeline

NEVER = -1e11
NOTE_SECONDS = 10.0
_NOTES_KEPT = 8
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
        return Conditions(self.timeline.duration, self.seed, self.take, options, self.board)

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


class Move(Struct, frozen=True, tag=True):
    """Any transport command, as the timeline that results from it."""

    verb: Literal["Play", "Pause", "Reset", "Seek", "SetDuration"]
    timeline: Timeline


class CountIn(Struct, frozen=True, tag=True):
    until: Time | None


class Flash(Struct, frozen=True, tag=True):
    colour: CueColour


class Load(Struct, frozen=True, tag=True):
    listing: Listing
    seed: Count


class SetList(Struct, frozen=True, tag=True):
    listings: tuple[Listing, ...]


class Edit(Struct, frozen=True, tag=True):
    writes: tuple[Write, ...]


class Inked(Struct, frozen=True, tag=True):
    writes: tuple[Write, ...]


class Journalled(Struct, frozen=True, tag=True):
    """`records` are the last ones up to `tip`. Whoever lacks earlier ones fetches them."""

    tip: Tip
    records: tuple[bytes, ...] = ()


class Say(Struct, frozen=True, tag=True):
    text: str
    to: Name


class Options(Struct, frozen=True, tag=True):
    packet: bytes


class Hold(Struct, frozen=True, tag=True):
    held: Held


class Release(Struct, frozen=True, tag=True):
    number: Count


class Become(Struct, frozen=True, tag=True):
    """In a recording: the whole state, as the recorder was given it on joining."""

    state: State


Change = (
    Move
    | CountIn
    | Flash
    | Load
    | SetList
    | Edit
    | Inked
    | Journalled
    | Say
    | Options
    | Hold
    | Release
    | Become
)


def applied(state: State, change: Change, at: float) -> State:
    """Pure, and never refuses: the primary judged the change before it went into the log."""
    state = replace(state, changed_at=at)
    match change:
        case Edit(writes):
            return replace(state, board=state.board.written(writes))
        case Inked(writes):
            return replace(state, ink=state.ink.written(writes))
        case Journalled(tip):
            return replace(state, edits=tip)
        case Say(text, to):
            return replace(state, notes=(*state.notes, Note(text, to, at))[-_NOTES_KEPT:])
        case Move(verb, timeline):
            return replace(
                state,
                timeline=timeline,
                take=state.take + (verb == "Reset"),
                paused_for=timeline.at - state.instant(timeline.at).live,
                count_in_until=state.count_in_until if verb == "SetDuration" else None,
                commanded_at=at,
            )
        case CountIn(until):
            return replace(state, count_in_until=until, commanded_at=at)
        case Flash(colour):
            return replace(state, cue=(colour, at))
        case Load(listing, seed):
            return replace(
                state,
                listing=listing,
                timeline=Timeline(listing.duration, at=at),
                seed=seed,
                take=0,
                board=EMPTY,
                ink=state.ink
                if state.listing and state.listing.identity == listing.identity
                else EMPTY,
                edits=Tip(),
                options=b"",
                count_in_until=None,
                commanded_at=at,
            )
        case SetList(listings):
            return replace(state, set_list=listings)
        case Options(packet):
            return replace(state, options=packet)
        case Become(new):
            own = {name: getattr(state, name) for name in ("session", "set_list", "link_secret")}
            return replace(new, casual=False, changed_at=at, **own)
        case Hold(held):
            return replace(state, held=(*state.held, held))
        case Release(number):
            return replace(state, held=tuple(h for h in state.held if h.number != number))
