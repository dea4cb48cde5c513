"""Rehearsal marks from the console, which are kept and shared as ink with the tool `landmark`.

The place is in `paper`, where 0.1.0 hands it on untouched. That release reads only the first of
`steps`, a share of the duration, so one is still written for it.
"""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from scoresync.ink.marks import ACROSS, Mark
from scoresync.musical_time.musical_map import MusicalMap
from scoresync.musical_time.places import ConsoleMark, Place, TimePlace, place_text, read_place
from scoresync.protocol.arguments import label

_MOST_CHARACTERS = 40
_POSITION = re.compile(r"position ([0-9]{1,9}(?:\.[0-9]{1,9})?)")
"""What a console puts in `paper`, since it has the clock but not the map."""


def console_marks(marks: Iterable[Mark]) -> tuple[ConsoleMark, ...]:
    return tuple(
        ConsoleMark(mark.id, label(mark.text, _MOST_CHARACTERS), _place_of(mark))
        for mark in sorted((m for m in marks if m.tool == "landmark"), key=lambda m: m.id)
    )


def lacks_place(mark: Mark) -> bool:
    return mark.tool == "landmark" and read_place(mark.paper) is None


def position_shown(mark: Mark, duration: float) -> float:
    """Of a mark that lacks a place: where the console was that has just made it."""
    told = _POSITION.fullmatch(mark.paper)
    return float(told[1]) if told else _share(mark) * duration


def placed_now(mark: Mark, musical_map: MusicalMap) -> Mark:
    """For one that has just been made, at the rates in force."""
    position = position_shown(mark, musical_map.rates.duration)
    return replace(mark, paper=place_text(musical_map.place_at(position, on_the_beat=True)))


def placed_as_written(mark: Mark, musical_map: MusicalMap) -> Mark:
    """For one that 0.1.0 stored. The rates of its day are not known, and most likely were even."""
    position = musical_map.position_of(_place_of(mark)) or 0.0
    return replace(mark, paper=place_text(musical_map.place_at(position)))


def _place_of(mark: Mark) -> Place:
    return read_place(mark.paper) or TimePlace(_share(mark), 1.0)


def _share(mark: Mark) -> float:
    return min(max(mark.steps[0] / ACROSS, 0.0), 1.0)
