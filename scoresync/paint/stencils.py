"""Outlines and small images as smooth-edged sprites, at any turn and offset."""

import math
from functools import cache
from typing import Any, Protocol

import aggdraw
import numpy as np
import pygame
from PIL import Image

from scoresync.paint.tiles import Sprite, to_surface
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Colour, Shape
from scoresync.scene.outlines import transformed
from scoresync.scene.shapes import outline_of, stroke_of

Area = tuple[int, int, int, int]

# AGG counts in 256ths of a pixel, in 32 bits.
_FURTHEST = 2e6
# A long slanting line leaves most of its box empty, so a tall sprite is cut into bands.
_BAND_ROWS, _BANDED_PIXELS = 48, 160 * 160


class Printer(Protocol):
    def print(self, frame: Frame, area: Area) -> list[Sprite]:
        """The ink within `area`, of a leaf that lies at `frame`."""


def size_class(scale: float) -> float:
    """The next power of two. One stencil serves all the scales down to half of it."""
    return float(2 ** math.ceil(math.log2(scale)))


class SurfacePool:
    """Drawing surfaces in a few sizes, used again: aggdraw leaks 64 bytes with each new one."""

    def __init__(self) -> None:
        self._of_size = cache(lambda size: aggdraw.Draw("L", size, 0))

    def clean(self, width: int, height: int) -> Any:
        easel = self._of_size((max(int(size_class(width)), 32), max(int(size_class(height)), 32)))
        easel.clear(0)
        return easel


class Stencil:
    def __init__(self, node: Shape, scale: float, colour: Colour, surfaces: SurfacePool) -> None:
        self._surfaces = surfaces
        self._scale, self._stroke = scale, stroke_of(node)
        self._colour = np.uint32(colour[0] << 16 | colour[1] << 8 | colour[2])
        steps = []
        for step, values in transformed(outline_of(node), (scale, 0, 0, scale, 0, 0)):
            if values and not -_FURTHEST < min(values) <= max(values) < _FURTHEST:
                values = tuple(min(max(value, -_FURTHEST), _FURTHEST) for value in values)
            steps.append(step + " %.3f" * len(values) % tuple(values))
        # Made a step at a time, a path would be copied whole for each curve.
        self._path = aggdraw.Symbol(" ".join(steps))

    def print(self, frame: Frame, area: Area) -> list[Sprite]:
        left, top, right, bottom = area
        width, height = right - left, bottom - top
        cos, sin = (axis / self._scale for axis in frame.axes())
        stroke = min(self._stroke * frame.scale, _FURTHEST)
        canvas = self._surfaces.clean(width, height)
        canvas.settransform((cos, -sin, frame.x - left, sin, cos, frame.y - top))
        # Without a pen of no width, aggdraw would swell a fill by a quarter of a pixel.
        pen = aggdraw.Pen(255, stroke, 255 if stroke else 0)
        canvas.path(self._path, pen, None if stroke else aggdraw.Brush(255))
        whole = np.frombuffer(canvas.tobytes(), np.uint8).reshape(canvas.size[::-1])
        mask = np.ascontiguousarray(whole[:height, :width])
        rows = _BAND_ROWS if width * height > _BANDED_PIXELS else height
        sprites = []
        for row in range(0, height, rows):
            band = mask[row : row + rows]
            box = Image.frombuffer("L", band.shape[::-1], band, "raw", "L", 0, 1).getbbox()
            if box:
                pixels = band[box[1] : box[3], box[0] : box[2]].astype("<u4") << 24 | self._colour
                surface = pygame.Surface(pixels.shape[::-1], pygame.SRCALPHA, 32)
                surface.get_buffer().write(pixels.tobytes())
                sprites.append(Sprite(surface, (left + box[0], top + row + box[1])))
        return sprites


class Stamp:
    """A small image at the screen's scale. Its clear border lets it be shifted and turned."""

    BORDER = 2

    def __init__(self, image: Image.Image) -> None:
        # Premultiplied, so that the clear border does not darken the edge.
        self._image = image.convert("RGBa")
        self.size_in_bytes = 4 * image.width * image.height + 1024

    def print(self, frame: Frame, area: Area) -> list[Sprite]:
        left, top, right, bottom = area
        upright = Frame(frame.x, frame.y, frame.rotation)
        (cos, sin), (x, y) = upright.axes(), upright.from_screen(left, top)
        image = self._image.transform(
            (right - left, bottom - top),
            Image.Transform.AFFINE,
            (cos, sin, x + self.BORDER, -sin, cos, y + self.BORDER),
            Image.Resampling.BILINEAR,
        )
        return [Sprite(to_surface(image.convert("RGBA")), (left, top))]
