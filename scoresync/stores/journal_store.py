"""The edits that this machine has seen, for every score, in SQLite. No record is ever removed.

What has been saved is in the one file, so a plain copy of it is whole. That rules out the
write-ahead log that release 0.1.0 used, which is taken into the file when it is first opened.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from scoresync.editing.journal import Journal, Stored, UnmergedRecord, link_after, read_record
from scoresync.errors import ScoresyncError
from scoresync.stores.databases import reading

# The file's name holds its format version.
FILE = "journal-1.sqlite3"
_SETUP = """
    PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
    CREATE TABLE IF NOT EXISTS records (
        work TEXT NOT NULL, link TEXT NOT NULL, after TEXT NOT NULL, token TEXT NOT NULL,
        json BLOB NOT NULL, is_refused INTEGER NOT NULL DEFAULT 0, UNIQUE (work, link));
    CREATE TABLE IF NOT EXISTS works (
        work TEXT PRIMARY KEY, title TEXT NOT NULL, link TEXT NOT NULL);
"""
_ADD = "INSERT OR IGNORE INTO records (work, link, after, token, json) VALUES (?, ?, ?, ?, ?)"
_TIP = """INSERT INTO works VALUES (?, ?, ?) ON CONFLICT (work) DO UPDATE
    SET link = excluded.link, title = max(title, excluded.title)"""


class JournalStore:
    """For one thread, but processes may share its file. Raises ScoresyncError if the disk fails."""

    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / FILE
        self._database: sqlite3.Connection | None = None
        self._saved = Journal()

    def load(self, work: str, title: str) -> Stored:
        if not self._path.exists():
            return Stored(Journal(work))
        with self._readable() as database:
            tips = dict(
                database.execute(
                    "SELECT work, link FROM works WHERE work = ? OR title = ?",
                    (work, title or None),
                )
            )
            query = (
                "SELECT link, after, json, is_refused FROM records WHERE work = ? ORDER BY rowid"
            )
            rows = database.execute(query, (work,)).fetchall()
        sound = {
            link: (after, data) for link, after, data, _ in rows if _is_sound(link, after, data)
        }
        chain, link = [], tips.get(work, "")
        while link in sound:
            link, data = sound[link]
            chain.append(data)
        # With a record missing, the rest are offered one by one, and are judged again.
        journal = self._saved = Journal(work).extended(() if link else reversed(chain))
        kept = {chained.link for chained in journal.records}
        others = (
            (sound[row[0]] for row in rows if row[0] in sound.keys() - kept and not row[3])
            if len(kept) < len(sound)
            else ()
        )
        unmerged_records = tuple(
            UnmergedRecord(after, data, read_record(data)) for after, data in others
        )
        remark = ""
        if len(sound) < len(rows):
            remark = (
                f"{len(rows) - len(sound)} edits in {self._path} are damaged, and are left out."
            )
        elif any(tips.values()) and not rows:
            remark = f"The edits of {title} were made to another file, and open only with that."
        return Stored(journal, unmerged_records, remark)

    def save(self, journal: Journal, title: str) -> None:
        start = (
            min(len(self._saved.records), len(journal.records))
            if self._saved.work == journal.work
            else 0
        )
        while start and self._saved.link_at(start) != journal.link_at(start):
            start -= 1
        rows = [
            (journal.work, chained.link, journal.link_at(n), chained.record.token, chained.data)
            for n, chained in enumerate(journal.records[start:], start)
        ]
        with self._opened() as database:
            database.executemany(_ADD, rows)
            database.execute(_TIP, (journal.work, title, journal.tip.link))
        self._saved = journal

    def refuse(self, work: str, token: str) -> None:
        """It stays in the file, but is not offered again."""
        with self._opened() as database:
            database.execute(
                "UPDATE records SET is_refused = 1 WHERE work = ? AND token = ?", (work, token)
            )

    def merge(self, other_folder: Path) -> int:
        """Takes in the records of another data folder, and says how many were new.

        A chain that only continues ours becomes ours. The records of any other are offered to the
        session when the score is next opened, like those made during a split.
        """
        with closing(JournalStore(other_folder)) as store, store._readable() as other:
            columns = "work, link, after, token, json, is_refused"
            rows = other.execute(f"SELECT {columns} FROM records ORDER BY rowid").fetchall()
            works = other.execute("SELECT work, title, link FROM works").fetchall()
        rows = [row for row in rows if _is_sound(row[1], row[2], row[4])]
        for row in rows:
            read_record(row[4])  # one from a later release would keep the rest from opening
        before = {(work, link): after for work, link, after, *_ in rows}
        with self._opened() as database:
            database.execute("BEGIN IMMEDIATE")
            tips = dict(database.execute("SELECT work, link FROM works"))
            tokens = set(database.execute("SELECT work, token FROM records"))
            database.executemany(f"INSERT OR IGNORE INTO records VALUES ({'?, ' * 5}?)", rows)
            for work, title, tip in works:
                ours, link = tips.get(work, ""), tip
                while link != ours and (work, link) in before:
                    link = before[work, link]
                database.execute(_TIP, (work, title, tip if link == ours else ours))
        return len({(row[0], row[3]) for row in rows if not row[5]} - tokens)

    def close(self) -> None:
        if self._database:
            with suppress(sqlite3.Error):
                self._database.close()
        self._database = None

    @contextmanager
    def _readable(self) -> Iterator[sqlite3.Connection]:
        """Even where the disk is full or read-only."""
        with suppress(ScoresyncError), self._opened():
            pass
        try:
            with closing(reading(self._path)) as database:
                yield database
        except sqlite3.Error as error:
            raise ScoresyncError(f"edits cannot be read from {self._path}: {error}") from None

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._database is None:
                self._database = sqlite3.connect(self._path, timeout=5)
                self._database.executescript(_SETUP)
            # PERSIST writes in place, which syncs fastest. While release 0.1.0 has the file
            # open it keeps its log, and a checkpoint does instead.
            with suppress(sqlite3.OperationalError):
                self._database.execute("PRAGMA journal_mode = PERSIST")
            with self._database:
                yield self._database
            with suppress(sqlite3.OperationalError):
                self._database.execute("PRAGMA wal_checkpoint(PASSIVE)")
        except sqlite3.Error as error:
            self.close()
            hint = " (is the disk full?)" if "I/O" in str(error) else ""
            raise ScoresyncError(f"edits cannot be kept in {self._path}: {error}{hint}") from None


def _is_sound(link: object, after: object, data: object) -> bool:
    return isinstance(after, str) and isinstance(data, bytes) and link_after(after, data) == link
