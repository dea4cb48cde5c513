"""The browser's painter beside pygame's."""

from importlib.metadata import EntryPoint

import numpy as np
import pytest

from scoresync.renderer import loading
from tests.support import scores
from tests.support.browsers import PHONE, TABLET
from tests.support.processes import ROOT, eventually
from tests.web.conftest import DEMOS


def unlikeness(one, other):
    """The share of 2 x 2 blocks that differ plainly. Two painters never smooth an edge alike."""
    height, width = (side // 2 * 2 for side in one.shape[:2])
    gap = (one - other)[:height, :width].reshape(height // 2, 2, width // 2, 2, 3).mean((1, 3))
    return (np.abs(gap).max(axis=-1) > 48).mean()


def assert_same_picture(page, place, size=TABLET, part=0, **view):
    def matches():
        expected = place.picture(size, part, device="Stand", **view)
        blank = np.broadcast_to(np.median(expected, axis=(0, 1)), expected.shape)
        # Measured against the amount of ink, so that an empty canvas cannot pass.
        return unlikeness(page.picture, expected) < 0.05 * unlikeness(blank, expected)

    eventually(matches, 8)


@pytest.mark.parametrize(
    ("demo", "part"),
    [
        ("bigclock", 0),
        ("cage", 0),
        ("cursor", 0),
        ("estuary", 0),
        ("flashcards", 0),
        ("pages", 1),
        ("quartet", 0),
        ("radar", 0),
        ("rodinia", 0),
        ("rodinia", 1),
        ("rodinia", 5),
        ("slideshow", 0),
        ("talkingboard", 0),
    ],
)
def test_each_type_looks_as_it_does_in_pygame(start_node, tab, demo, part):
    place = start_node(DEMOS / f"{demo}.dsz")
    page = tab(place.link(), part=part, name="Stand")
    place.pause_at(0.37)
    assert_same_picture(page, place, part=part)


def test_a_canvas_after_each_change(start_node, tab):
    place = start_node(canvas_parts=1)
    page = tab(place.link(), part=1, name="Stand")
    place.send("/Renderer/Upload", "tint", scores.plain(9, 9, (0, 90, 200)))
    place.draw(
        *("canvas addScroller roll 0 100 300 600 200 2000 30", "roll start"),
        *(
            "roll addStave five 0 0 50 2000 80 2",
            "five setClef treble 300",
            "five addNote F#5 500 8",
        ),
        *("canvas addText words 0 100 600 60", "words setText Wave", "words spin 20"),
        *("canvas addLayer photo 0 800 500 150 150", "photo loadImage tint"),
        *("canvas addEllipse egg 0 700 50 200 120", "egg setColour 200 30 30 128"),
        *("canvas addCurve arc 0 50 50 200 300 300 0 500 200 6", "arc move 300 100 20"),
    )
    for change in ("five halt", "egg remove", "arc setColour 0 160 0", "words setPosition 600 650"):
        place.draw(change, *(f"{name} halt" for name in ("words", "arc")), "roll stop")
        assert_same_picture(page, place, part=1)


def test_a_phone_in_the_dark(start_node, tab):
    place = start_node(DEMOS / "estuary.dsz")
    place.pause_at(0.6)
    page = tab(place.link(), PHONE, part="cello", dark=1)
    assert_same_picture(page, place, PHONE, 3, dark=True)
    assert np.median(page.picture) < 40


def test_a_dense_screen_gets_tiles_of_its_own_pixels_with_no_seams(start_node, tab, tmp_path):
    grey = scores.content(files={"score.png": scores.plain(9000, 700, (90, 90, 90))})
    place = start_node(scores.package(tmp_path / "grey.dsz", grey))
    place.pause_at(0.4321)
    page = tab(place.link(), ratio=2.5)
    assert page.picture.shape == (1920, 2560, 3)
    assert set(np.unique(page.picture[600:1200, 900:])) == {90}


def test_a_plugin_needs_no_javascript(start_node, tab, monkeypatch):
    source = ROOT / "examples" / "pendulums"
    monkeypatch.syspath_prepend(source)
    point = EntryPoint("Pendulums", "scoresync_pendulums:Pendulums", "")
    monkeypatch.setattr(loading, "_installed", lambda: {"Pendulums": point})
    place = start_node(source / "score")
    place.pause_at(0.2)
    assert_same_picture(tab(place.link(), part=2, name="Stand"), place, part=2)


@pytest.mark.corpus
@pytest.mark.parametrize("name", ["juanita", "liminum", "longing"])
def test_real_scrolling_scores(start_node, tab, corpus, name):
    place = start_node(corpus / f"{name}.dsz")
    place.pause_at(0.45)
    assert_same_picture(tab(place.link(), part=0, name="Stand"), place)
