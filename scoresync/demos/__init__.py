"""The bundled examples: a package for each, and for some a script that plays a patch."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from scoresync.demos import scripts, singer
from scoresync.net.python_api import Session


class Demo(NamedTuple):
    parts: tuple[int, int]
    """For its two screens."""
    script: Callable[[Session], Iterator[float]] | None = None
    """Yields the seconds to wait before it goes on."""


DEMOS = {
    "estuary": Demo((0, 2)),
    "quartet": Demo((0, 2)),
    "canvas": Demo((0, 1), scripts.loom),
    "talkingboard": Demo((0, 0)),
    "rodinia": Demo((5, 1), scripts.confluence),
    "pages": Demo((0, 1)),
    "slideshow": Demo((0, 0)),
    "flashcards": Demo((0, 0)),
    "bigclock": Demo((0, 1)),
    "radar": Demo((0, 2)),
    "cage": Demo((1, 2)),
    "cursor": Demo((0, 0)),
    "nested": Demo((0, 0)),
    "signal": Demo((0, 0), partial(singer.sing, signals={"y": "pitch", "t": "level"})),
    "voice": Demo((0, 0), partial(singer.sing, signals={name: name for name in singer.frame(0)})),
}
