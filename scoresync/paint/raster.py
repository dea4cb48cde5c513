"""Paints a scene on a pygame surface."""

import math
from collections.abc import Iterable
from concurrent.futures import Future
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import pygame

from scoresync.paint.bands import draw_band
from scoresync.paint.damage import changed_areas
from scoresync.paint.fills import clipped, fill_box, pixels_of
from scoresync.paint.image_prefetch import ImagePrefetcher, Moments, backdrop_of
from scoresync.paint.pictures import Pictures
from scoresync.paint.sprites import Blit, Sprites
from scoresync.paint.stencils import Stamp
from scoresync.scene.colours import night
from scoresync.scene.frame import overlap
from scoresync.scene.nodes import Band, Bounds, Colour, Image, Rectangle, Scene
from scoresync.scene.placement import Placed, Placer, place
from scoresync.scene.track import Instant

MOVING_PHASES = 4
STILL_PHASES = 256
"""A single picture has no use for a cache, and can afford to be exact."""

_PATIENCE_SECONDS, _PATIENCE_AT_REST = 0.0006, 0.008
_LONG_SIDE = 200
_EVERYWHERE = (None,)
# With more leaves gliding, they move by whole pixels: all their phases would swamp the CPU's cache.
_SWARM = 100
_BOXES = (Rectangle, Image)


class _Underlay(NamedTuple):
    leaves: list[Placed]
    picture: pygame.Surface
    is_exact: bool


class RasterPainter:
    """Keeps what it has drawn, so a frame is little more than its blits."""

    def __init__(
        self,
        pictures: Pictures | None = None,
        phases: int = MOVING_PHASES,
        *,
        is_patient: bool = False,
    ) -> None:
        """One that is patient takes whatever time a frame needs."""
        exact = is_patient or phases == STILL_PHASES
        self._prefetcher = ImagePrefetcher(pictures, phases, exact=exact) if pictures else None
        self._patience = math.inf if exact else _PATIENCE_SECONDS
        self._placer = Placer()
        self._sprites = Sprites(self._stamp, self._patience, dark=False)
        self._painted: tuple[list[Placed], Colour] = ([], (0, 0, 0))
        self._underlay: _Underlay | None = None

    def paint(
        self, surface: pygame.Surface, scene: Scene, instant: Instant, *, dark: bool = False
    ) -> None:
        self._paint_scene(surface, scene, instant, dark, None)

    def repaint(self, surface: pygame.Surface, scene: Scene, instant: Instant) -> list[Bounds]:
        """On the surface that was last painted: only where something has changed. Says where."""
        (before, background), sprites = self._painted, self._sprites
        areas = None
        if scene.background == background and not sprites.made_do:
            areas = changed_areas(before, self._placer.place(scene, instant), surface.get_size())
        if areas != []:
            self._paint_scene(surface, scene, instant, sprites.dark, areas)
        return [(0, 0, *surface.get_size())] if areas is None else areas

    def overlay(
        self,
        surface: pygame.Surface,
        scene: Scene,
        *,
        dark: bool = False,
        within: list[Bounds] | None = None,
    ) -> None:
        """Paints the nodes over what is there, without the scene's background."""
        self._begin(dark)
        leaves = place(scene, Instant(0.0))
        for area in within or _EVERYWHERE:
            self._paint_leaves(surface, leaves, None, area)

    def fetch(self, scene: Scene, instant: Instant, dark: bool) -> Future[None] | None:
        """Has another thread make the images that are new in this scene, if any must be made."""
        images = [leaf for leaf in self._placer.place(scene, instant) if type(leaf.node) is Image]
        if not images or self._prefetcher is None:
            return None
        shown = {_files(leaf) for leaf in self._painted[0] if type(leaf.node) is Image}
        return self._prefetcher.fetch([leaf for leaf in images if _files(leaf) not in shown], dark)

    def prepare(self, soon: Moments, later: Moments, dark: bool) -> bool:
        """Has another thread make the tiles for these. True if the `soon` ones are ready."""
        return self._prefetcher.prepare(soon, later, dark) if self._prefetcher else True

    def close(self) -> None:
        if self._prefetcher:
            self._prefetcher.close()

    def _begin(self, dark: bool) -> None:
        if dark != self._sprites.dark:
            self._placer, self._sprites = Placer(), Sprites(self._stamp, self._patience, dark)
        self._sprites.begin_frame()

    def _paint_scene(
        self,
        surface: pygame.Surface,
        scene: Scene,
        instant: Instant,
        dark: bool,
        areas: list[Bounds] | None,
    ) -> None:
        self._begin(dark)
        leaves = self._placer.place(scene, instant)
        if leaves is self._painted[0]:
            self._sprites.allow(_PATIENCE_AT_REST)
        under = self._under_bands(surface, leaves, scene.background)
        self._painted = (leaves, scene.background)
        for area in areas or _EVERYWHERE:
            if under:
                part = pixels_of(area) if area else surface.get_rect()
                surface.blit(under.picture, part, part)
                self._paint_leaves(surface, leaves[len(under.leaves) :], None, area)
            else:
                surface.fill(self._shade(scene.background), area and pixels_of(area))
                self._paint_leaves(surface, leaves, scene.background, area)

    def _under_bands(
        self, surface: pygame.Surface, leaves: list[Placed], background: Colour
    ) -> _Underlay | None:
        """All that lies still below a live signal is painted once, and then only copied."""
        count = next((n for n, leaf in enumerate(leaves) if type(leaf.node) is Band), 0)
        lower, old = leaves[:count] if count else [], self._underlay
        if not lower or (self._painted[0][:count], self._painted[1]) != (lower, background):
            self._underlay = None
        elif old is None or old.leaves != lower or not old.is_exact:
            picture = old.picture if old else surface.copy()
            picture.fill(self._shade(background))
            self._paint_leaves(picture, lower, background, None)
            self._underlay = _Underlay(lower, picture, not self._sprites.made_do)
        return self._underlay

    def _paint_leaves(
        self,
        surface: pygame.Surface,
        leaves: list[Placed],
        ground: Colour | None,
        area: Bounds | None,
    ) -> None:
        """`ground` is the colour of the whole surface, before the first leaf."""
        is_swarm = sum(leaf.glide is not None for leaf in leaves) > _SWARM
        for clip, run in groupby(leaves, attrgetter("clip")):
            window = overlap(clip.window, area) if area else clip.window
            if window:
                with clipped(surface, clip._replace(window=window)):
                    self._paint_run(surface, run, is_swarm, ground, leaves[0])

    def _paint_run(
        self,
        surface: pygame.Surface,
        run: Iterable[Placed],
        is_swarm: bool,
        ground: Colour | None,
        lowest: Placed,
    ) -> None:
        """Solid sprites are queued, since one call blits many."""
        queue: list[Blit] = []
        for leaf in run:
            blits, notes, is_solid = leaf.kept, leaf.glide if is_swarm else None, leaf.opacity >= 1
            if notes and notes[0] == leaf.frame.scale and notes[1] is is_solid:
                blits = (
                    (notes[2], (round(leaf.frame.x) + notes[3], round(leaf.frame.y) + notes[4])),
                )
            elif blits is None and type(leaf.node) in _BOXES and self._is_large(leaf):
                surface.fblits(queue)
                queue.clear()
                self._paint_large(surface, leaf, ground if leaf is lowest else None)
                continue
            elif type(leaf.node) is Band and self._patience < math.inf:
                surface.fblits(queue)
                queue.clear()
                colour = self._shade(leaf.node.colour)
                draw_band(surface, leaf.node, leaf.frame, colour, leaf.opacity)
                continue
            elif blits is None:
                blits = self._sprites.blits(leaf, notes)
            if is_solid:
                queue += blits
                continue
            surface.fblits(queue)
            queue.clear()
            for sprite, corner in blits:
                sprite.set_alpha(round(leaf.opacity * 255))
                surface.blit(sprite, corner)
        surface.fblits(queue)

    def _is_large(self, leaf: Placed) -> bool:
        """A long plain rectangle or a tiled image, which has no sprite."""
        node, frame = leaf.node, leaf.frame
        if isinstance(node, Image):
            return self._prefetcher is None or not self._prefetcher.is_stamp(leaf)
        assert isinstance(node, Rectangle)
        is_long = max(node.width, node.height) * frame.scale > _LONG_SIDE
        return is_long and not (node.radius or node.stroke or frame.rotation % 90)

    def _paint_large(self, surface: pygame.Surface, leaf: Placed, ground: Colour | None) -> None:
        node, backdrop = leaf.node, backdrop_of(leaf)
        assert isinstance(node, Rectangle | Image)
        box = leaf.frame.bounds((0, 0, node.width, node.height))
        if isinstance(node, Rectangle):
            fill_box(surface, box, self._shade(node.colour), leaf.opacity)
            return
        seen = overlap(box, leaf.clip.window)
        if seen and backdrop and backdrop != ground and leaf.opacity >= 1:
            surface.fill(self._shade(backdrop), pixels_of(seen))
        blits, is_exact = (
            self._prefetcher.blits(leaf, self._sprites.dark) if self._prefetcher else ([], True)
        )
        self._sprites.made_do |= not is_exact
        for tile, corner in blits:
            is_opaque = leaf.opacity >= 1 and not tile.get_masks()[3]
            tile.set_alpha(None if is_opaque else round(leaf.opacity * 255))
            surface.blit(tile, corner)

    def _shade(self, colour: Colour) -> Colour:
        return night(colour) if self._sprites.dark else colour

    def _stamp(self, leaf: Placed) -> Stamp:
        assert self._prefetcher
        return self._prefetcher.stamp(leaf, self._sprites.dark)


def _files(leaf: Placed) -> tuple[str, ...]:
    assert isinstance(leaf.node, Image)
    return leaf.node.files
