"""Images on a pygame surface, as cached tiles at the screen's own scale.

Tiles also keep every blit small: pygame takes wrong pixels from x = 65,536 on.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pygame
from PIL import Image

from scoresync.paint.cache import Cache
from scoresync.paint.pictures import Pictures
from scoresync.scene import nodes
from scoresync.scene.placement import Frame

_TILE_WIDTH, _TILE_HEIGHT = 256, 2304
# A see-through image cannot be blended from two blits, so it is resampled at these sub-pixels.
_PHASES = 4
_SCREENS_CACHED = 6
_TRANSPOSITIONS = {
    90: Image.Transpose.ROTATE_270,
    180: Image.Transpose.ROTATE_180,
    270: Image.Transpose.ROTATE_90,
}


class Tile(NamedTuple):
    """What to resample; with the node's files and size, it is also the key in the cache."""

    left: float
    top: float
    size: tuple[int, int]
    rotation: float
    dark: bool


class Blit(NamedTuple):
    node: nodes.Image
    tile: Tile
    at: tuple[int, int]
    alpha: int


def to_surface(image: Image.Image) -> pygame.Surface:
    """In the layout that pygame blits fastest, whether or not there is a display."""
    source = pygame.image.frombuffer(
        image.tobytes(), image.size, "RGBA" if image.mode == "RGBA" else "RGB"
    )
    surface = pygame.Surface(image.size, pygame.SRCALPHA if image.mode == "RGBA" else 0, 32)
    surface.blit(source, (0, 0))
    return surface


def surface_bytes(surface: pygame.Surface) -> int:
    return 4 * surface.get_width() * surface.get_height()


class Tiles:
    def __init__(self, pictures: Pictures) -> None:
        self._pictures = pictures
        self._cache = Cache(0, surface_bytes)

    def blits(
        self, node: nodes.Image, frame: Frame, opacity: float, screen: tuple[int, int], dark: bool
    ) -> Iterator[Blit]:
        """Sub-pixel along the image's own x, which is the way that music travels."""
        screens = _SCREENS_CACHED * (1 if node.backdrop else 2)
        self._cache.budget = max(self._cache.budget, screens * 4 * screen[0] * screen[1])
        left, top, right, bottom = frame.visible(*screen)
        alpha = round(opacity * 255)
        if frame.rotation % 90:
            yield from _slanted(node, frame, alpha, (left, top, right, bottom), dark)
            return
        # Seen from the image, the screen's pixels lie on a grid that is shifted by this much.
        x_shift, y_shift = -left % 1, round(-top % 1, 2)
        blends = node.backdrop is not None and alpha == 255
        phase = 0.0 if blends else round(x_shift * _PHASES) / _PHASES
        passes = [(0, alpha), (1, round(x_shift * 255))] if blends else [(0, alpha)]
        width, height = math.ceil(node.width) + 2, math.ceil(node.height + y_shift)
        for step, strength in (each for each in passes if each[1]):
            for x in _starts(left - 1, right + 2, width + 1, _TILE_WIDTH):
                for y in _starts(top - 1, bottom + 1, height, _TILE_HEIGHT):
                    size = (min(_TILE_WIDTH, width + 1 - x), min(_TILE_HEIGHT, height - y))
                    tile = Tile(x - 1 - phase, y - y_shift, size, frame.rotation, dark)
                    corner = frame.bounds(x - 1 - x_shift + step, y - y_shift, *size)
                    yield Blit(node, tile, (round(corner[0]), round(corner[1])), strength)

    def is_ready(self, blit: Blit) -> bool:
        return self._cache.find(_key(blit)) is not None

    def surface(self, blit: Blit) -> pygame.Surface:
        return self._cache.get(_key(blit), lambda: to_surface(self._resample(blit.node, blit.tile)))

    def _resample(self, node: nodes.Image, tile: Tile) -> Image.Image:
        piece = self._pictures.piece(node, tile.left, tile.top, tile.size, dark=tile.dark)
        if tile.rotation in _TRANSPOSITIONS:
            return piece.transpose(_TRANSPOSITIONS[int(tile.rotation)])
        if tile.rotation:
            return piece.convert("RGBA").rotate(-tile.rotation, Image.Resampling.BICUBIC, True)
        return piece


def _slanted(
    node: nodes.Image, frame: Frame, alpha: int, visible: tuple[float, ...], dark: bool
) -> Iterator[Blit]:
    """Turned whole, since turned tiles would show their seams; a huge one in screen-sized parts."""
    width, height = math.ceil(node.width) + 2, math.ceil(node.height) + 2
    for x in _starts(visible[0], visible[2], width, _TILE_HEIGHT):
        for y in _starts(visible[1], visible[3], height, _TILE_HEIGHT):
            size = (min(_TILE_HEIGHT, width - x), min(_TILE_HEIGHT, height - y))
            corner = frame.bounds(x - 1, y - 1, *size)
            tile = Tile(x - 1, y - 1, size, frame.rotation, dark)
            yield Blit(node, tile, (round(corner[0] - 0.5), round(corner[1] - 0.5)), alpha)


def _starts(low: float, high: float, length: int, step: int) -> range:
    return range(max(int(low // step), 0) * step, min(math.ceil(high), length), step)


def _key(blit: Blit) -> tuple[object, ...]:
    node = blit.node
    return node.files[0], len(node.files), node.width, node.height, node.backdrop, blit.tile
