"""Images on a pygame surface, as cached tiles at the screen's own scale.

A tile is resampled once for each of a few sub-pixel phases, so that a frame is one plain copy:
blending two blits costs three times as much, and makes thin lines pulse. Blank rows are left out.
Tiles also keep every blit small, as pygame takes wrong pixels from x = 65,536 on.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pygame
from PIL import Image

from scoresync.paint.cache import Cache
from scoresync.paint.pictures import Pictures
from scoresync.scene import nodes
from scoresync.scene.colours import night
from scoresync.scene.placement import Frame

_TILE_WIDTH, _TILE_HEIGHT = 384, 2304
_SCREENS_CACHED = 12
_LEAST_GAP_ROWS = 12
_TRANSPOSITIONS = {
    90: Image.Transpose.ROTATE_270,
    180: Image.Transpose.ROTATE_180,
    270: Image.Transpose.ROTATE_90,
}


class Sprite(NamedTuple):
    surface: pygame.Surface
    offset: tuple[int, int]

    @property
    def size_in_bytes(self) -> int:
        return 4 * self.surface.get_width() * self.surface.get_height()


class Tile(NamedTuple):
    """A piece of `node`, which has no position of its own, so that equal pieces share a key."""

    node: nodes.Image
    left: float
    top: float
    size: tuple[int, int]
    rotation: float
    dark: bool
    phase: int


def to_surface(image: Image.Image) -> pygame.Surface:
    """In the layout that pygame blits fastest, whether or not there is a display."""
    has_alpha = image.mode == "RGBA"
    surface = pygame.Surface(image.size, pygame.SRCALPHA if has_alpha else 0, 32)
    surface.get_buffer().write(image.tobytes("raw", "BGRA" if has_alpha else "BGRX"))
    return surface


class Tiles:
    """Sub-pixel along an image's own x, the way that music travels, in `phases` steps."""

    def __init__(self, pictures: Pictures, phases: int) -> None:
        self._pictures, self._phases = pictures, phases
        self._cache = Cache[list[Sprite]](0, lambda rows: sum(s.size_in_bytes for s in rows) + 4096)

    def cover(
        self, node: nodes.Image, frame: Frame, screen: tuple[int, int], dark: bool
    ) -> Iterator[tuple[Tile, tuple[int, int]]]:
        """The tiles on the screen, each with the place of its corner."""
        self._cache.budget = max(self._cache.budget, _SCREENS_CACHED * 4 * screen[0] * screen[1])
        left, top, right, bottom = frame.visible(*screen)
        if frame.rotation % 90:
            # Slanted tiles would show their seams, so they are as large as can be, and unphased.
            tile_width, phase, x_shift, y_shift = _TILE_HEIGHT, 0, 0.0, 0.0
        else:
            # Seen from the image, the screen's pixels lie on a grid that is shifted by this much.
            tile_width, phase = _TILE_WIDTH, round(-left * self._phases) % self._phases
            x_shift, y_shift = phase / self._phases, round(-top % 1, 2)
        width, height = math.ceil(node.width) + 3, math.ceil(node.height + y_shift)
        for x in _starts(left, right + 2, width, tile_width):
            for y in _starts(top, bottom + 1, height, _TILE_HEIGHT):
                size = (min(tile_width, width - x), min(_TILE_HEIGHT, height - y))
                corner = frame.bounds(x - 1 - x_shift, y - y_shift, *size)
                tile = Tile(node, x - 1, y - y_shift, size, frame.rotation, dark, phase)
                yield tile, (round(corner[0]), round(corner[1]))

    def siblings(self, tile: Tile) -> Iterator[Tile]:
        """The tile in each of its phases, the nearest first."""
        phases = range(1 if tile.rotation % 90 else self._phases)
        for phase in sorted(phases, key=lambda phase: abs(phase - tile.phase)):
            yield tile._replace(phase=phase)

    def ready(self, tile: Tile) -> list[Sprite] | None:
        return self._cache.find(tile)

    def nearest_ready(self, tile: Tile) -> list[Sprite] | None:
        """Another phase is less than a pixel out, which is better than a late frame."""
        if (rows := self.ready(tile)) is not None:
            return rows
        return next(
            (rows for rows in map(self.ready, self.siblings(tile)) if rows is not None), None
        )

    def make(self, tile: Tile) -> list[Sprite]:
        return self._cache.get(tile, lambda: _inked_rows(self._resample(tile), tile))

    def _resample(self, tile: Tile) -> Image.Image:
        left = tile.left - tile.phase / self._phases
        piece = self._pictures.piece(tile.node, left, tile.top, tile.size, dark=tile.dark)
        if tile.rotation in _TRANSPOSITIONS:
            return piece.transpose(_TRANSPOSITIONS[int(tile.rotation)])
        if tile.rotation:
            return piece.rotate(-tile.rotation, Image.Resampling.BICUBIC, expand=True)
        return piece


def _inked_rows(piece: Image.Image, tile: Tile) -> list[Sprite]:
    if backdrop := tile.node.backdrop:
        blank = np.tile(np.array(night(backdrop) if tile.dark else backdrop, np.uint8), piece.width)
        inked = (np.asarray(piece).reshape(piece.height, -1) != blank).any(axis=1)
    else:
        inked = np.asarray(piece.getchannel("A")).any(axis=1)
    (rows,) = inked.nonzero()
    runs = np.split(rows, (np.diff(rows) > _LEAST_GAP_ROWS).nonzero()[0] + 1) if len(rows) else []
    return [
        Sprite(to_surface(piece.crop((0, top, piece.width, bottom))), (0, top))
        for top, bottom in ((int(run[0]), int(run[-1]) + 1) for run in runs)
    ]


def _starts(low: float, high: float, length: int, step: int) -> range:
    return range(max(int(low // step), 0) * step, min(math.ceil(high), length), step)
