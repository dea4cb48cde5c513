"""An imagined singer, whose pitch and loudness feed the demos of signals."""

import math
from collections.abc import Iterator
from itertools import count

from scoresync.net.python_api import Session

_RATE, _AT_ONCE = 100, 5
_TUNE = (-0.45, -0.1, 0.25, 0.45, 0.25, 0.1, -0.1, -0.3)
_NOTE_SECONDS = 0.7


def frame(seconds: float) -> dict[str, float]:
    number, share = divmod(seconds / _NOTE_SECONDS, 1)
    written, before = _TUNE[int(number) % len(_TUNE)], _TUNE[int(number - 1) % len(_TUNE)]
    slide = (before - written) * math.exp(-14 * share)
    error = slide + 0.07 * share * math.sin(2 * math.pi * 5.5 * seconds)
    level = (0.42 + 0.12 * math.sin(number * 2)) * min(share * 12, 1) * (1 - share) ** 0.6
    two = level * (1.3 + 0.4 * share)
    return {
        "pitch": written + error,
        "error": 2 * error,
        "level": level,
        "two": two,
        "three": two + level * 0.6 * (1 - share),
    }


def sing(session: Session, signals: dict[str, str]) -> Iterator[float]:
    """`signals` are the score's, each with the measure that it is given."""
    for first in count(0, _AT_ONCE):
        frames = [frame((first + n) / _RATE) for n in range(_AT_ONCE)]
        with session.bundle():
            for signal, measure in signals.items():
                session.send(f"/ITL/scene/signal/{signal}", *(each[measure] for each in frames))
        yield _AT_ONCE / _RATE
