"""Every short cut of the painter must give what painting from nothing gives."""

import io
import random

import numpy as np
import pygame
import pytest
import resvg_py
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from scoresync.paint.svg import to_svg
from scoresync.renderer.conditions import View
from scoresync.scene.nodes import Group, Rectangle, Scene
from scoresync.scene.placement import Placer, place
from scoresync.scene.track import Instant, Track
from tests.score_types.canvas.conftest import canvas_content
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.pixels import alike, pixels

SIZE = (800, 600)
SETTING = (
    "canvas addLayer panel 0 50 50 600 300",
    "panel setColour 200 220 255 160",
    "panel addLayer flag 0 30 30 400 100",
    "flag loadImage flag.png",
    "panel addLayer stamp 0 450 40 60 60",
    "stamp loadImage flag.png",
    "stamp setRotation 20",
    "canvas addScroller roll 0 100 400 500 200 2000 37",
    "roll addStave five 0 0 60 2000 60 2",
    "five setClef treble 150",
    "five addNote C#6 300 8",
    "canvas addEllipse ring 0 600 200 380 380",
    "ring setColour 0 0 0 0",
    "ring setOutline 6 200 0 0",
    "canvas addGlyph sign 0 300 300 90",
    "sign setGlyph gClef",
    "canvas addCursor now 0 0 0 4 768",
)


@pytest.fixture
def canvas():
    canvas = OfflineScore(scores.open_content(canvas_content()).renderers[0])
    canvas.draw(*SETTING)
    return canvas


def scene_of(canvas, renderer=None):
    return (renderer or canvas.renderer).scene(canvas.conditions, View(*SIZE, 1))


def painter_for(canvas):
    return RasterPainter(Pictures(canvas.renderer.score.files))


def test_repainting_only_what_changed_gives_the_whole_picture(canvas, monkeypatch):
    monkeypatch.setattr("scoresync.paint.raster._PATIENCE_SECONDS", 99.0)
    painter, surface, chance = painter_for(canvas), pygame.Surface(SIZE, 0, 32), random.Random(4)
    painter.paint(surface, scene_of(canvas), Instant(0.0))
    changes = ["now loop 900 0 3", "sign move 500 500 0.4", "sign toBack", "stamp setOpacity 0.5"]
    changes += [
        "roll start",
        "roll stop",
        "five addNote G4 400 2",
        "sign rotate 90 0.3",
        "ring remove",
    ]
    partial = 0
    for frame in range(45):
        canvas.live += chance.uniform(0, 0.1)
        if frame % 5 == 0:
            canvas.draw(changes[frame // 5])
        instant, fresh = Instant(0.0, canvas.live), pygame.Surface(SIZE, 0, 32)
        partial += painter.repaint(surface, scene_of(canvas), instant) != [(0, 0, *SIZE)]
        unused = scores.open_content(canvas_content()).renderers[0]
        painter_for(canvas).paint(fresh, scene_of(canvas, unused), instant)
        assert np.abs(pixels(surface) - pixels(fresh)).max() <= 8, frame
    assert partial > 20


def test_a_scene_at_rest_is_not_painted_again(canvas):
    canvas.draw("sign move 500 500 1")
    painter, surface, scene = painter_for(canvas), pygame.Surface(SIZE, 0, 32), scene_of(canvas)
    painter.paint(surface, scene, Instant(0.0, 0.5))
    assert painter.repaint(surface, scene, Instant(0.0, 2.0))
    assert any(painter.repaint(surface, scene, Instant(0.0, 3.0 + n)) == [] for n in range(5))


def test_svg_shows_the_same(canvas):
    canvas.draw("roll setRotation -10", "roll setScrollerPosition 100")
    svg = to_svg(scene_of(canvas), Instant(0.0), Pictures(canvas.renderer.score.files)).decode()
    drawn = Image.open(io.BytesIO(resvg_py.svg_to_bytes(svg))).convert("RGB")
    assert alike(np.asarray(drawn).astype(int), canvas.picture(size=SIZE), 0.0005)


def test_a_swarm_is_within_half_a_pixel(canvas):
    canvas.draw("canvas clear")
    for n in range(150):
        canvas.draw(f"canvas addRectangle r{n} 0 {n % 15 * 60} {n // 15 * 70} 20 20")
        canvas.draw(f"r{n} move {n % 15 * 60 + 30} {n // 15 * 70 + 20} 7")
    painter, surface = painter_for(canvas), pygame.Surface(SIZE, 0, 32)
    for canvas.live in (0.1, 0.2, 0.3, 3.3):
        painter.paint(surface, scene_of(canvas), Instant(0.0, canvas.live))
    shown, exact = (255 - image[..., 0] for image in (pixels(surface), canvas.picture(size=SIZE)))
    for axis in (0, 1):
        centres = [np.average(range(SIZE[axis]), weights=ink.sum(axis)) for ink in (shown, exact)]
        assert centres[0] == pytest.approx(centres[1], abs=0.5)


halves = st.integers(0, 20).map(lambda n: n / 2)
tracks = st.builds(
    Track,
    st.lists(st.tuples(halves, st.sampled_from([0.0, 0.5, 1.0])), min_size=1, max_size=4).map(
        lambda keys: tuple(sorted(keys))
    ),
    st.sampled_from(["linear", "cosine", "step"]),
    live=st.booleans(),
    period=st.sampled_from([0.0, 3.0, 12.0]),
)


@given(tracks, tracks, tracks, st.lists(st.tuples(halves, st.floats(0.01, 1.7)), max_size=12))
def test_a_placer_that_remembers_agrees_with_one_that_does_not(x, y, opacity, moments):
    leaf = Rectangle(x=x, opacity=opacity, width=9, height=9)
    still = Rectangle(width=9, height=9)
    scene, placer, live = (
        Scene(99, 99, (0, 0, 0), (leaf, Group(y=y, children=(leaf, still)))),
        Placer(),
        0.001,
    )

    def summary(leaves):
        return [v for p in leaves if p.opacity > 1e-9 for v in (p.frame.x, p.frame.y, p.opacity)]

    for position, passed in moments:
        instant = Instant(position, live := live + passed)
        assert summary(placer.place(scene, instant)) == pytest.approx(
            summary(place(scene, instant))
        )
