import numpy as np
import pytest

from tests.support import scores
from tests.support.peers import Ipad, Patch
from tests.support.virtual import World, ensemble, piece, spread


@pytest.mark.parametrize("seed", range(5))
def test_screens_agree_within_a_millisecond_and_never_run_backwards(seed):
    world, server, stands = ensemble(3, seed=seed, delay=(0.001, 0.01))
    server.send("/Control/Play")
    positions = []
    for _ in range(60 * 60):
        world.run(1 / 60)
        positions.append([stand.position for stand in stands])
    assert np.percentile(np.ptp(positions, axis=1), 99) < 0.001
    assert np.diff(positions, axis=0).min() >= 0


def test_a_command_is_stamped_ahead_of_the_worst_link():
    world, server, (near,) = ensemble(1)
    far = world.player(server, extra_delay=0.15)
    world.run(5)
    near.send("/Control/Play")
    world.run_until(lambda: near.moment.motion == "playing", step=0.001)
    world.run(0.001)
    assert far.moment.motion == "playing"
    assert spread([near, far]) < 0.001


def test_one_hopeless_link_holds_commands_back_only_so_far():
    world, server, (near,) = ensemble(1)
    Ipad(world, server, extra_delay=0.9)
    world.run(10)
    server.send("/Control/Play")
    assert world.run_until(lambda: near.moment.motion == "playing") < 0.55


def test_pause_and_seek_are_exact():
    world, server, stands = ensemble(3, delay=(0.001, 0.01))
    server.send("/Control/Play")
    world.run(2.345)
    stands[1].send("/Control/Pause")
    world.run(0.2)
    assert spread([server, *stands]) == 0
    assert 2.3 < server.position < 2.4
    stands[2].send("/Control/Seek", 0.3125)
    world.run(0.2)
    assert {stand.position for stand in stands} == {31.25}


def test_ipads_hear_play_early_by_their_own_delay():
    world, server, (stand,) = ensemble(1)
    ipads = [Ipad(world, server, extra_delay=delay) for delay in (0, 0.03, 0.12)]
    world.run(3)
    server.send("/Control/Play")
    world.run(1)
    for ipad in ipads:
        assert world.now - ipad.last("/Control/Play").time == pytest.approx(
            stand.position, abs=1e-3
        )


def test_with_an_ipad_present_everybody_rounds():
    world, server, (stand,) = ensemble(1)
    ipad = Ipad(world, server)
    server.send("/Control/Play")
    world.run(2.3)
    server.send("/Control/Pause")
    world.run(0.2)
    assert (stand.position, ipad.last("/Control/Pause").args) == (3, [pytest.approx(0.03)])
    server.send("/Control/Seek", 0.3125)
    world.run(0.2)
    assert (stand.position, ipad.last("/Control/Seek").args) == (31, [pytest.approx(0.31)])


def test_a_late_joiner_lands_in_place():
    world, server, (early,) = ensemble(1)
    server.send("/Control/Play")
    world.run(20)
    late = world.player(server, offset=1e5)
    world.run_until(lambda: late.moment.motion == "playing")
    assert spread([early, late]) < 0.001


@pytest.mark.parametrize("clock_stops", [True, False])
def test_a_device_that_slept_finds_its_place(clock_stops):
    world, server, (awake, sleeper) = ensemble(2)
    server.send("/Control/Play")
    world.run(5)
    sleeper.freeze()
    world.run(40)
    sleeper.offset -= 40 if clock_stops else 0
    sleeper.thaw()
    world.run(1.5)
    assert spread([awake, sleeper]) < 0.001


def test_a_transfer_on_a_slow_link_does_not_delay_the_clock_or_a_command():
    world = World(bytes_per_second=500_000)
    server = world.server(piece(files={"score.png": scores.noise(2000, 500)}))
    stand, patch = world.player(server, offset=4000.0), Patch(world, server)
    world.run(2)
    received, size = stand.session_view.progress
    assert 0.1 < received / size < 0.5
    patch.send("/Control/Play")
    world.run_until(lambda: server.moment.motion == "playing", limit=0.1, step=0.001)
    world.run(0.002)
    assert stand.moment.motion == "playing"
    while stand.session_view.progress:
        assert spread([server, stand]) < 0.001
        assert stand.health == "good"
        world.run(0.05)
    assert world.now < 2 * size / 500_000


@pytest.mark.parametrize("outage", [0.4, 0.9, 1.5])
def test_pings_that_were_stuck_on_the_way_do_not_move_a_clock_that_has_just_woken(outage):
    world, server, (sleeper, _) = ensemble(2)
    server.send("/Control/Play")
    world.run(1)
    sleeper.freeze()
    world.run(2.5)
    world.cut(sleeper)
    sleeper.thaw()
    world.run(outage)
    world.heal()
    for _ in range(200):
        world.run(0.01)
        assert spread([server, sleeper]) < 0.002
