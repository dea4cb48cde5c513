import math
import random
from itertools import pairwise

import numpy as np
import pytest

from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.abilities.options import default_options
from scoresync.score_types.talking_board.movement import Movement
from scoresync.score_types.talking_board.plan import draw_plan
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.peers import Ipad, IpadServer, Patch
from tests.support.pixels import box_of, screen, where
from tests.support.virtual import World, ensemble

IDENTITY = ("Study", "Anon", "TalkingBoard", "0")
COLLAGE = {"collage.png": scores.ruled(2000, 1500, [700])}
BOARD = scores.zipped(scores.typed("TalkingBoard", files=COLLAGE, duration=1200))
RINGS = ((255, 0, 0), (0, 0, 255), (0, 255, 0), (255, 128, 0), (128, 0, 128), (128, 128, 128))


def init_data(number=1, kind="New"):
    """The collage glides for 10 s, jumps and glides again; ring 0 has a solo from 20 s."""
    background = (0, -100, 0, 10, 10, -300, 0, 0, 10, -600, 0, 20, 30, 0, 0, 999, 1029, 0, 0, 15)
    rings = [v for n in range(6) for v in (0, 150 * n + 130, 200, 40, 40, 150 * n + 130, 600, 999)]
    return (
        "/Renderer/InitData",
        kind,
        0,
        1,
        number,
        5,
        6,
        1,
        *[2] * 6,
        *background,
        *rings,
        20,
        0,
        8,
    )


def board(prefs=None, files=COLLAGE):
    offline = OfflineScore(scores.open_typed("TalkingBoard", prefs, files))
    offline.send(*init_data(), sender="master")
    return offline


@pytest.mark.parametrize("seed", range(20))
def test_the_plan_keeps_the_apps_rules(seed):
    plan = draw_plan(random.Random(seed), 600, (2000, 1500), 4)
    for path in (plan.background, *plan.rings):
        assert (path[0].time, path[-1].time > 600) == (0, True)
        assert all(a.time + a.seconds == b.time for a, b in pairwise(path))
    lengths = [point.seconds for point in plan.background]
    assert lengths[0] and set(lengths) <= {0, *range(15, 21)} and (0, 0) not in pairwise(lengths)
    assert all(-975 <= p.x <= 0 and -731 <= p.y <= 0 for p in plan.background)
    behaviours = [phase.behaviour for phase in plan.phases]
    assert (set(behaviours[::2]), set(behaviours[1:6:2])) == (
        {"wander"},
        {"converge", "flock", "lead"},
    )
    assert 25 <= plan.solos[0].time <= 35
    assert all(30 <= b.time - a.time - a.seconds <= 40 for a, b in pairwise(plan.solos))


@pytest.mark.parametrize("seed", range(10))
def test_the_rings_converge_flock_and_follow_a_leader(seed):
    movement = Movement(draw_plan(random.Random(seed), 300, (1024, 768), 4))

    def places(time):
        return np.array([[axis.at(time) for axis in ring] for ring in movement.rings])

    for start, behaviour, leader in movement.plan.phases[:6]:
        if behaviour == "converge":
            assert np.ptp(places(start + 5), axis=0).max() < 60
        elif behaviour == "flock":
            assert np.ptp(places(start + 5) - places(start), axis=0) == pytest.approx([0, 0])
        elif behaviour == "lead":
            followers = [ring for ring in range(6) if ring != leader]
            assert leader < 4
            for time in np.arange(start, start + 12, 0.7):
                assert math.dist(places(time)[leader], places(time + 0.7)[leader]) > 0
                for lag, ring in enumerate(followers, 1):
                    assert places(time + lag)[ring] == pytest.approx(places(time)[leader])


@pytest.mark.parametrize(
    ("position", "line"), [(5, 500), (9.99, 400), (10.05, 100), (20.05, 250), (30, 700)]
)
def test_the_collage_glides_jumps_and_eases_in(position, line):
    offline = board()
    offline.position = position
    assert np.argmin(offline.picture()[20, :, 0]) == pytest.approx(line, abs=1.5)


@pytest.mark.parametrize(("position", "size"), [(10, 120), (21, 180), (25, 240), (30, 120)])
def test_a_ring_travels_and_grows_for_its_solo(position, size):
    offline = board("<planchettes>1</planchettes>")
    offline.position, y, radius = position, 200 + 10 * position, size / 2
    ring = where(offline.picture(), RINGS[0], 120)
    assert box_of(ring) == pytest.approx(
        (130 - radius, y - radius, 130 + radius, y + radius), abs=1
    )
    assert ring[:, 130].sum() == pytest.approx(size / 12, abs=1.5)


def test_colours_margins_a_small_collage_and_the_fade():
    prefs = "<planchettes>3</planchettes><planchette/><planchette><rgb>0,160,416</rgb></planchette>"
    offline = board(prefs, {"small.png": scores.plain(400, 100)})
    shown = offline.picture(size=(1224, 768))
    assert [bool(where(shown, c).any()) for c in (*RINGS[:4], (0, 160, 160))] == [1, 0, 1, 0, 1]
    assert (shown[700, [99, 100, 1123, 1124], 0] == [0, 200, 200, 0]).all()
    for offline.position, level in ((95, 200), (97.5, 100), (100, 0)):
        assert offline.picture()[20, 20, 0] == pytest.approx(level, abs=2)


def test_damaged_prefs_are_reported_and_the_piece_plays():
    opus = scores.open_content(scores.typed("TalkingBoard", "<planchettes>2", COLLAGE))
    assert default_options(opus.renderers[0]) == (4,)
    assert "prefs.xml is not well-formed" in opus.findings.problems[0]


def test_the_apps_messages_name_each_leg_as_it_begins():
    offline = board()
    told = [
        (at, cue.address[14:], *cue.args)
        for at, cue in offline.renderer.cues(offline.conditions, 0, 30)
    ]
    assert told == [
        (0, "Background", -300, 0, 10),
        *((0, "Planchette", ring, 150 * ring + 130, 600, 40) for ring in range(6)),
        (10, "Background", -600, 0, 0),
        (10.1, "Background", 0, 0, 20),
    ]


def test_the_papers_messages_give_plain_positions():
    by_prefs, by_message = board("<externalform>paper</externalform>"), board()
    by_message.send("/Renderer/ExternalForm", "paper")
    for offline in (by_prefs, by_message):
        told = [cue.args for _, cue in offline.renderer.cues(offline.conditions, 5, 5.1)]
        assert told == [(-200, 0), (130, 250), (280, 250), (430, 250), (580, 250)]


def test_options_are_clamped_and_appear_in_the_status():
    world, server, (stand,) = ensemble(1, BOARD)
    patch, ipad = Patch(world, server), Ipad(world, server, scores=(IDENTITY,))
    patch.send(*init_data())
    assert patch.status().args[7:] == ["CurrentOptions", 4]
    patch.send("/Control/SetOptions", 9.0)
    assert patch.status().args[7:] == ["CurrentOptions", 6]
    assert ipad.last("/Control/SetOptions")[2:] == ("i", [6])
    assert all(where(screen(stand), colour, 2).sum() > 900 for colour in RINGS)


def test_an_ipad_is_sent_the_plan_in_chunks_and_a_new_one_at_each_reset():
    world, server, _ = ensemble(0, BOARD)
    ipad = Ipad(world, server, scores=(IDENTITY,))
    for request, kind, number in (
        ("/Renderer/DataRequest", "Refresh", 1),
        ("/Control/Reset", "New", 2),
    ):
        ipad.heard.clear()
        ipad.send(request)
        world.run(0.2)
        chunks = ipad.all("/Renderer/InitData")
        assert [c.args[:4] for c in chunks] == [[kind, n, n == 2, number] for n in range(3)]
        joiner = OfflineScore(server.packages.renderer(server.moment.state.listing), seed=99)
        for _, address, tags, args in chunks:
            assert tags == "s" + "i" * (12 + 4 * (args[4] + sum(args[7:13])) + 3 * args[6])
            assert (args[4] <= 50, args[5], max(args[7:13]) <= 100) == (True, 6, True)
            joiner.send(address, *args, sender="master")

        ours = joiner.renderer.inner.movement(server.moment.conditions).plan
        assert joiner.renderer.inner.movement(joiner.conditions).plan[:3] == ours[:3]


def test_an_older_or_damaged_plan_is_dropped():
    offline = board()
    offline.send(*init_data(3))
    before = offline.conditions.board.size
    offline.send(*init_data(2)[:-3], 21, 0, 8)
    assert offline.renderer.inner.movement(offline.conditions).plan.solos == ((20, 0, 8),)
    with pytest.raises(ProtocolError, match="by its counts"):
        offline.send(*init_data(4)[:-1])
    assert offline.conditions.board.size == before


def test_a_stand_plays_an_ipads_plan_and_carries_it_on():
    world = World()
    ipad = IpadServer(world, identity=IDENTITY, duration=1200)
    stand = world.player(ipad, BOARD)
    world.run(0.5)
    assert ipad.all("/Renderer/DataRequest")
    ipad.broadcast(*init_data(7, "Refresh"))
    ipad.broadcast("/Server/MakeSecondary")
    patch = Patch(world, stand, register=False)
    ipad.broadcast("/Server/RegisteredExternals", patch.host, patch.REPLY_PORT)
    ipad.broadcast("/Control/Play")
    world.run(5)
    assert box_of(where(screen(stand), RINGS[0], 120))[1] == pytest.approx(190, abs=1)
    ipad.kill()
    world.run(6)
    told = [heard.args for heard in patch.heard if "/Move" in heard.address]
    assert told == [[-600, 0, 0], [0, 0, 20]]
