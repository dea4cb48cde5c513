"""Engraved pages as a vector PDF. Glyphs and letters are outlines, each stored once."""

import io
from collections.abc import Iterable
from typing import Any

import pydyf

from scoresync.engrave.marks import Mark, Shape, Symbol, Words
from scoresync.engrave.pages import Page
from scoresync.scene import fonts, smufl
from scoresync.scene.outlines import Outline

_POINTS_IN_MILLIMETRE = 72 / 25.4
_OPERATORS = {"M": "m", "L": "l", "C": "c", "Z": "h"}


def to_pdf(pages: Iterable[Page], title: str, composer: str) -> bytes:
    document, forms = pydyf.PDF(), _Forms()
    resources = pydyf.Dictionary({"XObject": pydyf.Dictionary()})
    document.add_object(resources)
    for page in pages:
        unit = page.millimetres * _POINTS_IN_MILLIMETRE
        width, height = page.width * unit, page.height * unit
        lines = [f"{unit:.5f} 0 0 {-unit:.5f} 0 {height:.3f} cm 1 j"]
        for system, x, y in page.systems:
            lines.append(f"q {system.scale:.5f} 0 0 {system.scale:.5f} {x:.3f} {y:.3f} cm")
            for lane, dx, marks in system.runs():
                lines += [forms.drawing(mark, dx, lane.y) for mark in marks]
            lines.append("Q")
        content = _stream(document, "\n".join(lines), {})
        box = pydyf.Array([0, 0, round(width, 2), round(height, 2)])
        own = {"Type": "/Page", "Parent": document.pages.reference, "MediaBox": box}
        document.add_page(
            pydyf.Dictionary({**own, "Contents": content, "Resources": resources.reference})
        )
    for number, outline in forms.outlines.values():
        form = {"Type": "/XObject", "Subtype": "/Form", "BBox": pydyf.Array([-8, -8, 8, 8])}
        resources["XObject"][f"g{number}"] = _stream(document, _path(outline) + " f", form)
    for key, text in (("Title", title), ("Author", composer), ("Producer", "scoresync")):
        document.info[key] = pydyf.String(text)
    output = io.BytesIO()
    document.write(output)
    return output.getvalue()


class _Forms:
    def __init__(self) -> None:
        self.outlines: dict[str, tuple[int, Outline]] = {}

    def drawing(self, mark: Mark, dx: float, dy: float) -> str:
        if isinstance(mark, Symbol):
            outline = smufl.symbol(mark.glyph).outline
            return self._use(mark.glyph, outline, mark.x + dx, mark.y + dy, 4 * mark.scale)
        if isinstance(mark, Words):
            return " ".join(
                self._use(name, outline, mark.left + x + dx, mark.y + dy, mark.size)
                for name, outline, x, _ in fonts.letters_of(mark.node())
                if outline
            )
        if isinstance(mark, Shape):
            pen, paint = (f"{mark.stroke:.3f} w", "S") if mark.stroke else ("", "f")
            return f"q 1 0 0 1 {dx:.3f} {dy:.3f} cm {pen} {_path(mark.outline)} {paint} Q"
        # As a stroke: viewers thicken a thin filled rectangle to whole pixels.
        width, height = mark.right - mark.left, mark.bottom - mark.top
        x, y = dx + (mark.left + mark.right) / 2, dy + (mark.top + mark.bottom) / 2
        across, down = (width / 2, 0.0) if width > height else (0.0, height / 2)
        ends = f"{x - across:.3f} {y - down:.3f} m {x + across:.3f} {y + down:.3f} l"
        return f"{min(width, height):.3f} w {ends} S"

    def _use(self, name: str, outline: Outline, x: float, y: float, size: float) -> str:
        number, _ = self.outlines.setdefault(name, (len(self.outlines), outline))
        return f"q {size:.3f} 0 0 {size:.3f} {x:.3f} {y:.3f} cm /g{number} Do Q"


def _stream(document: Any, text: str, extra: dict[str, object]) -> Any:
    stream = pydyf.Stream([text.encode()], extra, compress=True)
    document.add_object(stream)
    return stream.reference


def _path(outline: Outline) -> str:
    return " ".join(
        " ".join((*(f"{v:.4f}" for v in values), _OPERATORS[step])) for step, values in outline
    )
