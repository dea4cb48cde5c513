"""Keeps a server's ensemble file and the session's ensemble the same: the later change wins."""

import logging
import time
from pathlib import Path

from scoresync.editing.ensemble import ensemble_of
from scoresync.editing.journal import new_token
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.formats.ensemble_file import read_ensemble, write_ensemble
from scoresync.net.node_thread import NodeThread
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
        self._seen: str | None = None
        self._is_asking, self._trouble = False, ""
        first = node.packages.renderer(node.config.scores[0]) if node.config.scores else None
        work = work_of(first)
        self._has_work = work is not None
        if path.exists() and work:
            self._check(read_ensemble(path), work)

    def settle(self) -> None:
        """So that nobody joins under other permissions than the file's."""
        deadline = time.monotonic() + _SETTLING_SECONDS
        while (
            self._has_work and not (self._agreed or self._trouble) and time.monotonic() < deadline
        ):
            self.review()
            time.sleep(0.01)

    def review(self) -> None:
        try:
            self._review()
            self._trouble = ""
        except (ScoresyncError, OSError) as error:
            if str(error) != self._trouble:
                self._trouble = str(error)
                logger.warning("%s. The session's ensemble stays as it is.", error)

    def _review(self) -> None:
        node, session_view = self._node, self._node.session_view
        state, archive = session_view.states[-1], session_view.journal.archive
        renderer = node.packages.renderer(state.listing) if state.listing else None
        work = work_of(renderer)
        if work is None or self._is_asking or session_view.journal.work != work.key:
            return
        theirs, ours = (
            work.ensemble_text(archive),
            read_ensemble(self._path) if self._path.exists() else None,
        )
        # An editor may save in several steps, so a change counts once it has kept still.
        is_still, self._seen = ours == self._seen or self._agreed is None, ours
        if ours == theirs:
            self._agreed = work.key, theirs
        elif not is_still:
            return
        elif (
            ours is None
            or self._agreed == (work.key, ours)
            or self._is_outdated(work, archive.ensemble.time if archive.ensemble else 0)
        ):
            write_ensemble(self._path, theirs)
        else:
            self._check(ours, work)
            key, self._is_asking = link_key(state.link_secret, "archivist"), True
            ask = Ask(new_token(), ("ensemble", ours), node.config.name, key=key, work=work.key)
            node.ask(ask, self._answered)

    def _is_outdated(self, work: Work, changed_at: float) -> bool:
        """The console may have been used while this server was away."""
        is_first_look = self._agreed is None or self._agreed[0] != work.key
        return is_first_look and changed_at > self._path.stat().st_mtime

    def _check(self, text: str, work: Work) -> None:
        try:
            ensemble_of(text, work.parts, work.neutral.rights)
        except ScoresyncError as error:
            raise ScoresyncError(f"{self._path}: {error}") from None

    def _answered(self, answer: Answer) -> None:
        self._is_asking = False
        logger.info("%s: %s.", self._path, answer.error or "the ensemble has been read")
