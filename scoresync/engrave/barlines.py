"""The strokes and dots of each kind of bar line, left to right."""

from typing import NamedTuple

from scoresync.engrave.style import Parameters
from scoresync.notation.model import Bar

_STROKE_GAP, _DOT_WIDTH = 0.4, 0.4


class Stroke(NamedTuple):
    """`kind` is solid, dots, or one of MusicXML's broken styles."""

    kind: str
    left: float
    right: float


def closing_strokes(bar: Bar, sizes: Parameters) -> list[Stroke]:
    if bar.times:
        return _laid(("dots", "light", "heavy"), sizes)
    return _laid(tuple(bar.barline.split("-")), sizes) if bar.barline != "none" else []


def opening_strokes(bar: Bar, sizes: Parameters) -> list[Stroke]:
    return _laid(("heavy", "light", "dots"), sizes) if bar.opens_repeat else []


def closing_width(bar: Bar, sizes: Parameters) -> float:
    if bar.barline == "regular" and not bar.times:
        return sizes.thin_barline
    strokes = closing_strokes(bar, sizes)
    return strokes[-1].right if strokes else 0.0


def opening_width(bar: Bar, sizes: Parameters) -> float:
    return opening_strokes(bar, sizes)[-1].right if bar.opens_repeat else 0.0


def _laid(names: tuple[str, ...], sizes: Parameters) -> list[Stroke]:
    strokes: list[Stroke] = []
    for name in names:
        left = strokes[-1].right + _STROKE_GAP if strokes else 0.0
        width = {"heavy": sizes.thick_barline, "dots": _DOT_WIDTH}.get(name, sizes.thin_barline)
        strokes.append(
            Stroke("solid" if name in ("regular", "light", "heavy") else name, left, left + width)
        )
    return strokes
