"""The journal's disk, with a note of whether it is taking edits."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from scoresync.editing.journal import Journal, Stored
from scoresync.errors import ScoresyncError
from scoresync.session.interfaces import JournalDisk

_T = TypeVar("_T")
_BYTES_FOR_AN_EDIT = 32 * 1024


class WatchedJournalDisk:
    def __init__(self, disk: JournalDisk, folder: Path, changed: Callable[[], None]) -> None:
        self._disk, self._folder, self._changed = disk, folder, changed
        self.trouble = ""
        """Why the last save failed, if it did."""

    def run(self, task: Callable[[], _T], done: Callable[[_T | ScoresyncError], None]) -> None:
        self._disk.run(task, done)

    def load(self, work: str, title: str) -> Stored:
        return self._disk.load(work, title)

    def refuse(self, work: str, token: str) -> None:
        self._disk.refuse(work, token)

    def save(self, journal: Journal, title: str) -> None:
        try:
            if self.trouble and not self._has_room():
                raise ScoresyncError(self.trouble)
            self._disk.save(journal, title)
        except ScoresyncError as error:
            self._note(str(error))
            raise
        self._note("")

    def _has_room(self) -> bool:
        """A save with nothing new may succeed even on a full disk, and so proves nothing."""
        try:
            with tempfile.TemporaryFile(dir=self._folder) as trial:
                trial.write(os.urandom(_BYTES_FOR_AN_EDIT))
                trial.flush()
        except OSError:
            return False
        return True

    def _note(self, trouble: str) -> None:
        if trouble != self.trouble:
            self.trouble = trouble
            self._changed()
