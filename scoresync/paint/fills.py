"""Painting that needs no sprite: large plain rectangles, and the edge of a turned clip."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import pygame

from scoresync.scene.frame import overlap
from scoresync.scene.nodes import Bounds, Colour
from scoresync.scene.placement import Clip

# pygame fills a polygon row by row, on the screen or off it.
FURTHEST = 1e5


def pixels_of(box: Bounds) -> pygame.Rect:
    left, top, right, bottom = map(round, box)
    return pygame.Rect(left, top, right - left, bottom - top)


def fill_box(surface: pygame.Surface, box: Bounds, colour: Colour, opacity: float) -> None:
    """Edges that fall within a pixel are blended, so that a slow movement stays smooth."""
    area = surface.get_clip()
    seen = overlap(box, (area.left, area.top, area.right, area.bottom))
    for x, width, across in _runs(seen[0], seen[2]) if seen else ():
        for y, height, down in _runs(seen[1], seen[3]) if seen else ():
            area, share = pygame.Rect(x, y, width, height), opacity * across * down
            if share > 0.998:
                surface.fill(colour, area)
            elif share > 0.002:
                surface.fill([round(255 * (1 - share))] * 3, area, pygame.BLEND_RGB_MULT)
                surface.fill([int(c * share) for c in colour], area, pygame.BLEND_RGB_ADD)


@contextmanager
def clipped(surface: pygame.Surface, clip: Clip) -> Iterator[None]:
    """pygame clips only to rectangles, so what lay outside a turned one is put back afterwards."""
    area = pixels_of(clip.window).clip(surface.get_rect())
    covers = []
    for corners in clip.slants:
        cover = pygame.Surface(area.size, pygame.SRCALPHA, 32)
        cover.blit(surface, (0, 0), area)
        inside = [(_near(x - area.x), _near(y - area.y)) for x, y in corners]
        pygame.draw.polygon(cover, (0, 0, 0, 0), inside)
        covers.append(cover)
    surface.set_clip(area)
    try:
        yield
        for cover in covers:
            surface.blit(cover, area)
    finally:
        surface.set_clip(None)


def _near(value: float) -> float:
    return min(max(value, -FURTHEST), FURTHEST)


def _runs(start: float, end: float) -> Iterator[tuple[int, int, float]]:
    """First pixel, length and coverage of the two edges and of what lies between."""
    first, last = math.ceil(start), math.floor(end)
    if first > last:
        yield last, 1, end - start
        return
    if first > start:
        yield first - 1, 1, first - start
    if last > first:
        yield first, last - first, 1.0
    if end > last:
        yield last, 1, end - last
