"""`/Ink/…` to a change in the log."""

import hashlib
from collections.abc import Iterable

import msgspec
from msgspec import Raw

from scoresync.ink import marks, segments
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.board import Write
from scoresync.session.log.changes import Change, Inked, Load
from scoresync.session.log.ink_tables import last_segment_number, open_edition, segments_of
from scoresync.session.log.state import State


def names_edition(request: Message) -> bool:
    """A `/Ink/Put` from release 0.1.0 names only the score."""
    return len(request.args) > 2


def offered_marks(state: State, request: Message) -> list[marks.Mark]:
    """None that are for another score or edition: their sender will offer them again."""
    key, data = arguments.text(request, 0, "score"), arguments.blob(request, 1, "marks")
    if state.listing is None or key != marks.score_key(state.listing.identity):
        return []
    if names_edition(request):
        is_open = arguments.text(request, 2, "edition") == open_edition(state)
        return marks.read_marks(data) if is_open else []
    # One of the same revision may have been carried to this edition, and moved on the way.
    held = state.ink.table(marks.TABLE, marks.Mark)
    return [
        m for m in marks.read_marks(data) if m.id not in held or m.revision > held[m.id].revision
    ]


def ink_change(state: State, request: Message) -> Inked | None:
    """None if it has nothing new."""
    return marks_change(state, offered_marks(state, request))


def marks_change(state: State, offered: Iterable[marks.Mark]) -> Inked | None:
    writes = newer_writes(state, offered)
    if not fits(state, writes):
        raise ProtocolError("The session has all the ink that it can share (1 MiB): erase some.")
    return Inked(writes) if writes else None


def newer_writes(state: State, offered: Iterable[marks.Mark]) -> tuple[Write, ...]:
    held = state.ink.table(marks.TABLE, marks.Mark)
    return tuple(
        Write(marks.TABLE, mark.id, Raw(msgspec.json.encode(mark)))
        for mark in offered
        if mark.supersedes(held.get(mark.id))
    )


def fits(state: State, writes: Iterable[Write]) -> bool:
    return state.ink.written(writes).size <= max(marks.MAX_INK_BYTES, state.ink.size)


def segment_writes(
    state: State, data: bytes, replaces: Iterable[str] = ()
) -> tuple[str, list[Write]]:
    """Its digest, and the writes that name it."""
    named, gone = segments_of(state), set(replaces)
    sizes = [name.size for digest, name in named.items() if digest not in gone]
    if (
        len(sizes) >= segments.MAX_SEGMENTS
        or sum(sizes) + len(data) > segments.MAX_BYTES_OF_SEGMENTS
    ):
        raise ProtocolError(
            "The session has all the ink that it can share "
            f"({segments.MAX_BYTES_OF_SEGMENTS // 2**20} MiB): erase some."
        )
    digest = hashlib.sha256(data).hexdigest()
    name = segments.SegmentName(len(data), last_segment_number(state) + 1, open_edition(state))
    removals = [Write(segments.SEGMENTS, old) for old in sorted(gone) if old in named]
    return digest, [*removals, Write(segments.SEGMENTS, digest, Raw(msgspec.json.encode(name)))]


def clearing_before(state: State, change: Change) -> Inked | None:
    """A `Load` keeps the ink if the name stays, as release 0.1.0 has it, even for another file."""
    old = state.listing
    if not (isinstance(change, Load) and old and old.identity == change.listing.identity):
        return None
    is_same = (old.digest, old.index) == (change.listing.digest, change.listing.index)
    tables = [] if is_same else state.ink.names()
    return Inked(tuple(map(Write, tables))) if tables else None
