"""A scene, at one instant, as a PNG."""

import io

import pygame

from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import STILL_PHASES, RasterPainter
from scoresync.scene.nodes import Scene
from scoresync.scene.track import Instant


def to_png(scene: Scene, instant: Instant, pictures: Pictures | None = None) -> bytes:
    surface, png = pygame.Surface((scene.width, scene.height), 0, 32), io.BytesIO()
    RasterPainter(pictures, STILL_PHASES).paint(surface, scene, instant)
    pygame.image.save(surface, png, "png")
    return png.getvalue()
