import pytest

from scoresync.protocol.sync import Device
from tests.support.peers import Ipad, IpadServer, Patch
from tests.support.virtual import PORT, World, ensemble, piece, spread


def playing(players=3, **options):
    world, server, stands = ensemble(players, piece(duration=3600), **options)
    patch = Patch(world, server)
    patch.send("/Control/Play")
    world.run(10)
    return world, server, stands, patch


def largest_slip(world, machines, seconds):
    """How far any screen strays from running evenly on, checked every frame."""
    start, before = world.now, [machine.position for machine in machines]
    slip = 0.0
    while world.now < start + seconds:
        world.run(1 / 60)
        for machine, position in zip(machines, before, strict=True):
            slip = max(slip, abs(machine.position - position - (world.now - start)))
    return slip


def leaders(machines):
    return [machine for machine in machines if machine.leads]


def is_one_session(machines):
    healths = sorted(machine.health for machine in machines)
    return healths == ["good"] * (len(machines) - 1) + ["leading"]


@pytest.mark.parametrize(("fault", "limit"), [("kill", 0.25), ("freeze", 1.0), ("unplug", 1.0)])
def test_the_secondary_takes_over_and_the_patch_is_told(fault, limit):
    world, server, stands, patch = playing(delay=(0.001, 0.01))
    lost_at = world.now
    world.cut(server) if fault == "unplug" else getattr(server, fault)()

    assert largest_slip(world, stands, 3) < 0.001
    (told,) = patch.all("/External/NewServer")
    assert (told.tags, told.args) == ("si", [stands[0].host, PORT])
    assert told.time - lost_at < limit
    assert leaders(stands) == [stands[0]]
    patch.send("/Control/Pause")
    world.run(0.2)
    assert {stand.moment.motion for stand in stands} == {"paused"}
    assert spread(stands) == 0


def test_ticks_go_on_once_each_across_a_takeover():
    world, server, _, patch = playing()
    world.run(0.4)
    server.kill()
    world.run(5)
    assert [round(tick.args[0] * 3600) for tick in patch.all("/Tick")] == list(range(1, 16))


def test_it_repeats_down_to_the_last_device():
    world, leader, stands, patch = playing(5)
    while stands:
        leader.kill()
        assert largest_slip(world, stands, 1.0) < 0.001
        (leader,) = leaders(stands)
        stands.remove(leader)
        assert patch.server == leader.endpoint


@pytest.mark.parametrize("fault", ["kill", "freeze"])
def test_losing_primary_and_secondary_at_once(fault):
    world, server, stands, patch = playing(4)
    getattr(server, fault)()
    getattr(stands[0], fault)()
    assert largest_slip(world, stands[1:], 2) < 0.001
    assert is_one_session(stands[1:])
    assert patch.server == stands[1].endpoint


@pytest.mark.parametrize("players", [1, 3])
@pytest.mark.parametrize("fault", ["freeze", "unplug"])
def test_an_old_primary_follows_the_new_one(fault, players):
    world, server, stands, patch = playing(players)
    world.cut(server) if fault == "unplug" else server.freeze()
    world.run(6)
    world.heal()
    server.thaw()
    assert largest_slip(world, stands, 4) < 0.001
    assert is_one_session([server, *stands])
    assert stands[0].leads
    assert spread([server, *stands]) < 0.001
    assert patch.server == stands[0].endpoint


def test_a_thawed_primary_cannot_impose_a_command_that_waited_in_its_socket():
    world, server, (stand,), patch = playing(1)
    server.freeze()
    patch.send("/Control/Reset")
    world.run(3)
    server.thaw()
    assert largest_slip(world, [stand], 3) < 0.001
    assert is_one_session([server, stand])


def test_a_restarted_server_joins_the_performance():
    world, server, stands, _ = playing()
    server.kill()
    world.run(2)
    again = world.server(piece(duration=3600), host=server.host, offset=123.0)
    assert largest_slip(world, stands, 4) < 0.001
    assert is_one_session([again, *stands])
    assert spread([again, *stands]) < 0.001


def test_a_server_restarted_with_another_score_puts_it_on_the_stands():
    world, server, stands = ensemble(2)
    server.quit()
    world.run(2)
    world.server(piece("Second"), host=server.host)
    world.run(4)
    for stand in stands:
        assert stand.packages.renderer(stand.moment.state.listing).score.identity.name == "Second"


def test_but_not_in_the_middle_of_a_piece(caplog):
    caplog.set_level("INFO")
    world, server, stands, patch = playing(2)
    server.kill()
    world.run(2)
    world.server(piece("Second"), host=server.host)
    assert largest_slip(world, stands, 4) < 0.001
    assert patch.ask("/Server/GetScoreList", answer="/Server/ScoreList").args[0] == "Second"
    assert "Study by Anon is under way there, and stays open." in caplog.text


def test_a_player_that_takes_over_is_not_on_its_own_while_it_has_browsers():
    world, server, (stand,) = ensemble(1)
    server.kill()
    world.run(2)
    assert stand.health == "cut off"
    stand.handle("list_browsers", (Device("Viola", "browser", "browser"),))
    assert stand.health == "leading"


@pytest.mark.parametrize("which", [0, 2], ids=["secondary", "last"])
@pytest.mark.parametrize("seconds", [1.0, 5.0, 30.0])
def test_a_cut_off_device_plays_on_and_rejoins(which, seconds):
    world, server, stands, patch = playing()
    world.cut(stands[which])
    assert largest_slip(world, stands, seconds) < 0.001 + seconds * 150e-6
    world.heal()
    world.run_until(lambda: is_one_session([server, *stands]), limit=4)
    world.run(2)
    assert server.leads
    assert spread([server, *stands]) < 0.001
    assert patch.server == server.endpoint


def test_a_cut_off_device_cannot_take_the_others_with_it():
    world, _, stands, _ = playing()
    world.cut(stands[0])
    world.run(5)
    stands[0].send("/Control/Reset")
    world.run(1)
    assert (stands[0].health, stands[0].position) == ("cut off", 0)
    world.heal()
    assert largest_slip(world, stands[1:], 5) < 0.001
    assert spread(stands) < 0.001


def test_a_frozen_secondary_does_not_take_over_on_thawing():
    world, server, stands, patch = playing()
    stands[0].freeze()
    world.run(8)
    stands[0].thaw()
    world.run(2)
    assert server.leads
    assert is_one_session([server, *stands])
    assert not patch.all("/External/NewServer")


def test_two_halves_merge_into_the_larger():
    world, server, stands, _ = playing(4)
    world.cut(*stands[1:])
    world.run(8)
    assert leaders([server, *stands]) == [server, stands[1]]
    stands[3].send("/Control/Seek", 0.5)
    world.run(1)
    world.heal()
    world.run(5)
    assert is_one_session([server, *stands])
    assert spread([server, *stands]) < 0.001
    assert server.position == pytest.approx(1806, abs=0.1)


def test_between_equal_halves_the_later_command_stands():
    world, server, (stand,), patch = playing(1)
    world.cut(stand)
    world.run(3)
    patch.send("/Control/Pause", 0.25)
    world.run(1)
    world.heal()
    world.run(4)
    assert (stand.moment.motion, stand.position, server.position) == ("paused", 900, 900)


def test_a_command_that_the_secondary_missed_is_not_undone():
    world, server, stands, patch = playing()
    world.cut(stands[0])
    patch.send("/Control/Seek", 0.5)
    world.run(0.1)
    server.kill()
    world.machines[stands[0].host]._ends.clear()  # what was on its way is lost with the server
    for end in world._stuck_ends:
        end.stuck.clear()
    world.heal()
    assert largest_slip(world, stands[1:], 3) < 0.001
    assert spread(stands) < 0.001


def test_a_patch_wired_to_the_old_address_keeps_control():
    world, server, stands = ensemble()
    patch = Patch(world, server, follows=False)
    server.freeze()
    world.run(2)
    server.thaw()
    world.run(3)
    patch.send("/Control/Play")
    world.run(2.5)
    assert stands[0].leads
    assert stands[2].moment.motion == "playing"
    assert len(patch.all("/Tick")) == 2


def test_a_key_pressed_during_the_takeover_counts():
    world, server, stands, _ = playing()
    server.freeze()
    stands[0].freeze()
    world.run_until(lambda: stands[2].health == "lost")
    stands[2].send("/Control/Pause")
    world.run(1)
    assert {stand.moment.motion for stand in stands[1:]} == {"paused"}


def test_a_new_device_gets_the_score_from_the_new_primary():
    world, server, stands, _ = playing(2)
    server.kill()
    world.run(1)
    late = world.player(stands[1])  # not the primary: it is sent on
    world.run(4)
    assert late.packages.packages == server.packages.packages
    assert spread([late, *stands]) < 0.001


def test_a_primary_without_the_score_fetches_it_from_a_device():
    world = World()
    server = world.server()
    first = world.player(server)
    second = world.player(server, piece())
    world.run_until(lambda: first.health == second.health == "good")
    world.run(0.02)
    server.kill()
    assert not first.packages.packages
    world.run(3)
    assert first.leads
    assert first.packages.packages == server.packages.packages


def test_an_ipad_waits_on_our_secondary_and_is_led_by_it():
    world, server, (stand,) = ensemble(1)
    ipad = Ipad(world, server)
    assert ipad.last("/Server/SecondaryServer").args == [stand.host, PORT]
    assert len(ipad.all("/Server/ConnectionOK")) == 2
    assert len(ipad.all("/Server/ProtocolVersion")) == 1
    server.kill()
    world.run(0.5)
    ipad.send("/Control/Play")
    world.run(2.5)
    assert stand.moment.motion == "playing"
    assert len(ipad.all("/Tick")) == 2
    assert ipad.all("/Server/MakeSecondary")


def test_ipads_are_handed_over_when_their_primary_gives_way():
    world, server, (stand,) = ensemble(1)
    ipad = Ipad(world, server)
    server.freeze()
    world.run(2)
    server.thaw()
    world.run(4)
    assert is_one_session([server, stand])
    assert stand.leads
    ipad.send("/Control/Play")
    world.run(0.5)
    assert server.moment.motion == "playing"


def ipad_as_secondary():
    world = World()
    server = world.server()
    ipad = Ipad(world, server, answers=("/Server/ProtocolVersion", "/Server/MakeSecondary"))
    backup = IpadServer(world, leading=False, host=ipad.host)
    stands = [world.player(server), world.player(server)]
    world.run(2)
    server.send("/Control/Play")
    world.run_until(lambda: ipad.all("/Control/Play"), step=0.001)
    backup.broadcast("/Control/Play")
    world.run(5.3)
    return world, server, backup, stands


def test_our_devices_follow_an_ipad_that_takes_over():
    world, server, backup, stands = ipad_as_secondary()
    assert len(backup.links) == 2
    server.kill()
    backup.leading = True
    assert largest_slip(world, stands, 5) < 0.005
    assert [stand.session_view.connection[:2] for stand in stands] == [("good", "iPad")] * 2


def test_but_do_not_wait_for_one_that_never_notices():
    world, server, _, stands = ipad_as_secondary()
    server.freeze()
    assert largest_slip(world, stands, 5) < 0.001
    assert is_one_session(stands)
