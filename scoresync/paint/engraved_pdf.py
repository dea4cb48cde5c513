"""Engraved pages as a vector PDF. Glyphs and letters are outlines, each stored once."""

import io
from collections.abc import Iterable
from typing import Any

import pydyf

from scoresync.engrave.marks import Mark, Shape, Symbol, Words
from scoresync.engrave.pages import Page
from scoresync.scene import fonts, smufl
from scoresync.scene.outlines import Outline

POINTS_IN_MILLIMETRE = 72 / 25.4
_OPERATORS = {"M": "m", "L": "l", "C": "c", "Z": "h"}


def to_pdf(pages: Iterable[Page], title: str, composer: str) -> bytes:
    document = pydyf.PDF()
    engraving = Engraving(document)
    for page in pages:
        unit, named = page.millimetres * POINTS_IN_MILLIMETRE, pydyf.Dictionary()
        width, height = page.width * unit, page.height * unit
        content = f"1 0 0 -1 0 {height:.3f} cm {engraving.drawing(page, named)}"
        own = {
            "Type": "/Page",
            "Parent": document.pages.reference,
            "MediaBox": pydyf.Array([0, 0, round(width, 2), round(height, 2)]),
            "Contents": add_stream(document, content, {}),
            "Resources": pydyf.Dictionary({"XObject": named}),
        }
        document.add_page(pydyf.Dictionary(own))
    return finished(document, title, composer)


class Engraving:
    """Draws engraved pages for one document."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._forms: dict[str, tuple[str, bytes]] = {}
        self._used: dict[str, bytes] = {}

    def drawing(self, page: Page, named: Any) -> str:
        """In points, with y running down. The forms that it needs are added to `named`."""
        unit, self._used = page.millimetres * POINTS_IN_MILLIMETRE, named
        lines = [f"{unit:.5f} 0 0 {unit:.5f} 0 0 cm 1 j"]
        for system, x, y in page.systems:
            lines.append(f"q {system.scale:.5f} 0 0 {system.scale:.5f} {x:.3f} {y:.3f} cm")
            for lane, dx, marks in system.runs():
                lines += [self._mark(mark, dx, lane.y) for mark in marks]
            lines.append("Q")
        return "\n".join(lines)

    def _mark(self, mark: Mark, dx: float, dy: float) -> str:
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
            return f"q 1 0 0 1 {dx:.3f} {dy:.3f} cm {pen} {path_operators(mark.outline)} {paint} Q"
        # As a stroke: viewers thicken a thin filled rectangle to whole pixels.
        width, height = mark.right - mark.left, mark.bottom - mark.top
        x, y = dx + (mark.left + mark.right) / 2, dy + (mark.top + mark.bottom) / 2
        across, down = (width / 2, 0.0) if width > height else (0.0, height / 2)
        ends = f"{x - across:.3f} {y - down:.3f} m {x + across:.3f} {y + down:.3f} l"
        return f"{min(width, height):.3f} w {ends} S"

    def _use(self, name: str, outline: Outline, x: float, y: float, size: float) -> str:
        if name not in self._forms:
            form = {"Type": "/XObject", "Subtype": "/Form", "BBox": pydyf.Array([-8, -8, 8, 8])}
            stream = add_stream(self._document, path_operators(outline) + " f", form)
            self._forms[name] = f"g{len(self._forms)}", stream
        key, stream = self._forms[name]
        self._used[key] = stream
        return f"q {size:.3f} 0 0 {size:.3f} {x:.3f} {y:.3f} cm /{key} Do Q"


def finished(document: Any, title: str, composer: str) -> bytes:
    for key, text in (("Title", title), ("Author", composer), ("Producer", "scoresync")):
        document.info[key] = pydyf.String(text)
    output = io.BytesIO()
    document.write(output)
    return output.getvalue()


def add_stream(document: Any, text: str, extra: dict[str, object]) -> Any:
    stream = pydyf.Stream([text.encode()], extra, compress=True)
    document.add_object(stream)
    return stream.reference


def path_operators(outline: Outline) -> str:
    return " ".join(
        " ".join((*(f"{v:.4f}" for v in values), _OPERATORS[step])) for step, values in outline
    )
