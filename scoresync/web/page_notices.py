"""Which page hears what the node has to say.

The session does not say what caused a notice. One that closely follows a page's command is taken as
the answer to it. Any other concerns whoever runs the session, and is kept for the consoles.
"""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from scoresync.session.notices import Notice
from scoresync.web.browser_socket import BrowserSocket, packed

KEPT_SECONDS, MOST_KEPT = 600.0, 8
_DISK_FOR_VIEWERS = "The server cannot write to its disk."


class _Command(NamedTuple):
    browser: BrowserSocket
    sent_at: float
    answered_by: float


class PageNotices:
    """Times are by the node's local clock."""

    def __init__(self) -> None:
        self._latest: Notice | None = None
        self._commands: deque[_Command] = deque(maxlen=16)
        self._kept: dict[str, float] = {}
        self._heard = WeakKeyDictionary[BrowserSocket, dict[str, float]]()

    def commanded(self, browser: BrowserSocket, now: float, answered_by: float) -> None:
        self._commands.append(_Command(browser, now, answered_by))

    def take(self, notice: Notice | None) -> None:
        before, self._latest = self._latest, notice
        if notice is None or notice == before:
            return
        for browser, sent_at, answered_by in reversed(self._commands):
            if sent_at <= notice.local_time < answered_by:
                browser.send(packed("refusal", text=notice.text))
                return
        self._forget_old(notice.local_time)
        # One that the session keeps repeating is not news.
        self._kept.setdefault(notice.text, notice.local_time)
        self._kept = dict(list(self._kept.items())[-MOST_KEPT:])

    def tell_consoles(self, consoles: Iterable[BrowserSocket], now: float) -> None:
        self._forget_old(now)
        for console in consoles if self._kept else ():
            heard, self._heard[console] = self._heard.get(console, {}), dict(self._kept)
            if texts := [text for text, at in self._kept.items() if heard.get(text) != at]:
                console.send(packed("notices", texts=texts))

    def _forget_old(self, now: float) -> None:
        self._kept = {text: at for text, at in self._kept.items() if now < at + KEPT_SECONDS}


def tell_of_disk(browser: BrowserSocket, trouble: str) -> None:
    """The trouble may name the server's folders, which are no business of a viewer."""
    if trouble or "disk" in browser.told:
        text = _DISK_FOR_VIEWERS if trouble and browser.role == "viewer" else trouble
        browser.tell("disk", packed("disk", trouble=text))
