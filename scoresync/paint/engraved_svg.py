"""An engraved page as SVG. Its text is in outlines, so that it looks the same with any fonts."""

from functools import lru_cache
from xml.sax.saxutils import quoteattr

from scoresync.engrave.marks import Mark, Shape, Symbol, Words
from scoresync.engrave.pages import Page
from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.outlines import Outline


def page_svg(page: Page) -> bytes:
    writer, body = _Writer(), []
    for system, x, y in page.systems:
        body.append(f'<g transform="translate({x:.3f} {y:.3f}) scale({system.scale:g})">')
        for lane, dx, marks in system.runs():
            body += [writer.element(mark, dx, lane.y) for mark in marks]
        body.append("</g>")
    width, height = page.width * page.millimetres, page.height * page.millimetres
    size = f'width="{width:.1f}mm" height="{height:.1f}mm"'
    shapes = (f'<path id="s{n}" d="{data}"/>' for n, data in enumerate(writer.shapes))
    return "\n".join(
        (
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{size} viewBox="0 0 {page.width:.3f} {page.height:.3f}">',
            f"<defs>{''.join(shapes)}</defs>",
            '<rect width="100%" height="100%" fill="white"/>',
            *body,
            "</svg>\n",
        )
    ).encode(errors="replace")


class _Writer:
    def __init__(self) -> None:
        self.shapes: dict[str, int] = {}

    def element(self, mark: Mark, dx: float, dy: float) -> str:
        if isinstance(mark, Symbol):
            number = self.shapes.setdefault(_glyph(mark.glyph, mark.scale), len(self.shapes))
            return f'<use xlink:href="#s{number}" x="{mark.x + dx:.3f}" y="{mark.y + dy:.3f}"/>'
        if isinstance(mark, Shape):
            pen = (
                f' fill="none" stroke="black" stroke-width="{mark.stroke:g}"' if mark.stroke else ""
            )
            return (
                f'<path transform="translate({dx:.3f} {dy:.3f})" d="{_data(mark.outline)}"{pen}/>'
            )
        if isinstance(mark, Words):
            letters = "".join(
                f'<use xlink:href="#s{self.shapes.setdefault(_letter(outline), len(self.shapes))}" '
                f'x="{x / mark.size:.4f}"/>'
                for _, outline, x, _ in fonts.letters_of(mark.node())
                if outline
            )
            place = f"translate({mark.left + dx:.3f} {mark.y + dy:.3f}) scale({mark.size:.3f})"
            return f'<g aria-label={quoteattr(mark.text)} transform="{place}">{letters}</g>'
        return (
            f'<rect x="{mark.left + dx:.3f}" y="{mark.top + dy:.3f}" '
            f'width="{mark.right - mark.left:.3f}" height="{mark.bottom - mark.top:.3f}"/>'
        )


def _data(outline: Outline) -> str:
    return "".join([step + " ".join([f"{v:.3f}" for v in values]) for step, values in outline])


@lru_cache(maxsize=1024)
def _glyph(name: str, scale: float) -> str:
    return _data(
        outlines.transformed(smufl.symbol(name).outline, (4 * scale, 0, 0, 4 * scale, 0, 0))
    )


_letter = lru_cache(maxsize=1024)(_data)
