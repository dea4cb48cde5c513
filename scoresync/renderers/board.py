"""What a score remembers during a session: tables of values, the same on every device.

Only the primary's renderer decides on a write. The others copy it from the log, so they need
neither the score nor its plugin to keep the board, or to hand it on.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

import msgspec
from msgspec import Raw, Struct
from rpds import HashTrieMap

from scoresync.protocol.osc import ProtocolError

MAX_BOARD_BYTES = 2 * 2**20
"""A joiner gets the board in one frame, beside the rest of the state."""
NOTHING = Raw(b"null")

_TRAIL_LENGTH = 512

_T = TypeVar("_T")


class Write(Struct, frozen=True, array_like=True):
    """No value deletes the key, and no key empties the table."""

    table: str
    key: str | None = None
    value: Raw = NOTHING


class _Cell:
    __slots__ = ("data", "decoded", "size")

    def __init__(self, write: Write) -> None:
        self.data = bytes(write.value)
        self.size = len(msgspec.json.encode(write)) + 1
        self.decoded: tuple[object, Any] = (None, None)


class _Rows(NamedTuple):
    cells: "HashTrieMap[str, _Cell]"
    size: int


_NO_ROWS = _Rows(HashTrieMap(), 0)


class Table(Mapping[str, _T]):
    """In no particular order. A table equals itself for as long as nothing is written to it."""

    __slots__ = ("_cells", "_kind")

    def __init__(self, cells: "HashTrieMap[str, _Cell]", kind: type[_T]) -> None:
        self._cells, self._kind = cells, kind

    def __getitem__(self, key: str) -> _T:
        return self._read(self._cells[key])

    def __contains__(self, key: object) -> bool:
        return key in self._cells

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def __len__(self) -> int:
        return len(self._cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._cells is other._cells

    def __hash__(self) -> int:
        return id(self._cells)

    def pairs(self) -> list[tuple[str, _T]]:
        """As `items`, but quicker."""
        return [(key, self._read(cell)) for key, cell in self._cells.items()]

    def _read(self, cell: _Cell) -> _T:
        kind, value = cell.decoded
        if kind is not self._kind:
            try:
                value = _decoder(self._kind).decode(cell.data)
            except msgspec.DecodeError as error:
                raise ProtocolError(f"a value on the board cannot be read: {error}") from None
            if not isinstance(value, list | dict | set):
                cell.decoded = (self._kind, value)
        return value  # type: ignore[no-any-return]


class _Trail:
    """The latest writes, newest first. It is cut now and then, so as not to grow for ever."""

    __slots__ = ("before", "key", "length", "table")

    def __init__(self, write: Write, before: "_Trail | None") -> None:
        self.table, self.key = write.table, write.key
        self.before = before if before and before.length < _TRAIL_LENGTH else None
        self.length: int = self.before.length + 1 if self.before else 1


class Board:
    """Immutable: a write gives a new board that shares all else with the old."""

    __slots__ = ("_tables", "_trail", "size")

    def __init__(self, tables: dict[str, _Rows], size: int, trail: _Trail | None = None) -> None:
        self._tables, self.size, self._trail = tables, size, trail

    def table(self, name: str, kind: type[_T]) -> Table[_T]:
        return Table(self._tables.get(name, _NO_ROWS).cells, kind)

    def __contains__(self, table: str) -> bool:
        return table in self._tables

    def names(self) -> list[str]:
        return list(self._tables)

    def written(self, writes: Iterable[Write]) -> "Board":
        tables, total, trail = dict(self._tables), self.size, self._trail
        for write in writes:
            trail = _Trail(write, trail)
            cells, size = tables.pop(write.table, _NO_ROWS)
            total -= size
            if write.key is None:
                continue
            if old := cells.get(write.key):
                cells, size = cells.remove(write.key), size - old.size
            if write.value != NOTHING:
                cell = _Cell(write)
                cells, size = cells.insert(write.key, cell), size + cell.size
            if cells:
                tables[write.table], total = _Rows(cells, size), total + size
        return Board(tables, total, trail)

    def written_since(self, older: "Board") -> set[tuple[str, str | None]] | None:
        """The tables and keys, or None if that is no longer known."""
        places, trail = set(), self._trail
        while trail and trail is not older._trail:
            places.add((trail.table, trail.key))
            trail = trail.before
        return places if trail else None

    def writes(self) -> list[Write]:
        """What makes an empty board into this one."""
        return [
            Write(name, key, Raw(cell.data))
            for name, rows in self._tables.items()
            for key, cell in rows.cells.items()
        ]


EMPTY = Board({}, 0)
_decoder: Callable[[Any], msgspec.json.Decoder[Any]] = cache(msgspec.json.Decoder)
