"""Draws sheets as the pages of a PDF: shapes and letters as vectors, and images as their pixels."""

import io
import math
import zlib
from itertools import groupby
from typing import Any

import numpy as np
import pydyf
from msgspec.structs import replace

from scoresync.formats.images import image_format
from scoresync.formats.score_files import Files
from scoresync.paint.engraved_pdf import Engraving, add_stream, finished, path_operators
from scoresync.paint.pictures import Pictures
from scoresync.paint.printing.sheets import UNITS_IN_POINT, Sheet
from scoresync.scene.frame import overlap
from scoresync.scene.nodes import WHITE, Bounds, Image, Shape
from scoresync.scene.placement import Placed
from scoresync.scene.shapes import outline_of, stroke_of

_VECTOR_DOTS, _MOST_DOTS = (dots / 72 / UNITS_IN_POINT for dots in (300, 600))
"""In a unit, for 300 and 600 in an inch."""
_PHOTOGRAPHS = ("JPEG", "MPO", "HEIF", "WEBP")


class PdfWriter:
    def __init__(self, files: Files) -> None:
        self._files, self._pictures = files, Pictures(files)
        self._document = pydyf.PDF()
        self._engraving = Engraving(self._document)

    def add(self, sheet: Sheet, leaves: list[Placed], box: Bounds) -> None:
        """The page shows `box`, which is at least the sheet."""
        left, top, right, bottom = (side / UNITS_IN_POINT for side in box)
        resources = {"XObject": pydyf.Dictionary(), "ExtGState": pydyf.Dictionary()}
        lines = [f"1 0 0 -1 {-left:.3f} {bottom:.3f} cm 1 j"]
        if sheet.engraved:
            lines.append(f"q {self._engraving.drawing(sheet.engraved, resources['XObject'])} Q")
        lines.append(f"{1 / UNITS_IN_POINT} 0 0 {1 / UNITS_IN_POINT} 0 0 cm")
        if sheet.original:  # what its owner cropped away stays hidden
            lines.append(f"1 g {_rectangle(box)} {_rectangle((0, 0, *sheet[:2]))} f*")
        for window, run in groupby(leaves, lambda leaf: leaf.clip.window):
            lines.append(f"q {_rectangle(window)} W n")
            lines += (f"q {self._drawing(leaf, resources)} Q" for leaf in run)
            lines.append("Q")
        page = {
            "Type": "/Page",
            "Parent": self._document.pages.reference,
            "MediaBox": pydyf.Array([0, 0, round(right - left, 3), round(bottom - top, 3)]),
            "Rotate": sheet.rotation,
            "Contents": add_stream(self._document, "\n".join(lines), {}),
            "Resources": pydyf.Dictionary(resources),
        }
        self._document.add_page(pydyf.Dictionary(page))

    def finish(self, title: str, composer: str) -> bytes:
        return finished(self._document, title, composer)

    def _drawing(self, leaf: Placed, resources: dict[str, Any]) -> str:
        node, (cos, sin) = leaf.node, leaf.frame.axes()
        steps = f"{cos:.7f} {sin:.7f} {-sin:.7f} {cos:.7f} {leaf.frame.x:.2f} {leaf.frame.y:.2f} cm"
        if isinstance(node, Image):
            return self._image(node, leaf, resources["XObject"])
        assert isinstance(node, Shape)
        if (percent := round(100 * leaf.opacity)) < 100:
            alpha = {"CA": percent / 100, "ca": percent / 100}
            resources["ExtGState"][f"a{percent}"] = pydyf.Dictionary(alpha)
            steps += f" /a{percent} gs"
        colour = " ".join(f"{level / 255:.3f}" for level in node.colour)
        if not (path := path_operators(outline_of(node))):
            return ""
        if stroke := stroke_of(node):
            return f"{steps} {colour} RG {stroke:.2f} w {path} S"
        return f"{steps} {colour} rg {path} f"

    def _image(self, node: Image, leaf: Placed, named: Any) -> str:
        """Just the piece that shows, with the file's own pixels unless they are too fine to see."""
        left, top, right, bottom = whole = leaf.frame.bounds((0, 0, node.width, node.height))
        kind, (across, down) = (
            image_format(self._files, node.files[0]),
            self._pictures.size(node.files[0]),
        )
        dots = across * len(node.files) / (right - left)
        zoom = _VECTOR_DOTS / dots if kind == "vector" else min(_MOST_DOTS / dots, 1)
        across, down = max(round(across * len(node.files) * zoom), 1), max(round(down * zoom), 1)
        x_step, y_step = (right - left) / across, (bottom - top) / down
        shown = overlap(whole, leaf.clip.window) or whole
        x, y = int((shown[0] - left) / x_step), int((shown[1] - top) / y_step)
        width = max(min(math.ceil((shown[2] - left) / x_step), across) - x, 1)
        height = max(min(math.ceil((shown[3] - top) / y_step), down) - y, 1)
        sized = replace(node, width=across, height=down, backdrop=node.backdrop or WHITE)
        piece = self._pictures.piece(sized, x, y, (width, height), dark=False)
        levels = np.asarray(piece)
        if (levels[..., 1:] == levels[..., :1]).all():
            piece = piece.getchannel(0)
        if is_photograph := kind in _PHOTOGRAPHS:
            piece.save(jpeg := io.BytesIO(), "JPEG", quality=90)
        header = {
            "Subtype": "/Image",
            "Width": width,
            "Height": height,
            "BitsPerComponent": 8,
            "ColorSpace": "/DeviceGray" if piece.mode == "L" else "/DeviceRGB",
            "Filter": "/DCTDecode" if is_photograph else "/FlateDecode",
        }
        data = jpeg.getvalue() if is_photograph else zlib.compress(piece.tobytes())
        self._document.add_object(stream := pydyf.Stream([data], header))
        named[name := f"i{len(named)}"] = stream.reference
        corner = f"{left + x * x_step:.2f} {top + (y + height) * y_step:.2f}"
        return f"{width * x_step:.2f} 0 0 {-height * y_step:.2f} {corner} cm /{name} Do"


def _rectangle(box: Bounds) -> str:
    left, top, right, bottom = box
    return f"{left:.2f} {top:.2f} {right - left:.2f} {bottom - top:.2f} re"
