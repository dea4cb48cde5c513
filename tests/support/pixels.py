import numpy as np
import pygame

from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import STILL_PHASES, RasterPainter
from scoresync.renderers.base import Conditions, View


def pixels(surface):
    """Indexed by y, then x."""
    return pygame.surfarray.array3d(surface).swapaxes(0, 1).astype(int)


def picture(renderer, position, size=(1024, 768), part=0, dark=False, conditions=None, **view):
    phases = view.pop("phases", STILL_PHASES)
    scene = renderer.scene(conditions or Conditions(renderer.duration), View(*size, part, **view))
    surface = pygame.Surface(size, 0, 32)
    surface.fill((255, 0, 255))  # whatever is left unpainted will show
    RasterPainter(Pictures(renderer.score.files), phases).paint(surface, scene, position, dark=dark)
    return pixels(surface)


def centre_of_ink(line):
    """The weighted middle of all that is darker than white, in pixel edges."""
    ink = 255 - line[:, 0]
    return float((ink * (np.arange(len(ink)) + 0.5)).sum() / ink.sum())


def extent(mask):
    (where,) = np.nonzero(mask)
    return int(where[0]), int(where[-1]) + 1
