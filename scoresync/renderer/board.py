"""What a score remembers during a session: tables of values, the same on every device.

Only the primary's renderer decides on a write. The others copy it from the log, so they need
neither the score nor its plugin to keep the board, or to hand it on.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import msgspec
from msgspec import Raw, Struct
from rpds import HashTrieMap

from scoresync.protocol.osc import ProtocolError

MAX_BOARD_BYTES = 2 * 2**20
"""A joiner gets the board in one frame, beside the rest of the state."""

_NULL = b"null"
_TRAIL_LENGTH = 512
_encode, _table_of = msgspec.json.Encoder().encode, attrgetter("table")

_T = TypeVar("_T")


class Write(Struct, frozen=True, array_like=True, gc=False):
    """No value deletes the key, and no key empties the table."""

    table: str
    key: str | None = None
    value: Raw = Raw(_NULL)


class _Cell(Struct, eq=False, gc=False):
    data: bytes
    size: int
    decoded: tuple[object, Any] = (None, None)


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

    def get(self, key: str, default: Any = None) -> _T | Any:
        cell = self._cells.get(key)
        return default if cell is None else self._read(cell)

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


class _Trail(Struct, eq=False, gc=False):
    """The latest writes, newest first. It is cut now and then, so as not to grow for ever."""

    table: str
    key: str | None
    before: "_Trail | None"
    length: int


def _longer(trail: _Trail | None, table: str, key: str | None) -> _Trail:
    if trail and trail.length < _TRAIL_LENGTH:
        return _Trail(table, key, trail, trail.length + 1)
    return _Trail(table, key, None, 1)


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

    def written(self, writes: Iterable[Write], values: Mapping[str, Struct] = {}) -> "Board":
        """Any `values` are what those keys' writes would be read back as, which saves doing so."""
        tables, total, trail = dict(self._tables), self.size, self._trail
        for name, run in groupby(writes, _table_of):
            cells, size = tables.pop(name, _NO_ROWS)
            total -= size
            fresh: dict[str, _Cell] = {}
            for write in run:
                key, trail = write.key, _longer(trail, name, write.key)
                if key is None:
                    (cells, size), fresh = _NO_ROWS, {}
                    continue
                if old := fresh.get(key) or cells.get(key):
                    size -= old.size
                if (data := bytes(write.value)) != _NULL:
                    label = old.size - len(old.data) if old else len(_encode(write)) + 1 - len(data)
                    cell = fresh[key] = _Cell(data, label + len(data))
                    size += cell.size
                    if (value := values.get(key)) is not None:
                        cell.decoded = (type(value), value)
                elif old:
                    cells = cells.discard(key)
                    fresh.pop(key, None)
            if cells := cells.update(fresh):
                tables[name], total = _Rows(cells, size), total + size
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
