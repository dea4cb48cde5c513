"""Writes what a screen shows to a file."""

import io
from pathlib import Path

import pygame

from scoresync.errors import ScoresyncError
from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import STILL_PHASES, RasterPainter
from scoresync.paint.svg import to_svg
from scoresync.renderers.base import Conditions, Renderer, View


def check_picture_name(output: Path) -> None:
    if output.suffix.lower() not in (".png", ".svg"):
        raise ScoresyncError(f"{output}: the picture's name must end in .png or .svg")


def write_picture(
    output: Path, renderer: Renderer, conditions: Conditions, view: View, position: float
) -> None:
    scene, pictures = renderer.scene(conditions, view), Pictures(renderer.score.files)
    if output.suffix.lower() == ".svg":
        output.write_bytes(to_svg(scene, position, pictures))
        return
    surface, png = pygame.Surface((view.width, view.height), 0, 32), io.BytesIO()
    RasterPainter(pictures, STILL_PHASES).paint(surface, scene, position)
    pygame.image.save(surface, png, "png")
    output.write_bytes(png.getvalue())
