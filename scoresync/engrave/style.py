"""All that decides how music looks: the rules, the parameters, and two replaceable functions."""

import math
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from scoresync.engrave import fitting
from scoresync.engrave.fitting import Fit, Point, Straight
from scoresync.errors import ScoresyncError
from scoresync.milla.rules import Rules

Weight = Callable[[float], float]
"""From a duration in whole notes to its share of a line's free space."""

WEIGHTS: dict[str, Weight] = {
    "logarithm": lambda duration: math.log2(1 + 8 * duration),
    "square root": lambda duration: math.sqrt(8 * duration),
    "linear": lambda duration: 8 * duration,
    "equal": lambda duration: 1.0,
}
FITS: dict[str, Fit] = {
    "ends": fitting.through_ends,
    "least squares": fitting.least_squares,
    "level": lambda points: 0.0,
}

_Thin = Annotated[float, Meta(ge=0.01, le=2)]
_Share = Annotated[float, Meta(ge=0, le=1)]
_Length = Annotated[float, Meta(ge=0.1, le=40)]
_Staff = Annotated[float, Meta(ge=2, le=30)]
_Paper = Annotated[float, Meta(ge=80, le=1200)]


class Parameters(Struct, frozen=True, forbid_unknown_fields=True):
    """parameters.toml explains each."""

    version: Literal[1]
    weight: Literal["logarithm", "square root", "linear", "equal"]
    fit: Literal["ends", "least squares", "level"]
    rubber: _Length
    note_gap: _Length
    bar_gap: _Length
    staff_line: _Thin
    ledger_line: _Thin
    ledger_overhang: _Thin
    stem: _Thin
    beam: _Thin
    beam_gap: _Thin
    thin_barline: _Thin
    thick_barline: _Thin
    slur: _Thin
    thin_line: _Thin
    grace_scale: Annotated[float, Meta(ge=0.3, le=1)]
    cue_scale: Annotated[float, Meta(ge=0.3, le=1)]
    hairpin_opening: _Length
    hairpin_slope: _Share
    tuplet_slope: _Share
    words: _Length
    lyrics: _Length
    tempo: _Length
    title: _Length
    staff_gap: _Length
    system_gap: _Length
    staff_height: _Staff
    score_staff_height: _Staff
    page_width: _Paper
    page_height: _Paper
    margin: Annotated[float, Meta(ge=0, le=30)]


@dataclass(frozen=True, eq=False)
class Style:
    rules: Rules
    sizes: Parameters
    weight: Weight
    fit: Fit

    def line_over(self, points: Sequence[Point], above: bool, steepest: float) -> Straight:
        slope = min(max(self.fit(points), -steepest), steepest)
        return fitting.clear_of(points, slope, above)


@cache
def parameters_of(text: str = "") -> Parameters:
    house = (files("scoresync.engrave") / "parameters.toml").read_text("utf-8")
    try:
        return msgspec.convert(tomllib.loads(house) | tomllib.loads(text), Parameters)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError, RecursionError) as error:
        raise ScoresyncError(str(error).replace("`$.", "`")) from None


def style_of(
    rules: Rules,
    parameters: Parameters | None = None,
    weight: Weight | None = None,
    fit: Fit | None = None,
) -> Style:
    sizes = parameters or parameters_of()
    return Style(rules, sizes, weight or WEIGHTS[sizes.weight], fit or FITS[sizes.fit])
