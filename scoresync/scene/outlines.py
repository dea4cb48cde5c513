"""Outlines: the one form in which shapes, letters and music symbols reach a painter."""

import math
from functools import lru_cache

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path

from scoresync.scene.nodes import Bounds

Outline = tuple[tuple[str, tuple[float, ...]], ...]
"""Steps of SVG's absolute M, L, C and Z, each with its x and y values in turn."""
Matrix = tuple[float, float, float, float, float, float]
"""As in SVG: x' = a x + c y + e, and y' = b x + d y + f."""

_Point = tuple[float, float]
# How far a control point lies along the tangent, for a cubic to pass for a quarter circle.
_KAPPA = 0.5522847498


class Recorder(BasePen):  # type: ignore[misc]
    def __init__(self, glyphs: object = None) -> None:
        super().__init__(glyphs)
        self.steps: list[tuple[str, tuple[float, ...]]] = []

    def _moveTo(self, point: _Point) -> None:
        self.steps.append(("M", point))

    def _lineTo(self, point: _Point) -> None:
        self.steps.append(("L", point))

    def _curveToOne(self, first: _Point, second: _Point, end: _Point) -> None:
        self.steps.append(("C", (*first, *second, *end)))

    def _closePath(self) -> None:
        self.steps.append(("Z", ()))


@lru_cache(maxsize=1024)
def parsed(data: str) -> Outline:
    """Raises ValueError for what is not SVG path data."""
    recorder = Recorder()
    if not data.lstrip().startswith(("M", "m")):
        raise ValueError("path data must start with M")
    try:
        parse_path(data, recorder)
    except (ArithmeticError, LookupError, TypeError, AttributeError, ValueError):
        raise ValueError("path data has a command without its numbers, or the reverse") from None
    if not all(math.isfinite(value) for _, values in recorder.steps for value in values):
        raise ValueError("path data has a number out of range")
    return tuple(recorder.steps)


def path_data(outline: Outline) -> str:
    return "".join(step + " ".join(f"{v:.7g}" for v in values) for step, values in outline)


def transformed(outline: Outline, matrix: Matrix) -> Outline:
    a, b, c, d, e, f = matrix
    steps = []
    for step, values in outline:
        moved: tuple[float, ...] = ()
        for index in range(0, len(values), 2):
            x, y = values[index], values[index + 1]
            moved += (a * x + c * y + e, b * x + d * y + f)
        steps.append((step, moved))
    return tuple(steps)


def bounds_of(outline: Outline) -> Bounds:
    """Of its control points, which the curves never pass."""
    values = [value for _, values in outline for value in values] or [0.0, 0.0]
    return min(values[::2]), min(values[1::2]), max(values[::2]), max(values[1::2])


def polygon(points: list[_Point]) -> Outline:
    return (*(("L" if n else "M", point) for n, point in enumerate(points)), ("Z", ()))


def rounded_box(width: float, height: float, across: float, down: float) -> Outline:
    """`across` and `down` are the corners' radii; at half the sides it is an ellipse."""
    if not across or not down:
        return polygon([(0, 0), (width, 0), (width, height), (0, height)])
    x, y = across * (1 - _KAPPA), down * (1 - _KAPPA)
    right, bottom = width - across, height - down
    return (
        ("M", (across, 0)),
        ("L", (right, 0)),
        ("C", (width - x, 0, width, y, width, down)),
        ("L", (width, bottom)),
        ("C", (width, height - y, width - x, height, right, height)),
        ("L", (across, height)),
        ("C", (x, height, 0, height - y, 0, bottom)),
        ("L", (0, down)),
        ("C", (0, y, x, 0, across, 0)),
        ("Z", ()),
    )
