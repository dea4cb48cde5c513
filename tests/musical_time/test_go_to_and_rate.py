"""GoTo and Rate, on scores that have no bars."""

import pytest

from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.conditions import Conditions
from tests.support import scores
from tests.support.marks import mark_at
from tests.support.offline_score import OfflineScore
from tests.support.peers import Ipad, Patch
from tests.support.virtual import ensemble, spread


@pytest.mark.parametrize("kind", ["ScrollScore", "BigClock", "Radar"])
def test_any_score_with_a_duration_goes_to_a_time(kind):
    offline = OfflineScore(scores.renderer(type=kind))
    offline.send("/Renderer/GoTo", "1:30")
    assert offline.position == 90


def test_a_scroll_slows_in_play_without_a_jump_in_the_picture():
    world, server, stands = ensemble(2, scores.zipped(scores.content()))
    patch = Patch(world, server)
    patch.send("/Control/Play")
    world.run(10)
    patch.send("/Renderer/Rate", 0.5)
    world.run(10)
    moment = stands[0].moment
    assert moment.state.timeline.duration == 200
    assert (moment.motion, moment.position / 200) == ("playing", pytest.approx(0.15, abs=0.001))
    assert spread([server, *stands]) < 0.002
    patch.send("/Renderer/Faster")
    world.run(0.5)
    assert [told.args for told in patch.all("/External/Rate")] == [[0.5], [pytest.approx(0.52)]]


def test_ipads_are_taken_to_a_mark_and_a_rate_is_refused_for_their_sake():
    world, server, (stand,) = ensemble(1, scores.zipped(scores.content()))
    ipad, patch = Ipad(world, server), Patch(world, server)
    mark_at(server, "Gong", 25.6)
    patch.send("/Renderer/GoTo", "Gong")
    world.run(1)
    assert (stand.position, ipad.last("/Control/Seek").args) == (25, [0.25])
    assert ipad.all("/Control/SeekFinished") and not ipad.all("/Renderer/GoTo")
    refusal = patch.ask("/Renderer/Rate", 0.5, answer="/External/Error")
    assert "iPads cannot follow a rate" in refusal.args[0]
    assert stand.moment.state.timeline.duration == 100


@pytest.mark.parametrize(
    ("fields", "command", "cause"),
    [
        ({}, ("GoTo", 57), "no bars, and no mark '57'; there are no marks yet"),
        ({}, ("GoTo", "9:00"), "ends at 1:40"),
        ({}, ("GoTo",), "bar or mark"),
        ({}, ("Rate", 70), "from 0.25 to 4"),
        ({}, ("SetRates", 0, 1, 5, 2), "one rate for the whole piece"),
        ({"type": "BigClock"}, ("Rate", 0.5), "no rate; stop, and try /Control/SetDuration"),
        ({"type": "Canvas", "duration": 0}, ("GoTo", "A"), "no duration"),
        ({"type": "Canvas", "duration": 0}, ("Faster",), "no duration"),
    ],
    ids=str,
)
def test_what_cannot_be_done_is_said_and_changes_nothing(fields, command, cause):
    offline = OfflineScore(scores.renderer(**fields))
    offline.has_ipads = False
    with pytest.raises(ProtocolError, match=cause):
        offline.send(f"/Renderer/{command[0]}", *command[1:])
    assert (offline.conditions, offline.position) == (Conditions(offline.renderer.duration), 0)
