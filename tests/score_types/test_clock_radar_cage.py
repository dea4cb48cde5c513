import math

import numpy as np
import pytest

from scoresync.formats.findings import ScoreError
from scoresync.protocol.osc import ProtocolError, message
from scoresync.renderer.abilities.options import default_options, options_set_by
from scoresync.renderer.conditions import Conditions, View
from scoresync.scene.nodes import Rectangle, Text
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from tests.support import scores
from tests.support.pixels import box_of, picture, where


def leaves(renderer, position, kind, conditions=None, **view):
    conditions = (conditions or Conditions(renderer.duration)).around(
        position, renderer.scene_seconds
    )
    scene = renderer.scene(conditions, View(1024, 768, **view))
    return [leaf for leaf in place(scene, Instant(position)) if type(leaf.node) is kind]


@pytest.mark.parametrize(
    ("position", "elapsed", "remaining"),
    [
        (0, "0:00", "66:45"),
        (45.2, "0:45", "66:00"),
        (46, "0:46", "65:59"),
        (59.7, "059", "6546"),
        (60, "1:00", "65:45"),
        (3601, "60:01", "6:44"),
        (4005, "66:45", "0:00"),
    ],
)
def test_the_big_clock(position, elapsed, remaining):
    clock = scores.open_typed("BigClock", duration=4005)
    for switches, expected, colour in (
        ((), elapsed, (0, 0, 0)),
        (("remaining",), remaining, (255, 0, 0)),
    ):
        texts = leaves(clock, position, Text, switches=frozenset(switches))
        assert "".join(leaf.node.text for leaf in texts) == expected
        assert {leaf.node.colour for leaf in texts} == {colour}


def test_the_clock_is_centred_and_has_a_dark_face():
    shown = picture(scores.open_typed("BigClock", duration=900), 600, part=1)
    left, top, right, bottom = box_of(where(shown, (255, 255, 255)))
    assert ((left + right) / 2, (top + bottom) / 2) == pytest.approx((512, 384), abs=8)
    assert tuple(shown[0, 0]) == (0, 0, 0)


@pytest.mark.parametrize(
    ("prefs", "angles"),
    [
        ("", [0, 90, 216]),
        ("<startangle>30</startangle><rotations>2</rotations>", [30, 210, 102]),
        ("<bidirectional>yes</bidirectional>", [0, 180, 288]),
    ],
)
def test_the_radar_sweeps_clockwise(prefs, angles):
    radar = scores.open_typed(
        "Radar", prefs + "<sweeprgb>0,0,255</sweeprgb>", {"r.png": scores.plain(90, 90)}
    )
    for position, angle in zip((0, 25, 60), angles, strict=True):
        down, across = (
            np.argwhere(where(picture(radar, position), (0, 0, 255), 100)).mean(axis=0) + 0.5
        )
        turn = math.radians(angle)
        assert (across, down) == pytest.approx(
            (512 + 179 * math.sin(turn), 358 - 179 * math.cos(turn)), abs=1.5
        )


def cage(prefs=None, variation=2):
    return scores.open_typed("Cage", prefs, variation=variation, duration=240)


def bars(renderer, conditions=None, **view):
    found = {}
    for position in range(0, 240, 20):
        for leaf in leaves(renderer, position, Rectangle, conditions, **view)[:-1]:
            assert leaf.frame.x == pytest.approx(150 + leaf.node.x - 30 * position)
            found[leaf.node.x, leaf.node.y] = leaf.node
    return list(found.values())


@pytest.mark.parametrize(
    ("options", "count", "lengths"), [((), 60, (15, 150)), ((2, 1000, 2000, 6), 120, (30, 60))]
)
def test_variations_ii_measures_five_points_in_each_section(options, count, lengths):
    sounds = bars(cage(), Conditions(240, 1, options=options))
    assert len(sounds) in (count - 1, count)
    assert (
        lengths[0]
        <= min(s.width for s in sounds)
        < max(s.width for s in sounds)
        <= lengths[1] + 1e-9
    )
    assert all(50 - 1e-9 <= sound.y + sound.height / 2 <= 686 for sound in sounds)
    assert {sound.height for sound in sounds} <= {5, 10, 15, 20, 25}
    assert {sound.colour[0] for sound in sounds} <= {204, 153, 102, 51, 0}


def test_each_stand_has_its_own_realisation_unless_it_chooses_a_players():
    piece = cage()
    assert bars(piece, device="a") != bars(piece, device="b")
    assert bars(piece, device="a", part=1) == bars(piece, device="b", part=1) != bars(piece, part=2)


def test_cage_options():
    piece = cage("<variation2><minevent>200</minevent><density>1</density></variation2>")
    assert default_options(piece) == (2, 200, 5000, 1)
    assert options_set_by(piece, message("/Control/SetOptions", 2.0, 100.0, 900.0, 6.0)) == (
        2,
        100,
        900,
        6,
    )
    for args, cause in (
        ((1, 500, 900, 3), "Variations I cannot"),
        ((2, 500, 400, 3), "from 500 to 10000"),
    ):
        with pytest.raises(ProtocolError, match=cause):
            options_set_by(piece, message("/Control/SetOptions", *args))


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("Cage", {"variation": 3}, "Cage Variations III cannot be played"),
        ("Loaded", {}, "'Loaded' cannot be played; the types are: Augmented, BigClock"),
        ("Radar", {}, "a Radar needs an image"),
        ("BigClock", {"duration": 0}, "at least 1 second for a BigClock"),
        ("Rodinia", {"duration": 4000}, "at most 1:00:00 for a Rodinia"),
    ],
)
def test_what_cannot_be_played_is_refused_by_name(kind, fields, cause):
    with pytest.raises(ScoreError, match=cause):
        scores.open_typed(kind, **fields)
