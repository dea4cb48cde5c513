"""Paints a scene on a pygame surface."""

import math
from collections.abc import Iterable
from concurrent.futures import Future
from itertools import groupby
from operator import attrgetter

import pygame

from scoresync.paint.fills import clipped, fill_box, pixels_of
from scoresync.paint.imagery import Imagery, Moments, backdrop_of
from scoresync.paint.pictures import Pictures
from scoresync.paint.sprites import Blit, Sprites, Stamp
from scoresync.scene.colours import night
from scoresync.scene.frame import overlap
from scoresync.scene.nodes import Colour, Image, Rectangle, Scene
from scoresync.scene.placement import Placed, Placer, place
from scoresync.scene.track import Instant

MOVING_PHASES = 4
STILL_PHASES = 256
"""A single picture has no use for a cache, and can afford to be exact."""

_PATIENCE_SECONDS = 0.001
_LONG_SIDE = 200


class RasterPainter:
    """Keeps what it has drawn, so a frame is little more than its blits."""

    def __init__(self, pictures: Pictures | None = None, phases: int = MOVING_PHASES) -> None:
        exact = phases == STILL_PHASES
        self._imagery = Imagery(pictures, phases, exact=exact) if pictures else None
        self._patience = math.inf if exact else _PATIENCE_SECONDS
        self._placer = Placer()
        self._sprites = Sprites(self._stamp, self._patience, dark=False)
        self._painted: tuple[list[Placed], Colour] = ([], (0, 0, 0))

    def paint(
        self, surface: pygame.Surface, scene: Scene, instant: Instant, *, dark: bool = False
    ) -> None:
        self._begin(dark)
        leaves = self._placer.place(scene, instant)
        self._painted = (leaves, scene.background)
        surface.fill(self._shade(scene.background))
        self._paint_leaves(surface, leaves, scene.background)

    def overlay(self, surface: pygame.Surface, scene: Scene, *, dark: bool = False) -> None:
        """Paints the nodes over what is there, without the scene's background."""
        self._begin(dark)
        self._paint_leaves(surface, place(scene, Instant(0.0)), None)

    def shows(self, scene: Scene, instant: Instant) -> bool:
        """Whether painting this would give just what was last painted."""
        leaves, background = self._painted
        is_same = self._placer.place(scene, instant) is leaves and scene.background == background
        return is_same and not self._sprites.made_do

    def fetch(self, scene: Scene, instant: Instant, dark: bool) -> Future[None] | None:
        """Has another thread make the images that are new in this scene, if any must be made."""
        images = [leaf for leaf in self._placer.place(scene, instant) if type(leaf.node) is Image]
        if not images or self._imagery is None:
            return None
        shown = {_files(leaf) for leaf in self._painted[0] if type(leaf.node) is Image}
        return self._imagery.fetch([leaf for leaf in images if _files(leaf) not in shown], dark)

    def prepare(self, soon: Moments, later: Moments, dark: bool) -> bool:
        """Has another thread make the tiles for these. True if the `soon` ones are ready."""
        return self._imagery.prepare(soon, later, dark) if self._imagery else True

    def close(self) -> None:
        if self._imagery:
            self._imagery.close()

    def _begin(self, dark: bool) -> None:
        if dark != self._sprites.dark:
            self._placer, self._sprites = Placer(), Sprites(self._stamp, self._patience, dark)
        self._sprites.begin_frame()

    def _paint_leaves(
        self, surface: pygame.Surface, leaves: list[Placed], ground: Colour | None
    ) -> None:
        """`ground` is the colour of the whole surface, for as long as nothing is on it."""
        blit, blits_of = surface.blit, self._sprites.blits
        for clip, run in groupby(leaves, attrgetter("clip")):
            with clipped(surface, clip):
                for leaf in run:
                    blits, kind = leaf.kept, type(leaf.node)
                    if blits is None:
                        if kind is Image:
                            blits = self._image(surface, leaf, ground)
                        elif kind is not Rectangle or not self._filled(surface, leaf):
                            blits = blits_of(leaf)
                    ground, opacity = None, leaf.opacity
                    for sprite, corner in blits or ():
                        if opacity >= 1:
                            blit(sprite, corner)
                        else:
                            _blit_faintly(surface, sprite, corner, opacity)

    def _image(
        self, surface: pygame.Surface, leaf: Placed, ground: Colour | None
    ) -> Iterable[Blit]:
        node, backdrop = leaf.node, backdrop_of(leaf)
        if self._imagery is None or not isinstance(node, Image):
            return ()
        seen = overlap(leaf.frame.bounds((0, 0, node.width, node.height)), leaf.clip.window)
        if seen and backdrop and backdrop != ground:
            surface.fill(self._shade(backdrop), pixels_of(seen))
        if self._imagery.is_stamp(leaf):
            blits = self._sprites.blits(leaf)
            leaf.kept = None if backdrop else leaf.kept
            return blits
        return self._imagery.blits(leaf, self._sprites.dark)

    def _filled(self, surface: pygame.Surface, leaf: Placed) -> bool:
        """Paints a long plain rectangle directly."""
        node, frame = leaf.node, leaf.frame
        assert isinstance(node, Rectangle)
        is_long = max(node.width, node.height) * frame.scale > _LONG_SIDE
        if not is_long or node.radius or node.stroke or frame.rotation % 90:
            return False
        box = frame.bounds((0, 0, node.width, node.height))
        fill_box(surface, box, self._shade(node.colour), leaf.opacity)
        return True

    def _shade(self, colour: Colour) -> Colour:
        return night(colour) if self._sprites.dark else colour

    def _stamp(self, leaf: Placed) -> Stamp:
        assert self._imagery
        return self._imagery.stamp(leaf, self._sprites.dark)


def _files(leaf: Placed) -> tuple[str, ...]:
    assert isinstance(leaf.node, Image)
    return leaf.node.files


def _blit_faintly(
    target: pygame.Surface, sprite: pygame.Surface, corner: tuple[int, int], opacity: float
) -> None:
    sprite.set_alpha(round(opacity * 255))
    target.blit(sprite, corner)
    sprite.set_alpha(255 if sprite.get_masks()[3] else None)
