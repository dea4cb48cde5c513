"""Paints a scene on a pygame surface."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import pygame
from msgspec.structs import replace

from scoresync.paint.cache import Cache
from scoresync.paint.pictures import Pictures
from scoresync.paint.shapes import Shape, shape_image, text_image
from scoresync.paint.tiles import Sprite, Tile, Tiles, to_surface
from scoresync.scene.colours import night
from scoresync.scene.nodes import Colour, Image, Node, Rectangle, Scene, Text
from scoresync.scene.placement import Frame, Placed, place

MOVING_PHASES = 4
STILL_PHASES = 256
"""A single picture has no use for a cache, and can afford to be exact."""

_SPRITE_BYTES = 24 * 2**20
_LARGE_AREA = 200 * 200
# Music that will soon be this far on moves too fast for a part of a pixel to show.
_FAST_PIXELS = 150

_N = TypeVar("_N", bound=Node)


class RasterPainter:
    """Keeps what it has drawn, so a frame is little more than its blits."""

    def __init__(self, pictures: Pictures | None = None, phases: int = MOVING_PHASES) -> None:
        self._tiles = Tiles(pictures, phases) if pictures else None
        self._sprites = Cache[Sprite](_SPRITE_BYTES, lambda sprite: sprite.size_in_bytes)
        self._worker = ThreadPoolExecutor(1, "scoresync-tiles")
        self._working: Future[None] | None = None
        self._wanted: deque[Tile] = deque()

    def paint(
        self, surface: pygame.Surface, scene: Scene, position: float, *, dark: bool = False
    ) -> None:
        surface.fill(night(scene.background) if dark else scene.background)
        for index, placed in enumerate(place(scene, position)):
            self._paint_node(surface, scene, placed, dark, on_background=index == 0)

    def overlay(self, surface: pygame.Surface, scene: Scene, *, dark: bool = False) -> None:
        """Paints the nodes over what is there, without the scene's background."""
        for placed in place(scene, 0.0):
            self._paint_node(surface, scene, placed, dark, on_background=False)

    def prepare(
        self, soon: Sequence[tuple[Scene, float]], later: Sequence[tuple[Scene, float]], dark: bool
    ) -> bool:
        """Has another thread make the tiles for these scenes and positions.

        For `later` ones a single phase will do. True if the `soon` ones can be painted at once.
        """
        if (tiles := self._tiles) is None:
            return True
        near, far = (
            [
                tile._replace(phase=0)
                for scene, position in moments
                for placed in place(scene, position)
                for tile, _ in self._cover(scene, placed, dark)
            ]
            for moments in (soon, later)
        )
        urgent = [tile for tile in dict.fromkeys(near + far) if tiles.nearest_ready(tile) is None]
        slow = dict.fromkeys(near) if _travel(soon) < _FAST_PIXELS else {}
        finer = (phase for tile in slow for phase in tiles.siblings(tile))
        self._wanted = deque([*urgent, *(tile for tile in finer if tiles.ready(tile) is None)])
        if self._wanted and (self._working is None or self._working.done()):
            finished, self._working = self._working, None
            if finished:
                finished.result()  # what went wrong on the other thread is raised on this one
            self._working = self._worker.submit(self._make_wanted, tiles)
        return not set(urgent) & set(near)

    def close(self) -> None:
        self._wanted = deque()
        self._worker.shutdown(wait=False)

    def _make_wanted(self, tiles: Tiles) -> None:
        # `prepare` replaces the queue and never takes from it, so this thread alone empties one.
        while wanted := self._wanted:
            tiles.make(wanted.popleft())

    def _cover(
        self, scene: Scene, placed: Placed, dark: bool
    ) -> Iterator[tuple[Tile, tuple[int, int]]]:
        if self._tiles and isinstance(placed.node, Image):
            node = replace(_bare(placed.node), backdrop=_backdrop(placed))
            yield from self._tiles.cover(node, placed.frame, (scene.width, scene.height), dark)

    def _paint_node(
        self, surface: pygame.Surface, scene: Scene, placed: Placed, dark: bool, on_background: bool
    ) -> None:
        node, frame, opacity = placed
        if isinstance(node, Shape | Text):
            self._paint_shape(
                surface, node, frame, night(node.colour) if dark else node.colour, opacity
            )
        elif isinstance(node, Image) and self._tiles:
            backdrop = _backdrop(placed)
            if backdrop and not (on_background and backdrop == scene.background):
                left, top, right, bottom = map(round, frame.bounds(0, 0, node.width, node.height))
                area = pygame.Rect(left, top, right - left, bottom - top).clip(surface.get_rect())
                surface.fill(night(backdrop) if dark else backdrop, area)
            for tile, corner in self._cover(scene, placed, dark):
                rows = self._tiles.nearest_ready(tile)
                for sprite in self._tiles.make(tile) if rows is None else rows:
                    _blit(surface, sprite, corner, opacity)

    def _paint_shape(
        self, surface: pygame.Surface, node: Shape | Text, at: Frame, colour: Colour, opacity: float
    ) -> None:
        steps = 1 if isinstance(node, Text) else MOVING_PHASES
        (x, x_part), (y, y_part) = (divmod(round(value * steps), steps) for value in at[:2])
        frame = Frame(x_part / steps, y_part / steps, at.rotation)
        sprite = self._sprites.get(
            (_bare(node), frame, colour), lambda: _sprite(node, frame, colour)
        )
        _blit(surface, sprite, (x, y), opacity)


def _sprite(node: Shape | Text, frame: Frame, colour: Colour) -> Sprite:
    if isinstance(node, Text):
        image, offset = text_image(node, frame.rotation, colour)
        return Sprite(to_surface(image), offset)
    is_plain = isinstance(node, Rectangle) and not node.radius and not frame.rotation
    if is_plain and node.width * node.height > _LARGE_AREA:
        # Too big to supersample, and too big for anybody to miss half a pixel of its edge.
        panel = pygame.Surface((round(node.width), round(node.height)), 0, 32)
        panel.fill(colour)
        return Sprite(panel, (0, 0))
    image, offset = shape_image(node, frame, colour)
    return Sprite(to_surface(image), offset)


def _travel(moments: Sequence[tuple[Scene, float]]) -> float:
    """How far the bottom node moves from the first moment to the last."""
    points = [leaf.frame[:2] for moment in moments for leaf in place(*moment)[:1]]
    return math.dist(points[0], points[-1]) if points else 0.0


def _backdrop(placed: Placed) -> Colour | None:
    """An image is solid only while it is opaque and square to the screen."""
    is_solid = placed.opacity >= 1 and not placed.frame.rotation % 90
    return placed.node.backdrop if isinstance(placed.node, Image) and is_solid else None


def _bare(node: _N) -> _N:
    """The node's looks, apart from where it is and who it is."""
    return replace(node, id="", x=0.0, y=0.0, opacity=1.0, action="")


def _blit(target: pygame.Surface, sprite: Sprite, at: tuple[int, int], opacity: float) -> None:
    is_opaque = opacity >= 1 and not sprite.surface.get_masks()[3]
    sprite.surface.set_alpha(None if is_opaque else round(opacity * 255))
    target.blit(sprite.surface, (at[0] + sprite.offset[0], at[1] + sprite.offset[1]))
