"""Places in long work, such as engraving, at which whoever runs it may hold it back or end it."""

from collections.abc import Callable
from contextvars import ContextVar

on_pause: ContextVar[Callable[[], None] | None] = ContextVar("on_pause", default=None)
"""Each thread has its own, and most have none."""


class Stopped(BaseException):
    """Raised at a pause point. It is no fault, so no `except Exception` may take it for one."""


def pause_point() -> None:
    """Call it every millisecond or so, with no lock held and nothing shared left half changed."""
    if pause := on_pause.get():
        pause()
