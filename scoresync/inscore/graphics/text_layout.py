"""Text, set at its natural size."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.inscore.graphics import markup
from scoresync.inscore.model.attributes import WEIGHTS
from scoresync.inscore.model.mapping import Segment, segment
from scoresync.inscore.model.objects import Look
from scoresync.scene.fonts import width_of
from scoresync.scene.nodes import Text

_MARGIN, _ASCENT, _LEADING = 4.0, 0.95, 1.22


class Row(NamedTuple):
    top: float
    bottom: float
    runs: list[Text]


class TextLayout(NamedTuple):
    width: float
    height: float
    rows: list[Row]


def measure_of(look: Look) -> Look:
    """Without all that moves no letter."""
    return Look(
        look.kind,
        text=look.text,
        font_size=look.font_size,
        font_family=look.font_family,
        font_style=look.font_style,
        font_weight=look.font_weight,
    )


@lru_cache(maxsize=64)
def written(look: Look) -> TextLayout:
    style = Text(
        text="",
        size=look.font_size,
        colour=look.colour[:3],
        opacity=look.colour[3] / 255,
        bold=look.font_weight in WEIGHTS[2:],
        italic=look.font_style != "normal",
        face=markup.face_of(look.font_family),
    )
    if look.kind.startswith("html"):
        lines = markup.lines_of(look.text, style)
    else:
        texts = (look.text.removesuffix("\n") if look.kind == "txtf" else look.text).split("\n")
        lines = [markup.Line([replace(style, text=text.expandtabs(4))]) for text in texts]
    widths = [sum(map(width_of, line.runs)) for line in lines]
    rows, y, widest = [], _MARGIN, max(widths)
    for line, width in zip(lines, widths, strict=True):
        size = max((run.size for run in line.runs), default=style.size)
        x, runs = _MARGIN + (widest - width) * line.before, []
        for run in line.runs:
            runs.append(replace(run, x=x, y=y + _ASCENT * size))
            x += width_of(run)
        rows.append(Row(y, y := y + _LEADING * size, runs))
    return TextLayout(widest + 2 * _MARGIN, y + _MARGIN, rows)


def box_of(look: Look, local: Segment) -> Segment | None:
    """Of those columns and lines. As in INScore, the right edge falls one character short."""
    width, height, rows = written(look)
    (first, last), (top, bottom) = ((int(start), int(end)) for start, end in local)
    if not (first >= 0 and 0 <= top < bottom <= len(rows)):
        return None
    chosen = rows[top:bottom]
    if last > 1 + max(sum(len(run.text) for run in row.runs) for row in chosen):
        return None
    left, right = (max(_x_of(row, n) for row in chosen) for n in (first, max(last - 1, first)))
    shares = left / width, right / width, chosen[0].top / height, chosen[-1].bottom / height
    return segment(*(Fraction(round(share * 10**6), 10**6) for share in shares))


def _x_of(row: Row, column: int) -> float:
    x = _MARGIN
    for run in row.runs:
        assert isinstance(run.x, float)
        if column >= 0:
            x = run.x + width_of(replace(run, text=run.text[:column]))
        column -= len(run.text)
    return x
