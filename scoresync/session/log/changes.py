"""The changes that the log may make to the state. Their names and fields are stored and sent."""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from scoresync.protocol.sync import Count, Listing, Name, Time, Tip
from scoresync.renderer.board import EMPTY, Write
from scoresync.session.log.state import CueColour, Held, Note, State
from scoresync.timing.timeline import Timeline

_NOTES_KEPT = 8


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


class BoardWrites(Struct, frozen=True, tag="Edit"):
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
    | BoardWrites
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
        case BoardWrites(writes):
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
