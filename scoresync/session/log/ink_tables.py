"""Reads the two tables of `State.ink`: the marks, and the names of the segments."""

from collections.abc import Mapping
from functools import lru_cache

from scoresync.ink.marks import TABLE, edition_key
from scoresync.ink.segments import SEGMENTS, SegmentName
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.board import Table
from scoresync.session.log.state import State


def open_edition(state: State) -> str:
    """Empty if no score is open."""
    return edition_key(state.listing.digest, state.listing.index) if state.listing else ""


def segments_of(state: State) -> Mapping[str, SegmentName]:
    """Of the open edition, by digest. The same object for as long as they stay the same."""
    return segments_in(state.ink.table(SEGMENTS, SegmentName), open_edition(state))


def last_segment_number(state: State) -> int:
    return max((name.number for name in segments_of(state).values()), default=0)


def marks_in_table(state: State) -> dict[str, bytes]:
    """Each one's JSON, by id."""
    return {w.key: bytes(w.value) for w in state.ink.writes() if w.table == TABLE and w.key}


@lru_cache(maxsize=8)
def segments_in(table: Table[SegmentName], edition: str) -> Mapping[str, SegmentName]:
    try:
        return {digest: name for digest, name in table.pairs() if name.edition == edition}
    except ProtocolError:  # with none named, whoever has the marks offers them again
        return {}
