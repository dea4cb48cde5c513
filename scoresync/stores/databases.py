"""Opens an SQLite file, which may be in use or on a disk that cannot be written."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from scoresync.errors import ScoresyncError

SUFFIX = ".sqlite3"
COMPANIONS = ("-journal", "-wal", "-shm")
"""The endings of the files that SQLite keeps beside one of its own."""
_DAMAGE = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def reading(path: Path) -> sqlite3.Connection:
    """It sees the file as of one moment, until it is closed. Raises sqlite3.Error."""
    try:
        return _begun(path, "mode=rw")
    except sqlite3.OperationalError as error:
        # A file in write-ahead mode wants to write beside itself, even if its log is empty.
        log = path.with_name(f"{path.name}-wal")
        if "locked" in str(error) or (log.exists() and log.stat().st_size):
            raise
        return _begun(path, "mode=ro&immutable=1")


@contextmanager
def transaction(path: Path, complaint: str) -> Iterator[sqlite3.Connection]:
    """A fault becomes a ScoresyncError: `complaint`, with `{path}` and `{error}` filled in."""
    try:
        with closing(sqlite3.connect(path, timeout=5)) as database, database:
            yield database
    except sqlite3.Error as error:
        raise ScoresyncError(complaint.format(path=path, error=error)) from None


def copy_database(source: Path, target: Path) -> None:
    """As of one moment, and as one file."""
    with closing(reading(source)) as original, closing(sqlite3.connect(target)) as copy:
        copy.execute("PRAGMA synchronous = OFF")  # the original's writers are waiting
        original.backup(copy)
        original.rollback()
        copy.execute("PRAGMA journal_mode = DELETE")


def is_damaged(path: Path) -> bool:
    """One that is merely missing, busy or on a failing disk is not."""
    try:
        with closing(reading(path)) as database:
            return bool(database.execute("PRAGMA quick_check").fetchone() != ("ok",))
    except UnicodeError:
        return True
    except sqlite3.Error as error:
        return error.sqlite_errorcode & 0xFF in _DAMAGE


def _begun(path: Path, mode: str) -> sqlite3.Connection:
    # SQLite takes the server of a Windows share as part of the path.
    address = path.absolute().as_uri().removeprefix("file://")
    address = address if address.startswith("/") else f"//{address}"
    database = sqlite3.connect(f"file://{address}?{mode}", timeout=5, uri=True)
    try:
        database.executescript("BEGIN; SELECT count(*) FROM sqlite_master")
    except sqlite3.Error:
        database.close()
        raise
    return database
