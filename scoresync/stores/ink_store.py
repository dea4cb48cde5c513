"""The marks that this machine has seen, for every score, in SQLite."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import msgspec

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Mark

# The file's name holds its format version.
FILE = "ink-1.sqlite3"
_TABLE = """CREATE TABLE IF NOT EXISTS marks (
    score TEXT NOT NULL, id TEXT NOT NULL, revision INTEGER NOT NULL, json BLOB NOT NULL,
    PRIMARY KEY (score, id))"""
_PUT = """INSERT INTO marks VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE
    SET revision = excluded.revision, json = excluded.json WHERE excluded.revision >= revision"""


class InkStore:
    """Several processes may share one. Raises ScoresyncError if the disk fails."""

    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / FILE

    def load(self, score: str) -> list[Mark]:
        if not self._path.exists():
            return []
        with self._opened() as database:
            rows = database.execute("SELECT json FROM marks WHERE score = ?", (score,)).fetchall()
        marks = []
        for (data,) in rows:
            with suppress(msgspec.DecodeError):  # it stays in the file, and costs only itself
                marks.append(msgspec.json.decode(data, type=Mark))
        return marks

    def keys(self) -> list[str]:
        if not self._path.exists():
            return []
        with self._opened() as database:
            return [key for (key,) in database.execute("SELECT DISTINCT score FROM marks")]

    def save(self, score: str, marks: Iterable[Mark]) -> None:
        rows = [(score, mark.id, mark.revision, msgspec.json.encode(mark)) for mark in marks]
        with self._opened() as database:
            database.executemany(_PUT, rows)

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._path, timeout=5)) as database, database:
                database.execute(_TABLE)
                yield database
        except sqlite3.Error as error:
            raise ScoresyncError(f"ink cannot be kept in {self._path}: {error}") from None
