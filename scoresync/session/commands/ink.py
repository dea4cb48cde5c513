"""`/Ink/Put` to a change in the log."""

from collections.abc import Iterable

import msgspec
from msgspec import Raw

from scoresync.ink import marks
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.board import Write
from scoresync.session.log.changes import Inked
from scoresync.session.log.state import State


def ink_change(state: State, request: Message) -> Inked | None:
    """None if it has nothing new, or is for another score: its sender will offer it again."""
    key, data = arguments.text(request, 0, "score"), arguments.blob(request, 1, "marks")
    if state.listing is None or key != marks.score_key(state.listing.identity):
        return None
    return marks_change(state, marks.read_marks(data))


def marks_change(state: State, offered: Iterable[marks.Mark]) -> Inked | None:
    held = state.ink.table(marks.TABLE, marks.Mark)
    writes = tuple(
        Write(marks.TABLE, mark.id, Raw(msgspec.json.encode(mark)))
        for mark in offered
        if mark.supersedes(held.get(mark.id))
    )
    if state.ink.written(writes).size > max(marks.MAX_INK_BYTES, state.ink.size):
        raise ProtocolError("This score has all the ink that it can hold (1 MiB): erase some.")
    return Inked(writes) if writes else None
