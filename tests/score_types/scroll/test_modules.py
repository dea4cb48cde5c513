import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.abilities.duration import fit_duration
from scoresync.renderer.abilities.ipads import catch_up_request
from scoresync.renderer.conditions import Conditions, View
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.pixels import extent, picture


def told(renderer, seed=0):
    """What an iPad that asks for the random choices is told."""
    return OfflineScore(renderer, seed).send(catch_up_request(renderer).address).answers[0].args


def given_by_an_ipad(renderer, material):
    return OfflineScore(renderer).send(material.address, *material.args, sender="master").conditions


def column(renderer, position, conditions=None, device=""):
    """Under the playhead, on a screen where one column is one pixel."""
    scene = renderer.scene(conditions or Conditions(renderer.duration), View(1024, 768, 0, device))
    return 150 - scene.nodes[0].children[0].x.at(position)


def test_forwards_then_backwards():
    renderer = scores.renderer(prefs=scores.palindrome(), startoffset=400, duration=99)
    assert renderer.duration == 100
    assert [column(renderer, t) for t in (0, 10, 60, 90, 100)] == [400, 800, 2000, 800, 400]
    assert fit_duration(renderer, 10) == 60


@given(st.integers(0, 2**32), st.integers(1, 90), st.integers(0, 4))
def test_fragments_fill_the_middle_and_stay_in_the_music(seed, middle, pause):
    prefs = scores.palindrome(middle=middle, pause=pause)
    renderer = scores.renderer(prefs=prefs, startoffset=400, duration=300)
    conditions, outer = Conditions(renderer.duration, seed), (renderer.duration - middle) / 2
    args = told(renderer, conditions.seed)
    fragments = [args[n : n + 5] for n in range(1, len(args), 5)]
    assert sum(seconds for seconds, *_ in fragments) == middle
    position = outer
    for index, (seconds, direction, start, location, speed) in enumerate(fragments):
        assert location == pytest.approx(position / renderer.duration)
        end = start + direction * speed * 1600 * seconds / outer
        assert 400 - 1e-6 <= min(start, end) <= max(start, end) <= 2000 + 1e-6
        assert column(renderer, position + seconds / 2, conditions) == pytest.approx(
            (start + end) / 2
        )
        if speed:
            assert 1 <= speed <= 2
            assert 3 <= seconds <= 6 or index >= len(fragments) - 2
            assert not pause or fragments[index - 1][::2] == (pause, start, 0)
        position += seconds
    assert not pause or fragments[-1][2::2] == (2000, 0)


@pytest.mark.parametrize(("mode", "kinds"), [("juanitamode", 1), ("liminummode", 3)])
def test_juanita_shares_its_fragments_and_liminum_does_not(mode, kinds):
    renderer = scores.renderer(prefs=scores.palindrome(mode))
    assert len({column(renderer, 43, device=name) for name in "abc"}) == kinds


def test_another_masters_fragments_and_the_red_dot():
    renderer = scores.renderer(prefs=scores.palindrome())
    material = Message("/Renderer/Fragments", ("New", 2, 1, 900, 0.4, 0.0, 18, -1, 900, 0.42, 0.5))
    conditions = given_by_an_ipad(renderer, material)
    assert [column(renderer, t, conditions) for t in (41, 46)] == [900, 800]
    lit = [
        tuple(picture(renderer, t, conditions=conditions)[33, 990]) == (255, 0, 0)
        for t in (39.9, 40.2, 40.7, 41.2, 46.7, 60.1)
    ]
    assert lit == [False, True, False, True, True, False]
    with pytest.raises(ProtocolError, match="must last 20 s"):
        given_by_an_ipad(renderer, Message(material.address, material.args[:6]))


def fading(width):
    files = {f"f_{n}.png": scores.plain(100 * (n + 2), 400, (0, 0, n)) for n in (1, 2, 3)}
    settings = f"<overlap>20</overlap><width>{width}</width>"
    settings += "<fadestart>700</fadestart><fadeend>300</fadeend>"
    prefs = f"<scrollermodule><name>FadeScroller</name><tiles>3</tiles>{settings}</scrollermodule>"
    return scores.renderer(prefs=prefs, files=files, filename="f_1.png", duration=116)


def test_fade_lays_each_image_once_in_a_shared_random_order():
    renderer, orders = fading(0), set()
    assert column(renderer, 116) == 1200 - 40
    for seed in range(40):
        _, first, x, second, y, third = told(renderer, seed)
        assert (x, y - x) == (100 * (first + 2) - 20, 100 * (second + 2) - 20)
        orders.add((first, second, third))
    assert len(orders) == 6


def test_fade_with_a_width_repeats_images_to_fill_it():
    renderer = fading(3000)
    *_, last_column, last = told(renderer)
    assert column(renderer, 116) == 4200
    assert last_column < 4200 <= last_column + 100 * (last + 2)


@pytest.mark.parametrize("x", [720, 600, 500, 400, 280])
def test_fade_follows_a_cosine_of_the_screen_position(x):
    conditions = given_by_an_ipad(fading(0), Message("/Renderer/ScrollerData", (0, 1, 700, 2)))
    shown = picture(fading(0), (850 - x) / 10, conditions=conditions)
    opacity = (1 + math.cos(math.pi * min(max((x - 300) / 400, 0), 1))) / 2
    assert shown[358, x + 100, 0] == pytest.approx(255 * (1 - opacity), abs=2)


def layered(extra=""):
    files = {"score.png": scores.plain(2000, 400), "layer.png": scores.plain(200, 20, (0, 0, 0))}
    times = {"minclear": 4, "maxclear": 4, "mindisplay": 6, "maxdisplay": 6, "fadelength": 2}
    settings = "".join(f"<{tag}>{value}</{tag}>" for tag, value in times.items())
    prefs = (
        "<scrollermodule><name>LayeredScroller</name><layerfile>layer.png</layerfile>"
        f"<origin>500,100</origin>{settings}{extra}</scrollermodule>"
    )
    return scores.renderer(prefs=prefs, files=files)


def test_a_layer_comes_and_goes_and_rides_on_the_strip():
    renderer = layered()
    levels = [picture(renderer, t)[268, 700 - 20 * t, 0] for t in (3, 5, 8, 11, 13, 17)]
    assert levels == pytest.approx([200, 100, 0, 100, 200, 0], abs=2)
    ink = picture(renderer, 8)[..., 0] < 100
    assert (extent(ink[268]), extent(ink[:, 500])) == ((490, 690), (258, 278))


def test_a_layer_turns_about_its_centre_and_each_device_chooses():
    renderer, angles = layered("<rotationcentre>100,10</rotationcentre>"), set()
    for device in "abc":
        ink = picture(renderer, 8, device=device)[..., 0] < 100
        assert np.argwhere(ink).mean(axis=0) + 0.5 == pytest.approx((268, 590), abs=1.5)
        assert ink.sum() == pytest.approx(4000, rel=0.03)
        scene = renderer.scene(Conditions(100), View(1024, 768, 0, device))
        angles |= {placed.frame.rotation for placed in place(scene, Instant(8))} - {0}
    assert len(angles) == 3
