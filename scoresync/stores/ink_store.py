"""The marks that this machine has seen, for every edition, in SQLite.

There is no write-ahead log, so between writes the one file is whole and may be copied.
"""

import sqlite3
from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

import msgspec

from scoresync.ink.marks import Mark
from scoresync.stores.databases import transaction

# The file's name holds its format version.
FILE = "ink-1.sqlite3"
# Triggers keep the stamps, so that they are right even after release 0.1.0 has written here.
_SCHEMA = (
    """CREATE TABLE IF NOT EXISTS marks (
    score TEXT NOT NULL, id TEXT NOT NULL, revision INTEGER NOT NULL, json BLOB NOT NULL,
    PRIMARY KEY (score, id))""",
    "CREATE TABLE IF NOT EXISTS stamps (score TEXT PRIMARY KEY, stamp INTEGER NOT NULL)",
    *(
        f"""CREATE TRIGGER IF NOT EXISTS stamp_{event} AFTER {event} ON marks BEGIN
        INSERT INTO stamps VALUES ({row}.score, random())
        ON CONFLICT (score) DO UPDATE SET stamp = excluded.stamp; END"""
        for event, row in (("insert", "new"), ("update", "new"), ("delete", "old"))
    ),
)
_DURABLE = ("PRAGMA synchronous = EXTRA", "PRAGMA fullfsync = ON", "PRAGMA cache_spill = OFF")
_PUT = """INSERT INTO marks VALUES (?, ?, ?, ?) ON CONFLICT (score, id) DO UPDATE
    SET revision = excluded.revision, json = excluded.json
    WHERE excluded.revision >= revision AND excluded.json != json"""
_IDS_IN_QUERY = 500


class InkStore:
    """Several processes may share one. Raises ScoresyncError if the disk fails."""

    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / FILE

    def load(self, score: str) -> list[Mark]:
        rows = self._read("SELECT json FROM marks WHERE score = ?", score)
        return _readable(data for (data,) in rows)

    def load_after(self, score: str, mark_id: str, count: int) -> list[tuple[str, bytes]]:
        """The next ids in order, each with its mark's JSON."""
        return self._read(
            "SELECT id, CAST(json AS BLOB) FROM marks "
            "WHERE score = ? AND id > ? ORDER BY id LIMIT ?",
            score,
            mark_id,
            count,
        )

    def find(self, scores: Collection[str], mark_ids: Collection[str]) -> list[Mark]:
        """Every version of these marks that is stored under one of these keys."""
        ids, found = list(mark_ids), list[Mark]()
        for start in range(0, len(ids), _IDS_IN_QUERY):
            rows = self._read(
                "SELECT json FROM marks WHERE score IN (SELECT value FROM json_each(?)) "
                "AND id IN (SELECT value FROM json_each(?))",
                msgspec.json.encode(list(scores)).decode(),
                msgspec.json.encode(ids[start : start + _IDS_IN_QUERY]).decode(),
            )
            found += _readable(data for (data,) in rows)
        return found

    def keys(self) -> list[str]:
        return [key for (key,) in self._read("SELECT DISTINCT score FROM marks")]

    def stamp(self, score: str) -> str:
        """Changes whenever that key's marks do. Empty if it has never had any."""
        if rows := self._read("SELECT stamp FROM stamps WHERE score = ?", score, table="stamps"):
            return str(rows[0][0])
        rows = self._read("SELECT count(*), sum(revision) FROM marks WHERE score = ?", score)
        return "".join(f"{count}/{revisions}" for count, revisions in rows if count)

    def save(self, score: str, marks: Iterable[Mark]) -> None:
        """Returns once they are on the disk itself."""
        self.save_encoded(score, ((m.id, m.revision, msgspec.json.encode(m)) for m in marks))

    def save_encoded(self, score: str, marks: Iterable[tuple[str, int, bytes]]) -> None:
        """Each is an id, a revision and the mark's JSON."""
        rows = [(score, *mark) for mark in marks]
        with self._opened() as database:
            for statement in (*_DURABLE, "BEGIN IMMEDIATE", *_SCHEMA):
                database.execute(statement)
            database.executemany(_PUT, rows)

    def _read(self, query: str, *values: object, table: str = "marks") -> list[Any]:
        """It writes nothing, so a full or read-only disk can still be read."""
        if not self._path.exists():
            return []
        with self._opened() as database:
            found = database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,))
            return database.execute(query, values).fetchall() if found.fetchall() else []

    def _opened(self) -> AbstractContextManager[sqlite3.Connection]:
        return transaction(self._path, "ink cannot be kept in {path}: {error}")


def _readable(encoded: Iterable[bytes]) -> list[Mark]:
    marks = []
    for data in encoded:
        with suppress(ValueError, TypeError):  # it stays in the file, and costs only itself
            marks.append(msgspec.json.decode(data, type=Mark))
    return marks
