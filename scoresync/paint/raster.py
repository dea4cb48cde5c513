"""Paints a scene on a pygame surface."""

from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import pygame
from msgspec.structs import replace

from scoresync.paint.cache import Cache
from scoresync.paint.pictures import Pictures
from scoresync.paint.shapes import Shape, shape_image, text_image
from scoresync.paint.tiles import Blit, Tiles, surface_bytes, to_surface
from scoresync.scene.colours import night
from scoresync.scene.nodes import Colour, Image, Node, Rectangle, Scene, Text
from scoresync.scene.placement import Frame, Placed, place

_SPRITE_BYTES = 24 * 2**20
# Shapes are cached at this many places within a pixel.
_SUB_PIXELS = 4
_LARGE_AREA = 200 * 200


class _Sprite(NamedTuple):
    surface: pygame.Surface
    offset: tuple[int, int]


class RasterPainter:
    """Keeps what it has drawn, so a frame is little more than its blits."""

    def __init__(self, pictures: Pictures | None = None) -> None:
        self._tiles = Tiles(pictures) if pictures else None
        self._sprites = Cache[_Sprite](_SPRITE_BYTES, lambda sprite: surface_bytes(sprite.surface))
        self._worker = ThreadPoolExecutor(1, "scoresync-tiles")
        self._preparing: Future[None] | None = None

    def paint(
        self, surface: pygame.Surface, scene: Scene, position: float, *, dark: bool = False
    ) -> None:
        layers = self._layers(scene, position, dark)
        background = night(scene.background) if dark else scene.background
        for area in _uncovered(surface.get_rect(), layers):
            surface.fill(background, area)
        self._paint_layers(surface, layers, dark)

    def overlay(self, surface: pygame.Surface, scene: Scene, *, dark: bool = False) -> None:
        """Paints the nodes over what is there, without the scene's background."""
        self._paint_layers(surface, self._layers(scene, 0.0, dark), dark)

    def prepare(self, moments: Iterable[tuple[Scene, float]], *, dark: bool = False) -> bool:
        """Makes on another thread the tiles that these moments need. True if there are none."""
        tiles = self._tiles
        if tiles is None or (self._preparing and not self._preparing.done()):
            return False
        layers = (layer for moment in moments for layer in self._layers(*moment, dark))
        missing = [blit for blit in layers if isinstance(blit, Blit) and not tiles.is_ready(blit)]

        def make() -> None:
            for blit in missing:
                tiles.surface(blit)

        self._preparing = self._worker.submit(make) if missing else None
        return not missing

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _layers(self, scene: Scene, position: float, dark: bool) -> list[Blit | Placed]:
        layers: list[Blit | Placed] = []
        for placed in place(scene, position):
            node, frame, opacity = placed
            if isinstance(node, Image) and self._tiles:
                layers += self._tiles.blits(node, frame, opacity, (scene.width, scene.height), dark)
            else:
                layers.append(placed)
        return layers

    def _paint_layers(
        self, surface: pygame.Surface, layers: list[Blit | Placed], dark: bool
    ) -> None:
        for layer in layers:
            if isinstance(layer, Blit):
                assert self._tiles
                _blit(surface, self._tiles.surface(layer), layer.at, layer.alpha)
            elif isinstance(layer.node, Shape | Text):
                colour = night(layer.node.colour) if dark else layer.node.colour
                self._paint_shape(surface, layer.node, layer.frame, colour, layer.opacity)

    def _paint_shape(
        self, surface: pygame.Surface, node: Shape | Text, at: Frame, colour: Colour, opacity: float
    ) -> None:
        steps = 1 if isinstance(node, Text) else _SUB_PIXELS
        (x, x_part), (y, y_part) = (divmod(round(value * steps), steps) for value in at[:2])
        frame = Frame(x_part / steps, y_part / steps, at.rotation)
        key = (_bare(node), frame, colour)
        sprite = self._sprites.get(key, lambda: _sprite(node, frame, colour))
        corner = (x + sprite.offset[0], y + sprite.offset[1])
        _blit(surface, sprite.surface, corner, round(opacity * 255))


def _sprite(node: Shape | Text, frame: Frame, colour: Colour) -> _Sprite:
    if isinstance(node, Text):
        image, offset = text_image(node, frame.rotation, colour)
        return _Sprite(to_surface(image), offset)
    is_plain = isinstance(node, Rectangle) and not node.radius and not frame.rotation
    if is_plain and node.width * node.height > _LARGE_AREA:
        # Too big to supersample, and too big for anybody to miss half a pixel of its edge.
        panel = pygame.Surface((round(node.width), round(node.height)), 0, 32)
        panel.fill(colour)
        return _Sprite(panel, (0, 0))
    image, offset = shape_image(node, frame, colour)
    return _Sprite(to_surface(image), offset)


def _bare(node: Node) -> Node:
    """The node's looks, apart from where it is and who it is."""
    return replace(node, id="", x=0.0, y=0.0, opacity=1.0, action="")


def _blit(target: pygame.Surface, source: pygame.Surface, at: tuple[int, int], alpha: int) -> None:
    is_opaque = alpha == 255 and not source.get_masks()[3]
    source.set_alpha(None if is_opaque else alpha)
    target.blit(source, at)


def _uncovered(screen: pygame.Rect, layers: list[Blit | Placed]) -> list[pygame.Rect]:
    """The margins around the opaque tiles at the bottom: filling under them would be wasted."""
    first = layers[0] if layers else None
    if not (isinstance(first, Blit) and first.node.backdrop and not first.tile.rotation):
        return [screen]
    solid = [
        pygame.Rect(blit.at, blit.tile.size)
        for blit in layers
        if isinstance(blit, Blit) and blit.node is first.node and blit.alpha == 255
    ]
    inner = solid[0].unionall(solid).clip(screen) if solid else None
    if not inner:
        return [screen]
    return [
        pygame.Rect(0, 0, screen.width, inner.top),
        pygame.Rect(0, inner.bottom, screen.width, screen.height - inner.bottom),
        pygame.Rect(0, inner.top, inner.left, inner.height),
        pygame.Rect(inner.right, inner.top, screen.width - inner.right, inner.height),
    ]
