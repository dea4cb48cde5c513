"""The people of the ensemble, and the older names whose marks they have claimed, in SQLite.

There is no write-ahead log, so between writes the one file is whole and may be copied.
"""

import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from scoresync.errors import ScoresyncError
from scoresync.ink.owner_names import person_key
from scoresync.stores.databases import transaction

# The file's name holds its format version.
FILE = "people-1.sqlite3"
MAX_PEOPLE, MAX_CLAIMS = 2000, 20_000

_MOST_ROWS = {"people": MAX_PEOPLE, "claims": MAX_CLAIMS}
_SCHEMA = (
    *(
        f"""CREATE TABLE IF NOT EXISTS {table} (
        key TEXT PRIMARY KEY, changed_at REAL NOT NULL, json BLOB NOT NULL)"""
        for table in _MOST_ROWS
    ),
    """CREATE TABLE IF NOT EXISTS claimed_marks (
    key TEXT NOT NULL, id TEXT NOT NULL, PRIMARY KEY (key, id)) WITHOUT ROWID""",
)
_PUT = """INSERT INTO {} VALUES (?, ?, ?)
    ON CONFLICT (key) DO UPDATE SET json = excluded.json, changed_at = {}"""
# A Raspberry Pi's clock may be behind what it wrote last week.
_AS_LATEST = "max(excluded.changed_at, changed_at + 0.001)"
_IF_LATER = "excluded.changed_at WHERE excluded.changed_at > changed_at"
_NOTE_MARK = "INSERT OR IGNORE INTO claimed_marks VALUES (?, ?)"


class Person(Struct, frozen=True, rename="camel"):
    name: str
    part: str = ""
    """Their usual one, by name."""
    other_parts: dict[str, str] = {}
    """By title, for pieces that lack the usual one."""
    is_removed: bool = False


class Claim(Struct, frozen=True, rename="camel"):
    """The marks of the older `name` belong to `person`."""

    name: str
    person: str
    is_undone: bool = False


_Row = TypeVar("_Row", Person, Claim)


class PeopleStore:
    """Several processes may share one. Raises ScoresyncError if the disk fails or it is full."""

    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / FILE

    def people(self) -> dict[str, Person]:
        """By `person_key`."""
        return self._rows("people", Person)

    def claims(self) -> dict[str, Claim]:
        """By the `person_key` of the older name."""
        return self._rows("claims", Claim)

    def save(self, *rows: Person | Claim) -> None:
        """All of them or none."""
        with self._writing() as database:
            for row in rows:
                table = "people" if isinstance(row, Person) else "claims"
                count = f"SELECT count(*) FROM {table}"
                (before,) = database.execute(count).fetchone()
                values = person_key(row.name), time.time(), msgspec.json.encode(row)
                database.execute(_PUT.format(table, _AS_LATEST), values)
                if database.execute(count).fetchone()[0] > max(before, _MOST_ROWS[table]):
                    raise ScoresyncError(f"The limit of {_MOST_ROWS[table]} {table} is reached.")

    def claimed_marks(self, name: str) -> set[str]:
        """The ids of those that were taken from that name."""
        query = "SELECT id FROM claimed_marks WHERE key = ?"
        return {mark_id for (mark_id,) in self._read(query, person_key(name))}

    def note_claimed(self, name: str, mark_ids: Iterable[str]) -> None:
        key = person_key(name)
        with self._writing() as database:
            database.executemany(_NOTE_MARK, ((key, mark_id) for mark_id in mark_ids))

    def forget_claimed(self, name: str) -> None:
        with self._writing() as database:
            database.execute("DELETE FROM claimed_marks WHERE key = ?", (person_key(name),))

    def merge_from(self, other_data_folder: Path) -> None:
        """Of two versions of a person or a claim, the later wins."""
        other = PeopleStore(other_data_folder)
        tables = {table: other._read(f"SELECT * FROM {table}") for table in _MOST_ROWS}
        marks = other._read("SELECT key, id FROM claimed_marks")
        if any(tables.values()):
            with self._writing() as database:
                for table, rows in tables.items():
                    database.executemany(_PUT.format(table, _IF_LATER), rows)
                database.executemany(_NOTE_MARK, marks)

    def _rows(self, table: str, kind: type[_Row]) -> dict[str, _Row]:
        rows = {}
        for key, data in self._read(f"SELECT key, json FROM {table}"):
            with suppress(ValueError, TypeError):  # it stays in the file, and costs only itself
                rows[key] = msgspec.json.decode(data, type=kind)
        return rows

    def _read(self, query: str, *values: object) -> list[Any]:
        """It writes nothing, so a full or read-only disk can still be read."""
        if not self._path.exists():
            return []
        with self._opened() as database:
            has_tables = database.execute("SELECT 1 FROM sqlite_master").fetchall()
            return database.execute(query, values).fetchall() if has_tables else []

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._opened() as database:
            for statement in ("PRAGMA fullfsync = ON", "BEGIN IMMEDIATE", *_SCHEMA):
                database.execute(statement)
            yield database

    def _opened(self) -> AbstractContextManager[sqlite3.Connection]:
        return transaction(self._path, "Names cannot be kept in {path}: {error}.")
