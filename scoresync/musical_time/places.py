"""Places in a piece, which stay where they are in the music whatever the tempo."""

import re
from typing import NamedTuple

_NUMBER = r"([0-9]{1,9}(?:\.[0-9]{1,9})?)"
_BAR = re.compile(rf"bar (\S+) ([1-9][0-9]{{0,5}}) {_NUMBER}")
_TIME = re.compile(rf"time {_NUMBER} of {_NUMBER}")


class BarPlace(NamedTuple):
    """So many `quarters` into the bar of that id, on that time through it, counted from 1."""

    bar: str
    time_through: int
    quarters: float


class TimePlace(NamedTuple):
    """In a score without bars: so many written `seconds` into a piece of that `length`.

    The length is kept because the same pictures may be served with another `--duration`.
    """

    seconds: float
    length: float


Place = BarPlace | TimePlace


class ConsoleMark(NamedTuple):
    """A rehearsal mark that was added in the console. `id` is that of the ink that holds it."""

    id: str
    name: str
    place: Place


def place_text(place: Place) -> str:
    """As it is stored."""
    if isinstance(place, BarPlace):
        return f"bar {place.bar} {place.time_through} {place.quarters:.3f}"
    return f"time {place.seconds:.6f} of {place.length:.6f}"


def read_place(text: str) -> Place | None:
    if found := _BAR.fullmatch(text):
        return BarPlace(found[1], int(found[2]), float(found[3]))
    if (found := _TIME.fullmatch(text)) and float(found[2]):
        return TimePlace(float(found[1]), float(found[2]))
    return None
