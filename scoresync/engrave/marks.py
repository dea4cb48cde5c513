"""What the engraver gives: marks, each with its box and the id of what it shows."""

from collections.abc import Iterable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.nodes import Text
from scoresync.scene.outlines import Outline

_ASCENT, _DESCENT = 0.72, 0.22
_DASH, _DASH_GAP = 0.6, 0.55


class Mark(Struct, frozen=True, gc=False):
    """By itself, a filled rectangle. `figure` is the id of the note or chord that it belongs to."""

    kind: str
    id: str
    left: float
    top: float
    right: float
    bottom: float
    figure: str = ""
    detail: str = ""


class Symbol(Mark, frozen=True):
    glyph: str = ""
    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0


class Words(Mark, frozen=True):
    """They start at `left`, on the baseline `y`."""

    text: str = ""
    y: float = 0.0
    size: float = 1.0
    is_bold: bool = False
    is_italic: bool = False

    def node(self, scale: float = 1.0) -> Text:
        return Text(
            x=self.left * scale,
            y=self.y * scale,
            text=self.text,
            size=self.size * scale,
            face="serif",
            bold=self.is_bold,
            italic=self.is_italic,
        )


class Shape(Mark, frozen=True):
    """Filled, or with a `stroke` drawn as a line."""

    outline: Outline = ()
    stroke: float = 0.0


def symbol(
    kind: str,
    name: str,
    glyph: str,
    x: float,
    y: float,
    scale: float = 1.0,
    figure: str = "",
    detail: str = "",
) -> Symbol:
    left, top, right, bottom, _, _ = smufl.metrics(glyph)
    return Symbol(
        kind,
        name,
        x + left * scale,
        y + top * scale,
        x + right * scale,
        y + bottom * scale,
        figure,
        detail,
        glyph,
        x,
        y,
        scale,
    )


def row_of(
    kind: str, name: str, glyphs: Iterable[str], x: float = 0, y: float = 0, scale: float = 1
) -> list[Mark]:
    marks: list[Mark] = []
    for glyph in glyphs:
        marks.append(symbol(kind, name, glyph, x, y, scale))
        x += smufl.metrics(glyph).advance * scale
    return marks


def words(
    kind: str, name: str, text: str, size: float, *, bold: bool = False, italic: bool = False
) -> Words:
    """With its baseline starting at the origin."""
    width = fonts.width_of(Text(text=text, size=size, face="serif", bold=bold, italic=italic))
    bottom = _DESCENT * size if not text.isdigit() else 0.0
    return Words(kind, name, 0, -_ASCENT * size, width, bottom, "", "", text, 0, size, bold, italic)


def shape(kind: str, name: str, outline: Outline, stroke: float = 0.0) -> Shape:
    left, top, right, bottom = outlines.bounds_of(outline)
    half = stroke / 2
    box = left - half, top - half, right + half, bottom + half
    return Shape(kind, name, *box, outline=outline, stroke=stroke)


def polyline(kind: str, name: str, stroke: float, *points: tuple[float, float]) -> Shape:
    return shape(kind, name, outlines.polygon(list(points))[:-1], stroke)


def dashes(kind: str, name: str, left: float, right: float, y: float, thick: float) -> list[Mark]:
    count = max(round((right - left + _DASH_GAP) / (_DASH + _DASH_GAP)), 1)
    step = (right - left + _DASH_GAP) / count
    starts = (left + n * step for n in range(count if right > left else 0))
    return [Mark(kind, name, x, y - thick / 2, x + step - _DASH_GAP, y + thick / 2) for x in starts]


def moved(mark: Mark, dx: float, dy: float = 0.0) -> Mark:
    left, top, right, bottom = mark.left + dx, mark.top + dy, mark.right + dx, mark.bottom + dy
    if isinstance(mark, Symbol):
        own = (mark.figure, mark.detail, mark.glyph, mark.x + dx, mark.y + dy, mark.scale)
        return Symbol(mark.kind, mark.id, left, top, right, bottom, *own)
    mark = replace(mark, left=left, top=top, right=right, bottom=bottom)
    if isinstance(mark, Shape):
        return replace(mark, outline=outlines.transformed(mark.outline, (1, 0, 0, 1, dx, dy)))
    return replace(mark, y=mark.y + dy) if isinstance(mark, Words) else mark


def box_of(marks: Sequence[Mark]) -> tuple[float, float, float, float]:
    if len(marks) == 1:
        return marks[0].left, marks[0].top, marks[0].right, marks[0].bottom
    return (
        min([mark.left for mark in marks]),
        min([mark.top for mark in marks]),
        max([mark.right for mark in marks]),
        max([mark.bottom for mark in marks]),
    )
