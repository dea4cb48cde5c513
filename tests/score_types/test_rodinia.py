from itertools import pairwise

import numpy as np
import pytest

from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.abilities.parts import part_number
from scoresync.renderer.conditions import View
from scoresync.scene.nodes import Text
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from scoresync.score_types.rodinia import streams
from scoresync.score_types.rodinia.renderer import events_between
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.peers import Ipad, IpadServer, Patch
from tests.support.pixels import box_of, where
from tests.support.virtual import World, ensemble

IDENTITY = ("Study", "Anon", "Rodinia", "0")
PIECE = scores.zipped(scores.typed("Rodinia", duration=600))
DURATION, PITCH, DYNAMIC, RATE, COMPASS = range(5)
BLUE = (0x6D, 0x86, 0xA7)


@pytest.fixture
def piece():
    return OfflineScore(scores.open_typed("Rodinia", duration=600))


@pytest.fixture
def silent(piece):
    for stream in range(4):
        piece.send("/Renderer/Hold", stream, 1)
    return piece


def events(piece, stream=0, until=600):
    return [e for e in events_between(piece.conditions, 0, until) if e.stream == stream]


def heights(piece, stream, until):
    steps = [step for lap in streams.laps(piece.conditions, until) for step in lap]
    return [step.heads[stream].y for step in steps if step.number <= 2 * until]


@pytest.mark.parametrize(
    ("length", "gaps", "mean"), [(0, {0.5, 1, 1.5}, 1.2), (1, {9, 9.5, 10}, 9.5)]
)
def test_at_the_middle_rate_events_are_spaced_as_in_the_app(piece, length, gaps, mean):
    piece.send("/Renderer/BarValue", 0, DURATION, length)
    made = events(piece)
    spacing = [b.at - a.at for a, b in pairwise(made)]
    assert set(spacing) <= gaps
    assert np.mean(spacing) == pytest.approx(mean, rel=0.04)
    assert all(0 <= event.x - (24 * event.at - 12) < 12 for event in made)


def test_the_rate_bar_works(piece):
    piece.send("/Renderer/BarValue", 0, DURATION, 0.5)
    counts = []
    for rate in (0, 0.25, 0.5, 0.75, 1):
        piece.send("/Renderer/BarValue", 0, RATE, rate)
        counts.append(len(events(piece)))
    assert all(more > 1.4 * fewer for fewer, more in pairwise(counts)), counts


def test_hold_players_and_compass(piece):
    piece.send("/Renderer/PlayerNumbers", 0, 3)
    piece.send("/Renderer/BarValue", 0, COMPASS, 0.5)
    piece.position = 200
    piece.send("/Renderer/Hold", 0, 1)
    made, path = events(piece), [384, *heights(piece, 0, 200)]
    scatter = [event.y - path[int(2 * event.at) - 1] for event in made]
    assert (198 < made[-1].at <= 200, {event.player for event in made}) == (True, {0, 1, 2})
    assert (-50 <= min(scatter) < -40, 40 < max(scatter) <= 50) == (True, True)


@pytest.mark.parametrize("pitch", [0.2, 0.8])
def test_a_head_reaches_its_goal_from_either_side_without_overshooting(piece, pitch):
    piece.send("/Renderer/BarValue", 0, PITCH, pitch)
    path, goal = heights(piece, 0, 6), int(768 * (1 - pitch))
    assert path[-1] == pytest.approx(goal, abs=2)
    assert all(abs(a - b) <= 24 for a, b in pairwise(path))
    assert max(abs(y - 384) for y in path) <= abs(goal - 384) + 2


def test_the_lighter_stream_is_deflected_more(piece):
    def deflections():
        return [max(abs(y - 384) for y in heights(piece, stream, 24)) for stream in (0, 2)]

    equal = deflections()
    piece.send("/Renderer/BarValue", 0, DYNAMIC, 1)
    piece.send("/Renderer/BarValue", 0, DURATION, 1)
    piece.send("/Renderer/PlayerNumbers", 2, 1)
    heavy, light = deflections()
    assert (heavy < equal[0] / 2, light > equal[1]) == (True, True), (equal, heavy, light)


def test_the_two_upright_streams_push_each_other_apart():
    heads = [streams.Head(y) for y in (0, 400, 0, 400)]
    for x in (360, 400):
        pushes = streams._pushes(heads, streams._START.controls, x)
        assert (pushes[1] > 0, pushes[3] > 0) == (True, True)


def test_seeking_back_replays_the_conducting_until_a_touch_replaces_it(piece):
    for piece.position, shape in ((10, 1), (50, 2)):
        piece.send("/Renderer/Articulation", 0, shape, 0)
    before = events(piece, until=100)
    piece.position = 30
    piece.send("/Renderer/DurationType", 0, 3)
    after = events(piece, until=100)
    assert [e for e in after if e.at <= 30] == [e for e in before if e.at <= 30]
    assert (before[-1].look.shape, after[-1].look[1:4]) == (2, (1, 0, 3))
    piece.event("Reset")
    assert {event.look.shape for event in events(piece)} == {0}


@pytest.mark.parametrize(
    ("controls", "box", "area"),
    [
        ([], (-10, -10, 10, 10), 314),
        ([("Articulation", 1, 0)], (-10, -10, 10, 10), 400),
        ([("Articulation", 2, 0)], (-10, -10, 10, 10), 200),
        ([("Articulation", 1, 1)], (-10, -10, 10, 10), 144),
        ([("BarValue", DURATION, 0.5)], (-10, -10, 100, 10), 1036),
        ([("BarValue", DURATION, 0.5), ("DurationType", 1)], (-10, -10, 103, 23), 1085),
        ([("BarValue", DURATION, 0.5), ("DurationType", 2)], (-10, -23, 103, 10), 1085),
        ([("BarValue", DURATION, 0.5), ("DurationType", 3)], (-10, -10, 100, 10), 1356),
    ],
)
def test_how_an_event_looks_as_it_crosses_the_performers_screen(silent, controls, box, area):
    for name, *values in (*controls, ("PlayerNumbers", 1)):
        silent.send(f"/Renderer/{name}", 1, *values)
    silent.position = 10
    silent.send("/Renderer/Event", 1, 240, 300, 0)
    silent.position = 20
    ink = (255 - silent.picture(2)[100:, 160:, 0]) / (255 - BLUE[0])
    left, top, right, bottom = box
    assert box_of(ink > 0.1) == pytest.approx(
        (262 + left, 200 + top, 262 + right, 200 + bottom), abs=1
    )
    assert ink.sum() == pytest.approx(area, rel=0.04)


def test_an_event_shows_its_player_and_not_before_it_is_made(piece):
    scene = piece.renderer.scene(piece.conditions.around(20, 2), View(1024, 768, 1))
    for position in (20, 21.9):
        words = [p.node.text for p in place(scene, Instant(position)) if isinstance(p.node, Text)]
        assert words == ["Orange", *(str(e.player + 1) for e in events(piece, until=position))]


def test_the_specs_example_is_stamped_in_the_audience_view_when_it_is_played(silent):
    silent.send("/Renderer/BarValue", 1, DURATION, 0.1)
    silent.position = 33
    silent.send("/Renderer/Event", 1, 800, 200, 2)
    silent.position = 54.3
    assert not where(silent.picture(), BLUE).any()
    silent.position = 54.4
    shown = silent.picture()
    assert box_of(where(shown, BLUE, 70)) == (128 + 558, 726, 128 + 578, 756)
    assert shown[0, [127, 128, 895, 896], 0].tolist() == [0, 255, 255, 0]
    played = [c.args for _, c in silent.renderer.cues(silent.conditions, 54.3, 54.4)]
    assert played == [(1, 568, 736, 2)]


@pytest.mark.parametrize(
    "bad",
    [
        ("Hold", 4, 1),
        ("Hold", -1, 1),
        ("Articulation", 0, 3, 0),
        ("PlayerNumbers", 0, 0),
        ("BarValue", 0, 1, 1.5),
    ],
)
def test_what_is_out_of_range_is_refused(piece, bad):
    with pytest.raises(ProtocolError, match=bad[0]):
        piece.send(f"/Renderer/{bad[0]}", *bad[1:])


def test_views_have_names(piece):
    names = ("", "audience", "performer", "red", "conductor", "conductor green")
    assert [part_number(piece.renderer, name) for name in names] == [0, 0, 1, 3, 5, 8]


def test_who_hears_of_a_touch_and_of_each_step():
    world, server, (stand,) = ensemble(1, PIECE)
    patch = Patch(world, server)
    patch.send("/Renderer/BarValue", 2.0, 3.0, 1)
    world.run(0.1)
    ipad = Ipad(world, server, scores=(IDENTITY,))
    assert ("iif", [2, 3, 1.0]) in [heard[2:] for heard in ipad.all("/Renderer/BarValue")]
    stand.send("/Renderer/Hold", 0, 1)
    for family in ("Renderer", "External"):
        ipad.send(f"/{family}/DurationType", 1, 2)
    patch.send("/Control/Play")
    world.run(0.7)
    assert [heard.args for heard in patch.all("/External/Hold")] == [[0, 1]]
    assert (len(patch.all("/External/DurationType")), patch.all("/External/BarValue")) == (1, [])
    assert [heard.args for heard in patch.all("/External/Head")] == [
        [0, 756, 384],
        [1, 384, 756],
        [2, 12, 384],
        [3, 384, 12],
    ]
    assert [h[2:] for h in patch.all("/External/Event")] == [
        h[2:] for h in ipad.all("/Renderer/Event")
    ]
    assert ipad.addresses("/Renderer")[-4:] == [*["/Renderer/Event"] * 3, "/Renderer/StreamStates"]
    assert ipad.last("/Renderer/StreamStates")[2:] == ("iif" * 4, [12, 384, 0.0] * 4)


def test_under_an_ipad_a_stand_draws_its_events_and_then_carries_on_from_its_heads():
    world = World()
    ipad = IpadServer(world, identity=IDENTITY, duration=600)
    stand = world.player(ipad, PIECE)
    world.run(0.5)
    stand.send("/Renderer/BarValue", 0, PITCH, 1 - 100 / 768)
    ipad.broadcast("/Server/MakeSecondary")
    ipad.broadcast("/Control/Play")
    for step in range(1, 9):
        world.run(0.5)
        ipad.broadcast("/Renderer/Event", 0, 12 * step, -50, 7)
        ipad.broadcast("/Renderer/StreamStates", *[12 * step, 100, 0.0] * 4)
    assert ipad.last("/External/BarValue").tags == ipad.last("/Renderer/BarValue").tags == "iif"
    world.run(0.1)
    ipad.kill()
    world.run(3)
    made = events_between(stand.moment.conditions, 0, stand.position)
    assert [(e.x, e.y, e.player) for e in made if e.at < 5] == [(12 * n, 0, 3) for n in range(1, 9)]
    assert next(e.y for e in made if e.at > 5 and e.stream == 0) == pytest.approx(100, abs=1)
