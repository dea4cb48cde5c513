"""The Decibel protocol, with scoresync as a device of an iPad's session."""

import pytest

from scoresync.protocol.osc import message
from tests.session.test_failover import is_one_session, largest_slip
from tests.support import scores, wire
from tests.support.peers import STUDY, Ipad, IpadServer, Patch
from tests.support.virtual import PORT, WALL_AT_ZERO, World, piece


def joined(*packages, **options):
    world = World(delay=(0.001, 0.01))
    ipad = IpadServer(world, **options)
    stand = world.player(ipad, *(packages or [piece()]), offset=7200.0, drift=-100e-6)
    world.run(0.5)
    return world, ipad, stand


@pytest.mark.parametrize("version", [13, 14, 15, 16])
def test_it_joins_in_the_servers_own_version(version):
    _, ipad, stand = joined(version=version)
    assert ipad.addresses()[:3] == [
        "/Server/RegisterDevice",
        "/Master/GetStatus",
        "/Server/RegisterScores",
    ]
    assert ipad.heard[0].args[:2] == [wire.version(version), stand.name]
    assert ipad.heard[2].args == [*STUDY]
    assert stand.moment.state.listing.identity == STUDY
    assert not ipad.addresses("/Sync")


def test_it_leaves_with_a_message_if_the_score_differs():
    _, ipad, stand = joined(identity=(*STUDY[:3], "2"))
    assert "'Study', 'Anon', 'ScrollScore', '2'" in stand.session_view.fatal
    assert not ipad.links


def test_it_acts_on_its_own_command_only_when_it_comes_back():
    world, ipad, stand = joined()
    ipad.freeze()
    stand.send("/Control/Play")
    world.run(0.5)
    assert stand.moment.motion == "stopped"
    ipad.thaw()
    world.run(2.3)
    stand.send("/Control/Pause")
    world.run(0.2)
    assert ipad.last("/Control/Pause")[2:] == ("f", [pytest.approx(0.03)])
    assert stand.position == 3


def test_it_rounds_as_the_app_does():
    world, ipad, stand = joined()
    ipad.broadcast("/Control/Seek", 0.256)
    world.run(0.1)
    assert stand.position == 26


def test_it_honours_a_time_tag():
    world, ipad, stand = joined()
    later = wire.bundle(WALL_AT_ZERO + world.now + 1, wire.packet("/Control/Play"))
    ipad.write(ipad.links[0], wire.framed(later))
    world.run(3)
    assert stand.position == pytest.approx(2, abs=0.001)


def test_ticks_steer_a_drifting_clock():
    world, ipad, stand = joined(piece(duration=1000), duration=1000, drift=100e-6)
    ipad.broadcast("/Control/Play")
    world.run(600)
    assert stand.position == pytest.approx(ipad.position, abs=0.008)  # unsteered: 0.12


def test_it_joins_mid_piece_and_never_runs_backwards():
    world = World()
    ipad = IpadServer(world)
    ipad.broadcast("/Control/Play")
    world.run(10.7)
    stand, positions = world.player(ipad, piece()), []
    for _ in range(180):
        world.run(1 / 60)
        positions.append(stand.position)
    assert positions == sorted(positions)
    assert stand.position == pytest.approx(ipad.position, abs=0.003)


def test_it_answers_ping_and_load():
    world, ipad, stand = joined(piece(), piece("Second", duration=30))
    ipad.broadcast("/Ping", -5, 77)
    ipad.broadcast("/Score/Load", "Second", *STUDY[1:])
    world.run(0.1)
    assert (ipad.last("/Pong").tags, ipad.last("/Pong").args[:2]) == ("iiii", [-5, 77])
    assert ipad.all("/Server/LoadOK")
    assert stand.moment.state.timeline.duration == 30


def test_it_takes_the_masters_fragments():
    world, ipad, stand = joined(piece(prefs=scores.palindrome()))
    assert ipad.all("/Renderer/FragmentsRequest")

    def offer(kind, column):
        ipad.broadcast("/Renderer/Fragments", kind, 20, 1, column, 0.4, 0.0)
        world.run(0.1)
        return stand.moment.state.conditions.value("fragments", list, [])[0][2]

    assert [offer("Refresh", 100), offer("Refresh", 200), offer("New", 300)] == [100, 100, 300]


def test_a_count_in_ends_in_a_plain_play():
    world, ipad, stand = joined()
    stand.handle("command", message("/Control/CountIn", 2))
    world.run(2.5)
    assert ipad.addresses("/Control") == ["/Control/Play"]
    assert stand.position == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("fault", ["kill", "freeze"])
def test_as_secondary_it_takes_over_from_an_ipad(fault):
    world, ipad, stand = joined()
    other, patch = world.player(ipad, piece(), offset=99.0), Patch(world, ipad, register=False)
    world.run(0.5)
    ipad.say(ipad.links[0], "/Server/MakeSecondary")
    ipad.say(ipad.links[0], "/Server/RegisteredExternals", patch.host, 9000, "10.9.9.9", 1)
    ipad.say(ipad.links[0], "/Server/UnregisteredExternals", "10.9.9.9", 1)
    ipad.broadcast("/Server/SecondaryServer", stand.host, PORT)
    ipad.broadcast("/Control/Play")
    waiting = Ipad(world, stand, answers=())
    waiting.register(waiting.link)
    world.run(9)
    assert ipad.last("/Server/SecondaryPort")[2:] == ("i", [PORT])
    assert waiting.addresses() == ["/Server/ConnectionOK"]

    getattr(ipad, fault)()
    assert largest_slip(world, [stand], 7) < 0.001
    assert is_one_session([stand, other])
    assert other.position == pytest.approx(stand.position, abs=0.001)
    assert patch.last("/External/NewServer").args == [stand.host, PORT]
    assert waiting.all("/Tick")


def test_cut_off_from_an_ipad_it_plays_on_and_rejoins():
    world, ipad, stand = joined()
    ipad.broadcast("/Control/Play")
    world.run(10)
    world.cut(stand)
    assert largest_slip(world, [stand], 15) < 0.005
    assert stand.health == "cut off"
    world.heal()
    assert largest_slip(world, [stand], 8) < 0.02
    assert stand.session_view.connection[:2] == ("good", "iPad")


def test_a_restarted_ipad_does_not_stop_the_piece():
    world, ipad, stand = joined()
    ipad.broadcast("/Control/Play")
    world.run(5)
    ipad.kill()
    world.run(2)
    IpadServer(world, host=ipad.host)
    assert largest_slip(world, [stand], 6) < 0.001
