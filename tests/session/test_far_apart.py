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
    return [device.name for device in server.session_view.devices if device.role == "secondary"]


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


# With the last four, a patch is taken up by the new primary just before it registers again.
@pytest.mark.parametrize("fault", ["freeze", "kill"])
@pytest.mark.parametrize("seed", [0, 1, 12, 20, 36, 39])
def test_patches_at_every_site_get_each_cue_once_through_a_takeover(seed, fault):
    cues = "".join(f"{n / 20} /go {n}\n" for n in range(1, 400)).encode()
    files = {"score.png": scores.plain(9, 9), "c": cues}
    package = scores.zipped(scores.content("<cuefile>c</cuefile>", files=files))
    world, server, stands = sites(False, True, seed=seed, package=package)
    patches = [Patch(world, stand, register=False, extra_delay=-0.15) for stand in stands]
    for patch in patches:
        patch.register()
    world.run(1)
    server.send("/Control/Play")
    world.run(3 + seed / 7)
    getattr(server, fault)()
    world.run(20)
    assert stands[0].leads
    for patch in patches:
        assert [heard.args[0] for heard in patch.all("/go")] == list(range(1, 400))


def test_starting_while_a_site_still_fetches_the_score_warns_everybody(caplog):
    caplog.set_level("INFO")
    world, server, (early,) = sites(
        False, package=piece(files={"score.png": scores.noise(900, 400)})
    )
    world.run(30)
    caplog.clear()
    world.bytes_per_second = 70_000
    late = world.player(server, host="192.0.2.9", admission=OPEN)
    world.run(9)
    warning = f"Still without the score: {late.name}."
    assert (warning in caplog.text, early.session_view.notice) == (True, None)
    early.send("/Control/Play")
    world.run(1)
    assert (early.session_view.notice.text, early.moment.motion) == (warning, "playing")
    world.run(20)  # the link alone would take 16 s
    assert "Every player has the score now." in caplog.text


def test_a_trimmed_screen_pauses_late_too():
    world = World()
    server = world.server()
    stand = world.player(server, trim=0.4)
    world.run(2)
    server.send("/Control/Play")
    world.run(2)
    server.send("/Control/Pause")
    world.run(0.3)
    shown = stand.session_view.at(stand.local_time - 0.4)
    assert (shown.motion, shown.position) == ("playing", pytest.approx(1.875, abs=0.01))
