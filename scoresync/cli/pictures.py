"""Writes what a screen shows to a file."""

from collections.abc import Iterable
from pathlib import Path

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Mark, Reader
from scoresync.ink.overlay import inked
from scoresync.paint.pictures import Pictures
from scoresync.paint.still import to_png
from scoresync.paint.svg import to_svg
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.guard import attempt
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.track import Instant


def check_picture_name(output: Path) -> None:
    if output.suffix.lower() not in (".png", ".svg"):
        raise ScoresyncError(f"{output}: the picture's name must end in .png or .svg")


def write_picture(
    output: Path,
    renderer: HostedRenderer,
    conditions: Conditions,
    view: View,
    instant: Instant,
    marks: Iterable[Mark] = (),
) -> None:
    scene = renderer.scene(conditions.around(instant.position, renderer.scene_seconds), view)
    scene = inked(scene, filter(Reader(view.device, view.part).sees, marks))
    draw = to_svg if output.suffix.lower() == ".svg" else to_png
    pictures = Pictures(renderer.score.files)
    output.write_bytes(
        attempt(renderer.score.identity.type, lambda: draw(scene, instant, pictures))
    )
