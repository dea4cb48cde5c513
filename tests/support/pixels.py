import numpy as np
import pygame

from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import STILL_PHASES, RasterPainter
from scoresync.renderer.abilities.parts import first_part
from scoresync.renderer.conditions import Conditions, View
from scoresync.scene.track import Instant


def pixels(surface):
    """Indexed by y, then x."""
    return pygame.surfarray.array3d(surface).swapaxes(0, 1).astype(int)


def picture(renderer, position, size=(1024, 768), part=0, dark=False, conditions=None, **view):
    phases = view.pop("phases", STILL_PHASES)
    instant = position if isinstance(position, Instant) else Instant(position)
    conditions = conditions or Conditions(renderer.duration)
    conditions = conditions.around(instant.position, renderer.scene_seconds)
    scene = renderer.scene(conditions, View(*size, part, **view))
    surface = pygame.Surface(size, 0, 32)
    surface.fill((255, 0, 255))  # whatever is left unpainted will show
    RasterPainter(Pictures(renderer.score.files), phases).paint(surface, scene, instant, dark=dark)
    return pixels(surface)


def centre_of_ink(line):
    """The weighted middle of all that is darker than white, in pixel edges."""
    ink = 255 - line[:, 0]
    return float((ink * (np.arange(len(ink)) + 0.5)).sum() / ink.sum())


def extent(mask):
    (where,) = np.nonzero(mask)
    return int(where[0]), int(where[-1]) + 1


def screen(machine, part=None, size=(1024, 768), **view):
    """What a node of the virtual network shows now."""
    moment = machine.moment
    renderer = machine.packages.renderer(moment.state.listing)
    part = first_part(renderer) if part is None else part
    return picture(renderer, moment.instant, size, part, conditions=moment.conditions, **view)


def where(image, colour, tolerance=8):
    return (np.abs(image - colour) <= tolerance).all(axis=-1)


def box_of(mask):
    """Left, top, right and bottom, or None if it is empty."""
    if not mask.any():
        return None
    (left, right), (top, bottom) = extent(mask.any(axis=0)), extent(mask.any(axis=1))
    return left, top, right, bottom


def alike(one, other, share=0.002):
    """But for the edges of things that are a fraction of a pixel apart."""
    return (np.abs(one - other).max(axis=-1) > 80).mean() <= share
