"""The ordered log: a state, and the numbered entries whose time is still to come."""

from collections import deque
from typing import TypeVar

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from scoresync.protocol.osc import ProtocolError
from scoresync.protocol.sync import Count, Name, Time
from scoresync.renderer.board import EMPTY, Board, Write
from scoresync.session.log.changes import Become, BoardWrites, Change, Inked, Journalled, applied
from scoresync.session.log.state import State

_T = TypeVar("_T")
_PENDING_EDIT_BYTES = 128 * 1024
_ENCODER = msgspec.json.Encoder(enc_hook=Board.writes)


class Entry(Struct, frozen=True):
    """`at` is the session time at which it takes effect. It never falls as `number` rises."""

    number: Count
    at: Time
    change: Change


class Snapshot(Struct, frozen=True):
    """`term` counts takeovers, and `number` is the last entry that `state` includes."""

    term: Count = 0
    number: Count = 0
    state: State = State()
    pending: tuple[Entry, ...] = ()


class _Session(Struct, frozen=True):
    session: Name = ""


class Summary(Struct, frozen=True):
    """A snapshot read only for how far it goes, which is quick however full its board is."""

    term: Count = 0
    number: Count = 0
    state: _Session = _Session()
    pending: tuple[Raw, ...] = ()


class SessionLog:
    """On a primary only the sequencer writes to it, and on a follower only the uplink."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.term: int = snapshot.term
        self.number: int = snapshot.number
        self._settled: State = snapshot.state
        self._pending: deque[tuple[Entry, State]] = deque()
        for entry in snapshot.pending:
            self.append(entry)

    def replace_with(self, other: "SessionLog") -> None:
        self.term, self.number = other.term, other.number
        self._settled, self._pending = other._settled, other._pending

    def begin_term(self) -> None:
        self.term += 1

    @property
    def head(self) -> State:
        """The state once every entry has taken effect: new commands are judged against it."""
        return self._pending[-1][1] if self._pending else self._settled

    def states(self) -> tuple[State, ...]:
        """In order. Each one holds from its `changed_at`."""
        return (self._settled, *(state for _, state in self._pending))

    def record(self, change: Change, at: float) -> Entry:
        entry = Entry(self.number + 1, max(at, self.head.changed_at), change)
        self.append(entry)
        return entry

    def record_writes(self, writes: BoardWrites, at: float, board: Board) -> Entry:
        """For the primary, which has worked out the board already."""
        self.number, at = self.number + 1, max(at, self.head.changed_at)
        entry = Entry(self.number, at, writes)
        self._pending.append((entry, replace(self.head, changed_at=at, board=board)))
        return entry

    def append(self, entry: Entry) -> None:
        if entry.number != self.number + 1:
            raise ProtocolError(f"log entry {entry.number} does not follow {self.number}")
        self._pending.append((entry, applied(self.head, entry.change, entry.at)))
        self.number = entry.number

    def settle(self, session_time: float) -> None:
        while self._pending and self._pending[0][0].at <= session_time:
            _, self._settled = self._pending.popleft()

    def snapshot(self) -> Snapshot:
        """Amid a flood of edits it starts from a state still to come, so as to fit in a frame."""
        pending: list[Entry] = []
        state, size = self._settled, 0
        for entry, after in reversed(self._pending):
            size += (
                len(to_wire(entry))
                if isinstance(entry.change, BoardWrites | Inked | Journalled | Become)
                else 0
            )
            if size > _PENDING_EDIT_BYTES:
                state = after
                break
            pending.append(entry)
        return Snapshot(self.term, self.number - len(pending), state, tuple(reversed(pending)))


def to_wire(value: Entry | Snapshot) -> Raw:
    return Raw(_ENCODER.encode(value))


def from_wire(raw: Raw, kind: type[_T]) -> _T:
    try:
        return msgspec.json.decode(raw, type=kind, dec_hook=_read_board)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ProtocolError(f"unreadable {kind.__name__.lower()}: {error}") from None


def _read_board(kind: type, rows: object) -> Board:
    try:
        cells = msgspec.convert(rows, list[tuple[str, str, object]])
    except msgspec.ValidationError as error:
        raise ValueError(error) from None
    return EMPTY.written(Write(table, key, Raw(_ENCODER.encode(v))) for table, key, v in cells)
