"""Gives a node its `People`, and has them follow the open piece's ink as it arrives."""

import logging
import math
import threading
import time

from scoresync.bug_guard import BugGuard
from scoresync.errors import ScoresyncError
from scoresync.net.node_thread import NodeThread
from scoresync.net.people import People

logger = logging.getLogger("scoresync")

_PAUSE_SECONDS = 0.25
_IDLE_SECONDS = 3.0
_RETRY_SECONDS = 10.0


def people_of(node: NodeThread) -> People:
    """The web server and the window share them, so that their changes take turns."""
    watch = next((each for each in node.watchers if isinstance(each, _Watch)), None)
    if watch is None:
        node.watchers.append(watch := _Watch(node))
        watch()
    return watch.people


class _Watch:
    """Its thread ends when the node falls silent, so there is nothing to close."""

    def __init__(self, node: NodeThread) -> None:
        self._node, self.people = node, People(node)
        self._stirred, self._running = threading.Event(), threading.Lock()
        self._bug_guard = BugGuard()
        self._followed: object = None
        self._retry_at, self._trouble = -math.inf, ""

    def __call__(self) -> None:
        self._stirred.set()
        if self._running.acquire(blocking=False):
            threading.Thread(target=self._run, name="scoresync-people", daemon=True).start()

    def _run(self) -> None:
        while self._stirred.wait(_IDLE_SECONDS):
            self._stirred.clear()
            with self._bug_guard():
                self._follow()
            time.sleep(_PAUSE_SECONDS)
        self._running.release()
        if self._stirred.is_set():
            self()

    def _follow(self) -> None:
        session_view = self._node.session_view
        state = session_view.states[-1]
        ink = self._node.ink.marks(state)
        seen = session_view.connection.health, ink
        if not ink.owners or seen == self._followed or time.monotonic() < self._retry_at:
            return
        try:
            self.people.follow_open_piece()
            self._followed, self._trouble = seen, ""
        except ScoresyncError as error:
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            if str(error) != self._trouble:
                self._trouble = str(error)
                logger.warning("Claimed marks keep their old name for now. %s", error)
