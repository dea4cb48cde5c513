"""The pieces of this machine, their editions and the set lists, in SQLite."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from scoresync.ink.marks import edition_key
from scoresync.protocol.sync import Listing
from scoresync.stores.databases import transaction

# The file's name holds its format version.
FILE = "library-1.sqlite3"
_SETUP = """
    CREATE TABLE IF NOT EXISTS pieces (key TEXT PRIMARY KEY, json BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS editions (key TEXT PRIMARY KEY, json BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS set_lists (key TEXT PRIMARY KEY, json BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS carried (key TEXT PRIMARY KEY, json BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS traits (
        trait TEXT NOT NULL, edition TEXT NOT NULL, PRIMARY KEY (trait, edition)) WITHOUT ROWID;
"""


class Piece(Struct, frozen=True):
    """`current` is the edition that it opens with. The names are those that users have given."""

    key: str
    current: str
    is_listed: bool = True
    """One that was only fetched from a session, or has been removed, is not."""
    title: str = ""
    composer: str = ""
    part_names: dict[str, str] = {}
    """By the name that the file has."""
    served: str = ""
    """The edition that a command's file last was."""


class Edition(Struct, frozen=True):
    """One score of one package. `original` is the edition of which it is only a renamed copy."""

    piece: str
    listing: Listing
    parts: tuple[str, ...]
    added: float
    file_name: str = ""
    work: str = ""
    original: str = ""

    @property
    def key(self) -> str:
        return edition_key(self.listing.digest, self.listing.index)

    @property
    def source(self) -> str:
        return self.original or self.key


class SavedSetList(Struct, frozen=True):
    """`key` is its name."""

    key: str
    pieces: tuple[str, ...]


class Unplaced(Struct, frozen=True):
    """A mark or an edit that has no place in a later edition, in words."""

    id: str
    what: str
    where: str
    author: str
    why: str


class Carried(Struct, frozen=True):
    """What came of carrying work from one key to another, while the source's `stamp` holds."""

    source: str
    target: str
    stamp: str
    unplaced: tuple[Unplaced, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.source} {self.target}"


Row = Piece | Edition | SavedSetList | Carried
_TABLES = {Piece: "pieces", Edition: "editions", SavedSetList: "set_lists", Carried: "carried"}
_R = TypeVar("_R", Piece, Edition, SavedSetList, Carried)


class LibraryStore:
    """Several processes may share one. Raises ScoresyncError if the disk fails."""

    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / FILE

    def all(self, kind: type[_R]) -> dict[str, _R]:
        found: dict[str, _R] = {}
        decode = msgspec.json.Decoder(kind).decode
        for key, data in self._select(f"SELECT key, json FROM {_TABLES[kind]} ORDER BY rowid"):
            with suppress(msgspec.DecodeError):  # it stays in the file, and costs only itself
                found[key] = decode(data)
        return found

    def get(self, kind: type[_R], key: str) -> _R | None:
        for _, data in self._select(f"SELECT key, json FROM {_TABLES[kind]} WHERE key = ?", key):
            with suppress(msgspec.DecodeError):
                return msgspec.json.decode(data, type=kind)
        return None

    def editions_with(self, traits: Iterable[str]) -> list[tuple[str, str]]:
        """Each of those traits that an edition has, and its key."""
        query = "SELECT trait, edition FROM traits WHERE trait IN (SELECT value FROM json_each(?))"
        return self._select(query, msgspec.json.encode(list(traits)).decode())

    def put(self, *rows: Row, traits: Iterable[tuple[str, str]] = ()) -> None:
        """All or none. A row that is there already costs no write, which a full disk refuses."""
        with self._opened() as database:
            for row in rows:
                database.execute(
                    f"INSERT INTO {_TABLES[type(row)]} VALUES (?, ?) ON CONFLICT DO UPDATE "
                    "SET json = excluded.json WHERE json != excluded.json",
                    (row.key, msgspec.json.encode(row)),
                )
            database.executemany("INSERT OR IGNORE INTO traits VALUES (?, ?)", traits)

    def delete_set_list(self, name: str) -> None:
        with self._opened() as database:
            database.execute("DELETE FROM set_lists WHERE key = ?", (name,))

    def merge_from(self, data_folder: Path) -> int:
        """Gives the number of new pieces. Two pieces with an edition in common are one."""
        other, pieces, editions = LibraryStore(data_folder), self.all(Piece), self.all(Edition)
        theirs, lists = other.all(Edition), self.all(SavedSetList)
        same = {e.piece: editions[key].piece for key, e in theirs.items() if key in editions}
        rows: list[Row] = [
            replace(edition, piece=same.get(edition.piece, edition.piece))
            for key, edition in theirs.items()
            if key not in editions
        ]
        listed = 0
        for key, piece in other.all(Piece).items():
            own = pieces.get(same.get(key, key))
            if own is None or (piece.is_listed and not own.is_listed):
                rows.append(replace(piece, key=same.get(key, key)))
                listed += piece.is_listed
        for name, saved in other.all(SavedSetList).items():
            keys = tuple(same.get(key, key) for key in saved.pieces)
            while name and name in lists and lists[name].pieces != keys:
                name += " (restored)"
            rows += [SavedSetList(name, keys)] if name not in lists else []
        carried = self.all(Carried)
        rows += (each for key, each in other.all(Carried).items() if key not in carried)
        self.put(*rows, traits=other._select("SELECT trait, edition FROM traits"))
        return listed

    def _select(self, query: str, *values: str) -> list[tuple[str, str]]:
        if not self._path.exists() or not self._path.stat().st_size:
            return []
        with self._opened() as database:
            return database.execute(query, values).fetchall()

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        with transaction(self._path, "the library cannot be kept in {path}: {error}") as database:
            database.executescript(f"BEGIN; {_SETUP} COMMIT;")
            yield database
