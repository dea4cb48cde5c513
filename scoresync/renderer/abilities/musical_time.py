"""What a type adds to its musical map. Going to a place and the rate are not its business."""

from typing import Protocol

from scoresync.musical_time.musical_map import MusicalMap
from scoresync.musical_time.rates import AS_WRITTEN, Curve, Rates
from scoresync.musical_time.written import WrittenTime
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions

RATES = "rates"
"""The value on the board that holds the conductor's curve, for a score with bars."""


class HasBars(Protocol):
    """Its scenes take their positions from `map_with_bars`, and so follow any rates."""

    def written_time(self, conditions: Conditions) -> WrittenTime:
        """The same object for as long as the bars stay the same."""
        ...


class Stretches(Protocol):
    stretches: bool
    """Whether a new duration only makes the same picture pass faster or slower."""


class DrawsMarks(Protocol):
    draws_marks: bool
    """Whether its scenes show the console's marks. If not, each shows in a corner as it passes."""


class ConductsItself(Protocol):
    """It is offered the conductor's commands first: a plugin may have its own use for them."""

    is_conducted: bool
    """Whether it moves the transport, and so wants the conductor's keys."""


def map_with_bars(written: WrittenTime, conditions: Conditions) -> MusicalMap:
    rates = Rates(conditions.value(RATES, Curve, AS_WRITTEN), written.seconds, conditions.duration)
    return MusicalMap(written, rates, conditions.marks)


def map_without_bars(renderer: Renderer, conditions: Conditions) -> MusicalMap:
    # A score may get its clock only once it is running.
    seconds = renderer.duration if renderer.duration > 0 else max(conditions.duration, 0.0)
    return MusicalMap(
        WrittenTime(seconds),
        Rates(AS_WRITTEN, seconds, conditions.duration),
        conditions.marks,
        lambda: renderer.landmarks(conditions),
    )
