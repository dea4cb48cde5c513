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
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Bounds

_TILE_WIDTH, _TILE_HEIGHT = 384, 2304
_SCREENS_CACHED, _LEAST_BUDGET = 12, 32 * 2**20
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
    roams: bool
    """Whether its phases are spread over both axes."""
    whole: bool = False
    """Keeps its blank rows, since the backdrop of a translucent image cannot be filled in first."""


def to_surface(image: Image.Image) -> pygame.Surface:
    """In the layout that pygame blits fastest, whether or not there is a display."""
    has_alpha = image.mode == "RGBA"
    surface = pygame.Surface(image.size, pygame.SRCALPHA if has_alpha else 0, 32)
    surface.get_buffer().write(image.tobytes("raw", "BGRA" if has_alpha else "BGRX"))
    return surface


class Tiles:
    """Sub-pixel along an image's own x, the way that music travels, in `phases` steps.

    An image that roams has as many phases, shared between its two axes.
    """

    def __init__(self, pictures: Pictures, phases: int) -> None:
        self._pictures, self._phases, self._side = pictures, phases, math.isqrt(phases)
        self._cache = Cache[list[Sprite]](0, lambda rows: sum(s.size_in_bytes for s in rows) + 4096)

    def cover(
        self, node: nodes.Image, frame: Frame, window: Bounds, dark: bool, roams: bool
    ) -> Iterator[tuple[Tile, tuple[int, int]]]:
        """The tiles in the window, each with the place of its corner. `frame` has no scale."""
        screen_bytes = 4 * int(window[2] * window[3])
        self._cache.budget = max(self._cache.budget, _SCREENS_CACHED * screen_bytes, _LEAST_BUDGET)
        left, top, right, bottom = frame.visible(window)
        # Seen from the image, the screen's pixels lie on a grid that is shifted by this much.
        x_shift, y_shift = (-value % 1 for value in frame.from_screen(0, 0))
        tile_width, phase, fixed_shift, spare_row = _TILE_WIDTH, 0, 0.0, 0
        if frame.rotation % 90:
            # Slanted tiles would show their seams, so they are as large as can be, and unphased.
            tile_width, roams = _TILE_HEIGHT, False
        elif roams:
            side, spare_row = self._side, 1
            phase = round(x_shift * side) % side + round(y_shift * side) % side * side
        else:
            phase, fixed_shift = round(x_shift * self._phases) % self._phases, round(y_shift, 2)
        x_shift, y_shift = self._shift(phase, roams)
        width, height = math.ceil(node.width) + 3, math.ceil(node.height + fixed_shift) + spare_row
        for x in _starts(left, right + 2, width, tile_width):
            for y in _starts(top, bottom + 1, height, _TILE_HEIGHT):
                size = (min(tile_width, width - x), min(_TILE_HEIGHT, height - y))
                across, down = x - 1 - x_shift, y - fixed_shift - y_shift
                corner = frame.bounds((across, down, across + size[0], down + size[1]))
                tile = Tile(node, x - 1, y - fixed_shift, size, frame.rotation, dark, phase, roams)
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

    def _shift(self, phase: int, roams: bool) -> tuple[float, float]:
        side = self._side
        return (phase % side / side, phase // side / side) if roams else (phase / self._phases, 0.0)

    def _resample(self, tile: Tile) -> Image.Image:
        across, down = self._shift(tile.phase, tile.roams)
        left, top = tile.left - across, tile.top - down
        piece = self._pictures.piece(tile.node, left, top, tile.size, dark=tile.dark)
        return _turned(piece, tile.rotation)


def _turned(piece: Image.Image, rotation: float) -> Image.Image:
    if rotation in _TRANSPOSITIONS:
        return piece.transpose(_TRANSPOSITIONS[int(rotation)])
    return piece.rotate(-rotation, Image.Resampling.BICUBIC, expand=True) if rotation else piece


def _inked_rows(piece: Image.Image, tile: Tile) -> list[Sprite]:
    if tile.whole:
        return [Sprite(to_surface(piece), (0, 0))]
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
