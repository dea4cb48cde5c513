"""Sites on other continents, in virtual time."""

from ipaddress import ip_network

import pytest

from scoresync.protocol.admission import Admission
from tests.session.test_failover import is_one_session
from tests.support import scores
from tests.support.peers import Patch
from tests.support.virtual import World, piece, spread

OPEN = Admission(allowed=(ip_network("192.0.2.0/24"),))


def sites(*behind_nat, seed=0, package=None, loss=0.0):
    world = World(seed, delay=(0.15, 0.19))
    world.loss = loss
    server = world.server(package or piece(duration=3600), host="192.0.2.1", admission=OPEN)
    stands = []
    for number, is_hidden in enumerate(behind_nat, 2):
        stands.append(
            world.player(server, host=f"192.0.2.{number}", admission=OPEN, offset=99.0 * number)
        )
        stands[-1].is_behind_nat = is_hidden
        world.run(2)
    world.run(25)
    return world, server, stands


def secondary(server):
    server.handle("watch_devices", True)
    return [device.name for device in server.outlook.devices if device.role == "secondary"]


@pytest.mark.parametrize("seed", range(3))
def test_a_slow_and_lossy_link_causes_no_takeover(seed):
    world, server, stands = sites(False, False, seed=seed, loss=0.02)
    server.send("/Control/Play")
    for _ in range(600):
        world.run(0.25)
        assert not any(stand.leads for stand in stands)
    assert spread([server, *stands]) < 0.01


def test_the_secondary_is_one_that_the_others_can_reach():
    world, server, stands = sites(True, True, False)
    assert secondary(server) == [stands[2].name]
    server.freeze()
    world.run(12)
    assert stands[2].leads
    assert is_one_session(stands)


def test_there_is_none_if_nobody_can_be_reached(caplog):
    _, server, _ = sites(True, True)
    assert not secondary(server)
    assert "There is no secondary" in caplog.text


def test_a_patch_at_another_site_hears_ticks_and_cues_on_time_through_its_own_stand():
    content = scores.content(
        "<cuefile>c</cuefile>", files={"score.png": scores.plain(9, 9), "c": b"2.5 /go 1"}
    )
    world, _, (stand,) = sites(False, package=scores.zipped(content))
    patch = Patch(world, stand, register=False, extra_delay=-0.15)  # beside its stand
    patch.register()
    world.run(1)
    patch.send("/Control/Play")
    world.run(4)
    started = world.now - stand.position
    heard = [patch.last(address).time - started for address in ("/Control/Play", "/go", "/Tick")]
    assert heard == pytest.approx([0, 2.5, 3], abs=0.003)
    assert (len(patch.all("/go")), patch.all("/External/NewServer")) == (1, [])


def test_a_trimmed_screen_pauses_late_too():
    world = World()
    server = world.server()
    stand = world.player(server, trim=0.4)
    world.run(2)
    server.send("/Control/Play")
    world.run(2)
    server.send("/Control/Pause")
    world.run(0.3)
    shown = stand.outlook.at(stand.local_time - 0.4)
    assert (shown.motion, shown.position) == ("playing", pytest.approx(1.875, abs=0.01))
