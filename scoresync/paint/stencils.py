"""Outlines as smooth-edged sprites."""

import aggdraw
import numpy as np
import pygame
from PIL import Image

from scoresync.paint.tiles import Sprite
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Colour, Shape
from scoresync.scene.outlines import transformed
from scoresync.scene.shapes import outline_of, stroke_of

# AGG counts in 256ths of a pixel, in 32 bits.
_FURTHEST = 2e6
# A long slanting line leaves most of its box empty, so a tall sprite is cut into bands.
_BAND_ROWS = 48


class Stencil:
    """A shape at one scale and turn, which can be printed at any offset."""

    def __init__(self, node: Shape, frame: Frame, colour: Colour) -> None:
        cos, sin = frame.axes()
        self._path = aggdraw.Path()
        draw = {
            "M": self._path.moveto,
            "L": self._path.lineto,
            "C": self._path.curveto,
            "Z": self._path.close,
        }
        for step, values in transformed(outline_of(node), (cos, sin, -sin, cos, 0, 0)):
            if values and not -_FURTHEST < min(values) <= max(values) < _FURTHEST:
                values = tuple(min(max(value, -_FURTHEST), _FURTHEST) for value in values)
            draw[step](*values)
        stroke = min(stroke_of(node) * frame.scale, _FURTHEST)
        # Without a pen of no width, aggdraw would swell a fill by a quarter of a pixel.
        self._pen = aggdraw.Pen(255, stroke, 255 if stroke else 0)
        self._brush = None if stroke else aggdraw.Brush(255)
        self._colour = np.uint32(colour[0] << 16 | colour[1] << 8 | colour[2])

    def print(
        self, shift: tuple[float, float], area: tuple[int, int, int, int], *, banded: bool
    ) -> list[Sprite]:
        """The ink within `area`, with the shape's own origin at `shift`."""
        left, top, right, bottom = area
        size = (right - left, bottom - top)
        canvas = aggdraw.Draw("L", size, 0)
        canvas.settransform((shift[0] - left, shift[1] - top))
        canvas.path(self._path, self._pen, self._brush)
        mask = Image.frombytes("L", size, canvas.tobytes())
        rows = _BAND_ROWS if banded else size[1]
        sprites = []
        for row in range(0, size[1], rows):
            band = mask.crop((0, row, size[0], min(row + rows, size[1]))) if banded else mask
            if box := band.getbbox():
                pixels = np.asarray(band.crop(box)).astype("<u4") << 24 | self._colour
                surface = pygame.image.frombytes(pixels.tobytes(), pixels.shape[::-1], "BGRA")
                sprites.append(Sprite(surface, (left + box[0], top + row + box[1])))
        return sprites
