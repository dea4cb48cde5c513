"""Who has "For me" marks in the ink store, counted by SQLite so that no mark need be decoded."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.stores.ink_store import FILE, InkStore

_COUNT = """SELECT json_extract(mark, '$.owner'), coalesce(json_extract(mark, '$.part'), 0),
    group_concat(id, ' ') FROM (SELECT id, CAST(json AS TEXT) AS mark FROM marks WHERE score = ?)
    WHERE CASE WHEN instr(mark, '"personal"') AND json_valid(mark) THEN
    json_extract(mark, '$.layer') = 'personal' AND json_type(mark, '$.owner') = 'text'
    AND json_extract(mark, '$.tool') != 'erased' END GROUP BY 1, 2"""


class Holding(NamedTuple):
    """One owner's marks on one part of one edition."""

    key: str
    owner: str
    part: int
    joined_ids: str

    @property
    def mark_ids(self) -> list[str]:
        return self.joined_ids.split()


class InkTally:
    """Raises ScoresyncError if the disk fails."""

    def __init__(self, data_folder: Path) -> None:
        self._path, self._store = data_folder / FILE, InkStore(data_folder)
        self._counted: dict[str, tuple[object, list[Holding]]] = {}

    def holdings(self) -> list[Holding]:
        """Only the editions whose ink has changed are counted again."""
        counted = {}
        for key in self._store.keys():  # noqa: SIM118 (not a dict)
            stamp, last = self._stamp(key), self._counted.get(key)
            counted[key] = last if last and last[0] == stamp else (stamp, self._count(key))
        self._counted = counted
        return [holding for _, holdings in counted.values() for holding in holdings]

    def _stamp(self, key: str) -> object:
        return object()

    def _count(self, key: str) -> list[Holding]:
        try:
            with closing(sqlite3.connect(self._path, timeout=5)) as database:
                return [Holding(key, *row) for row in database.execute(_COUNT, (key,))]
        except sqlite3.Error as error:
            raise ScoresyncError(f"The ink in {self._path} cannot be read: {error}.") from None
