"""Gives a server's ensemble file to each piece, and writes the console's changes back to it."""

import logging
import time
from pathlib import Path

from scoresync.editing.archive import Archive
from scoresync.editing.ensemble import ensemble_of
from scoresync.editing.history_commands import FROM_FILE, UNCHANGED
from scoresync.editing.journal import new_token
from scoresync.editing.records import Record, SetEnsemble
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.formats.ensemble_file import read_ensemble, write_ensemble
from scoresync.net.node_thread import NodeThread
from scoresync.net.people_watch import people_of
from scoresync.protocol.roles import link_key
from scoresync.protocol.sync import Answer, Ask
from scoresync.renderer.abilities.editing import work_of

logger = logging.getLogger("scoresync")

_SETTLING_SECONDS = 3.0


class EnsembleFileSync:
    """Raises ScoresyncError if the file has a fault to begin with."""

    def __init__(self, node: NodeThread, path: Path) -> None:
        self._node, self._path = node, path
        self._agreed: tuple[str, str] | None = None
        """The work, and the text that both had last."""
        self._text = self._seen = self._read()
        """As it last was without a fault, and as it was at the last look."""
        self._is_asking, self._trouble = False, ""
        self._listing = node.session_view.states[-1].listing
        works = [work_of(node.packages.renderer(listing)) for listing in node.config.scores]
        self._has_work = bool(works and works[0])
        if self._text is not None:
            self._check(self._text, list(filter(None, works)))
        elif not self._has_work:
            logger.warning("%s is missing, and will be written once staff notation is open.", path)
        people_of(node).ensemble_file = self._text or ""
        node.watchers.append(self._notice)

    def settle(self) -> None:
        """So that nobody joins under other permissions than the file's."""
        deadline = time.monotonic() + _SETTLING_SECONDS
        while (
            self._has_work and not (self._agreed or self._trouble) and time.monotonic() < deadline
        ):
            self.review()
            time.sleep(0.01)

    def review(self) -> None:
        is_still, trouble = False, ""
        try:
            is_still = self._take_changes()
        except (ScoresyncError, OSError) as error:
            trouble = str(error)
        session_view, work = self._node.session_view, self._open_work()
        if work and not self._is_asking and session_view.journal.work == work.key:
            try:
                self._agree(work, session_view.journal.archive, may_write=is_still)
            except (ScoresyncError, OSError) as error:
                trouble = str(error)
        if trouble not in ("", self._trouble):
            logger.warning("%s. The session's ensemble stays as it is.", trouble)
        self._trouble = trouble

    def _notice(self) -> None:
        """On the network's thread, so that the file comes before any edit of the next piece."""
        if (listing := self._node.session_view.states[-1].listing) is not self._listing:
            is_other, self._listing = listing != self._listing, listing
            if is_other and self._text is not None and (work := self._open_work()):
                self._give(self._text, work)

    def _take_changes(self) -> bool:
        """An editor may save in several steps, so a change counts once it has kept still."""
        before, self._seen = self._seen, self._read()
        if self._seen == before and before not in (None, self._text):
            self._check(str(before), [])
            self._text = people_of(self._node).ensemble_file = str(before)
        return self._seen == before

    def _agree(self, work: Work, archive: Archive, *, may_write: bool) -> None:
        ours, theirs = self._text, work.ensemble_text(archive)
        is_from_console = self._agreed == (work.key, ours) and _is_typed(archive.ensemble)
        if ours == theirs and self._seen is not None:
            if self._agreed != (work.key, ours):
                self._tell_of(work, archive, theirs)
            self._agreed = work.key, theirs
        elif ours not in (None, theirs) and not is_from_console:
            self._give(str(ours), work)
        elif may_write:
            if self._seen is not None:
                write_ensemble(self._path.with_name(f"{self._path.name}.bak"), self._seen)
            write_ensemble(self._path, theirs)
            self._text = self._seen = theirs

    def _give(self, text: str, work: Work) -> None:
        node, self._is_asking = self._node, True
        key = link_key(node.session_view.states[-1].link_secret, "archivist")
        words = "ensemble", FROM_FILE, text
        node.ask(Ask(new_token(), words, node.config.name, key=key, work=work.key), self._answered)

    def _tell_of(self, work: Work, archive: Archive, text: str) -> None:
        for problem in work.ensemble(archive).lacking.values():
            logger.warning("%s: %s. Its members cannot edit this piece.", self._path, problem)
        # The console may have been used while this server was away.
        typed = [record for record, _ in archive.seen.values() if _is_typed(record)]
        last = typed[-1].decision if typed and typed[-1].time > self._path.stat().st_mtime else None
        if isinstance(last, SetEnsemble) and last.text != text:
            aside = self._path.with_stem(f"{self._path.stem}-from-console")
            write_ensemble(aside, last.text)
            logger.warning("%s holds. A later change in the console is in %s.", self._path, aside)

    def _check(self, text: str, works: list[Work]) -> None:
        """A part that none of them has is a slip of the pen."""
        try:
            ensemble_of(text, (), "")
        except ScoresyncError as error:
            raise ScoresyncError(f"{self._path}: {error}") from None
        lacking = [ensemble_of(text, work.parts, work.neutral.rights).lacking for work in works]
        is_all = len(works) == len(self._node.config.scores)
        for group, problem in lacking[0].items() if lacking and is_all else ():
            if all(group in each for each in lacking):
                raise ScoresyncError(f"{self._path}: {problem}")

    def _open_work(self) -> Work | None:
        listing = self._node.session_view.states[-1].listing
        return work_of(self._node.packages.renderer(listing)) if listing else None

    def _read(self) -> str | None:
        return read_ensemble(self._path) if self._path.exists() else None

    def _answered(self, answer: Answer) -> None:
        self._is_asking = False
        if answer.error != UNCHANGED:
            logger.info("%s: %s.", self._path, answer.error or "the ensemble has been read")


def _is_typed(record: Record | None) -> bool:
    return record is not None and record.words == ("ensemble",)
