"""The Decibel protocol, with scoresync as the server."""

import pytest

from scoresync.protocol.endpoints import Endpoint
from tests.support import scores, wire
from tests.support.peers import STUDY, Ipad, Patch
from tests.support.virtual import PORT, WALL_AT_ZERO, World, ensemble, piece

SECOND = ("Second", "Anon", "ScrollScore", "0")
GREETING = ("/Server/ProtocolVersion",)


@pytest.fixture
def world():
    return World()


@pytest.fixture
def server(world):
    return world.server(piece(startoffset=500), piece("Second", duration=30))


def test_handshake(world, server):
    ipad = Ipad(world, server)
    assert [heard[1:] for heard in ipad.heard[:2]] == [
        ("/Server/ProtocolVersion", "s", [wire.version(16)]),
        ("/Server/ConnectionOK", "", []),
    ]
    assert ipad.last("/Status")[2:] == ("ssssiff", [*STUDY, 0, 0.0, 100.0])


@pytest.mark.parametrize("version", [13, 14, 15, 16])
def test_each_peer_hears_status_in_its_own_dialect(world, server, version):
    ipad, patch = Ipad(world, server, version=version), Patch(world, server, version)
    patch.send("/Control/Play")
    patch.send("/Control/Pause", 0.25)
    expected = ("ssssiff", [*STUDY, 2, 0.25, 100.0])
    if version == 13:
        expected = ("sssiff", ["Study", "ScrollScore", "Reserved", 0, 0.25, 100.0])
    assert patch.status()[2:] == expected
    world.run(0.1)
    assert ipad.last("/Status")[2:] == expected


def test_a_v13_screen_is_paused_in_words_that_it_knows(world, server):
    ipad = Ipad(world, server, version=13)
    for command in [("Play",), ("Pause", 0.25), ("SeekFinished",), ("CueLightRed",)]:
        server.send("/Control/" + command[0], *command[1:])
    world.run(0.2)
    assert ipad.addresses("/Control") == ["/Control/Play", "/Control/Reset", "/Control/Seek"]
    assert ipad.last("/Control/Seek").args == [0.25]


def test_options_follow_the_status_of_a_score_that_has_them(world):
    patch = Patch(world, world.server(piece(options="yes")))
    patch.send("/Control/SetOptions", "Mode", 3)
    assert patch.status().args[7:] == ["CurrentOptions", "Mode", 3]


@pytest.mark.parametrize("version", [12, 17])
def test_other_versions_are_refused(world, server, version):
    assert not Ipad(world, server, version=version).is_open
    assert Patch(world, server, version).heard[0][1:] == (
        "/Server/BadProtocolVersion",
        "s",
        ["Expected v16"],
    )


def test_five_seconds_to_register(world, server):
    mute = Ipad(world, server, answers=())
    mute.send("/Control/Play")
    mute.send("/Server/GetClientList")
    world.run(3.9)
    assert mute.addresses() == ["/Server/ProtocolVersion", "/Server/ClientList"]
    assert mute.is_open
    world.run(0.2)
    assert not mute.is_open
    assert server.moment.motion == "stopped"


@pytest.mark.parametrize(
    ("address", "from_device", "from_external"),
    [
        ("/Control/CueLightGreen", (1, 1), (1, 1)),
        ("/Control/Unheard", (1, 1), (1, 1)),
        ("/Renderer/Anything", (1, 0), (1, 0)),
        ("/Master/Anything", (1, 0), (1, 0)),
        ("/External/Anything", (0, 1), (0, 0)),
        ("/Score/Anything", (1, 1), (0, 0)),
        ("/Anything", (1, 0), (0, 0)),
        ("/Server/Anything", (0, 0), (0, 0)),
        ("/Sync/Anything", (0, 0), (0, 0)),
    ],
)
def test_routing(world, server, address, from_device, from_external):
    one, other, patch = Ipad(world, server), Ipad(world, server), Patch(world, server)
    for sender, (devices, externals) in [(one, from_device), (patch, from_external)]:
        sender.send(address)
        world.run(0.2)
        assert [len(ear.all(address)) for ear in (one, other, patch)] == [devices] * 2 + [externals]
        for ear in (one, other, patch):
            ear.heard.clear()


def test_ipads_and_patches_never_see_the_extension_or_an_odd_tag():
    world, server, _ = ensemble(2)
    ipad, patch = Ipad(world, server), Patch(world, server)
    patch.send("/Control/Odd", 0.5, 7, True, 2**40, tags="dhTh")
    patch.send("/Control/Play")
    world.run(3)
    assert ipad.last("/Control/Odd")[2:] == ("fiif", [0.5, 7, 1, 2.0**40])
    assert not ipad.addresses("/Sync") + patch.addresses("/Sync")


def test_an_address_must_register_and_may_leave(world, server):
    patch = Patch(world, server, register=False)
    patch.send("/Control/Play")
    patch.send("/Server/RegisterExternal", wire.version(), 9000.0)  # as Pd sends it
    patch.send("/Server/UnregisterExternal", 9000)
    patch.send("/Control/Play")
    world.run(0.5)
    assert patch.addresses() == ["/Server/RegistrationOK"]
    assert server.moment.motion == "stopped"


def test_the_server_will_not_send_to_itself(world, server):
    request = wire.packet("/Server/RegisterExternal", wire.version(), PORT)
    server.hear(server.host, request)
    server.handle("watch_devices", True)
    assert [device.role for device in server.session_view.devices] == ["primary"]


def test_goodbye(world, server):
    patch = Patch(world, server)
    server.quit()
    world.run(0.1)
    assert patch.last("/Server/Bye!").tags == ""


@pytest.mark.parametrize("host", ["203.0.113.9", "100.64.0.1", "2001:db8::1"])
def test_only_nearby_peers_are_let_in(world, server, host):
    assert Ipad(world, server, host=host).heard == []
    assert Patch(world, server, host=host).heard == []


@pytest.mark.parametrize("tag", "ifdh")
def test_any_number_type_fits(world, server, tag):
    patch = Patch(world, server)
    patch.send("/Control/SetDuration", 50, tags=tag)
    assert patch.ask("/Control/Seek", 1, tags=tag, answer="/Control/Seek")[2:] == ("f", [1.0])
    assert server.position == 50


@pytest.mark.parametrize(
    ("commands", "state", "location", "duration"),
    [
        ([("Seek", -0.1)], 0, -0.1, 100),
        ([("Seek", -9.0)], 0, -1 / 3, 100),
        ([("Seek", -0.1), ("Play",)], 1, 0, 100),
        ([("Seek", -0.1), ("CountIn",)], 0, 0, 100),
        ([("Play",), ("Seek", -0.1)], 1, 0, 100),
        ([("Play",), ("Seek", 0.5), ("Play",)], 1, 0.5, 100),
        ([("Play",), ("Seek", 1.0)], 0, 1, 100),
        ([("Pause", 0.5)], 0, 0, 100),
        ([("Play",), ("Pause", 0.505), ("Seek", 0.255)], 2, 0.255, 100),
        ([("Play",), ("Pause", 0.5), ("Reset",)], 0, 0, 100),
        ([("Seek", 0.5), ("SetDuration", 60)], 0, 0.5, 60),
        ([("Play",), ("SetDuration", 60)], 1, 0, 100),
        ([("SetDuration", 0)], 0, 0, 100),
    ],
)
def test_transport(world, server, commands, state, location, duration):
    patch = Patch(world, server)
    for verb, *args in commands:
        patch.send("/Control/" + verb, *args)
    assert patch.status().args[4:] == [state, pytest.approx(location, abs=1e-3), duration]


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        (("/Control/Seek",), "argument 1 (location) is missing"),
        (("/Control/Seek", "half"), "must be a number, not 'half'"),
        (("/Control/Seek", float("nan")), "must be a number, not nan"),
        (("/Control/Seek", 30), "from 0 to 1, not 30"),
        (("/Control/SetDuration", -5), "must be above 0"),
        (("/Control/CountIn", 1000), "from 0 to 60"),
    ],
)
def test_a_bad_command_is_explained_and_changes_nothing(world, server, command, complaint):
    patch, before = Patch(world, server), server.moment.state
    (text,) = patch.ask(*command, answer="/External/Error").args
    assert text.startswith(command[0])
    assert complaint in text
    world.run(0.2)
    assert server.moment.state == before


def test_ticks_fall_on_whole_seconds_and_end_at_one(world, server):
    patch = Patch(world, server)
    patch.send("/Control/Seek", 0.965)
    started = patch.ask("/Control/Play", answer="/Control/Play").time
    world.run(6)
    ticks = patch.all("/Tick")
    assert [tick.args[0] for tick in ticks] == pytest.approx([0.97, 0.98, 0.99, 1.0])
    assert [tick.time - started for tick in ticks] == pytest.approx([0.5, 1.5, 2.5, 3.5], abs=1e-4)
    assert patch.status().args[4:6] == [0, 1.0]


def test_client_list(world, server):
    ipad = Ipad(world, server, answers=(*GREETING, "/Server/MakeSecondary"))
    Ipad(world, server, name="Other")
    answer = Patch(world, server).ask("/Server/GetClientList", answer="/Server/ClientList")
    assert answer.args[::2] == ["server (Server)", "iPad (Secondary)", "Other"]
    assert answer.args[3] == "2.1.13"
    for motion, pushed in [("Reset", 3), ("Play", 0)]:
        ipad.send("/Control/" + motion)
        world.run(0.1)
        ipad.heard.clear()
        world.run(3)
        assert len(ipad.all("/Server/ClientList")) == pushed


def test_the_score_list_is_what_everybody_holds(world, server):
    both = Ipad(world, server, scores=(STUDY, SECOND))
    assert both.last("/Server/ScoreList").args == [*STUDY, *SECOND]
    Ipad(world, server, name="Short")
    assert both.last("/Server/ScoreList").args == [*STUDY]
    patch = Patch(world, server)
    (reason,) = patch.ask("/Server/LoadRequest", *SECOND, answer="/Server/RequestRejected").args
    assert reason == "Short does not have Second by Anon"


def test_loading_another_score(world, server):
    stand, patch = world.player(server), Patch(world, server)
    ipad = Ipad(world, server, scores=(STUDY, SECOND))
    patch.ask("/Server/LoadRequest", *SECOND[:3], 0.0, answer="/Server/LoadComplete")
    assert patch.addresses() == ["/Server/RequestOK", "/Score/Load", "/Server/LoadComplete"]
    assert patch.last("/Score/Load")[2:] == ipad.last("/Score/Load")[2:] == ("ssss", [*SECOND])
    world.run(0.1)
    assert stand.moment.state.timeline.duration == 30
    assert server.advert.name == "Second.server"
    assert patch.ask("/Server/LoadRequest", "Third", answer="/Server/RequestRejected")


def test_load_complete_comes_after_five_seconds_at_most(world, server):
    Ipad(world, server, scores=(STUDY, SECOND), answers=GREETING)
    patch = Patch(world, server)
    asked = world.now
    done = patch.ask("/Server/LoadRequest", "Second", answer="/Server/LoadComplete")
    assert done.time - asked == pytest.approx(5.1, abs=0.2)


def test_an_ipad_gets_its_own_spelling_of_a_padded_name(world, server):
    padded = (" Second ", *SECOND[1:])
    ipad = Ipad(world, server, scores=(STUDY, padded))
    server.send("/Server/LoadRequest", "Second")
    world.run(0.2)
    assert ipad.last("/Score/Load").args == [*padded]


def test_a_silent_secondary_is_cancelled_and_the_next_is_asked(world, server):
    patch = Patch(world, server)
    silent = Ipad(world, server)
    willing = Ipad(world, server, answers=(*GREETING, "/Server/MakeSecondary"))
    world.run(3)
    asked, cancelled = silent.last("/Server/MakeSecondary"), silent.last("/Server/CancelSecondary")
    assert cancelled.time - asked.time == pytest.approx(3, abs=0.01)
    assert silent.last("/Server/SecondaryServer")[2:] == ("si", [willing.host, PORT])
    assert willing.last("/Server/RegisteredExternals").args == [patch.host, 9000]
    patch.send("/Server/UnregisterExternal", 9000)
    world.run(0.1)
    assert willing.last("/Server/UnregisteredExternals").args == [patch.host, 9000]
    willing.kill()
    world.run(5)
    assert len(silent.all("/Server/MakeSecondary")) == 1


def test_a_patch_on_the_servers_own_machine_is_passed_on_by_its_real_address(world, server):
    ipad = Ipad(world, server, answers=(*GREETING, "/Server/MakeSecondary"))
    server.hear("127.0.0.1", wire.packet("/Server/RegisterExternal", wire.version(), 9))
    world.run(0.1)
    assert Endpoint(*ipad.last("/Server/RegisteredExternals").args) == (server.host, 9)


def test_but_a_secondary_on_that_same_machine_is_given_loopback(world, server):
    ipad = Ipad(world, server, answers=(*GREETING, "/Server/MakeSecondary"))
    server.program._acceptor.clients[0].link.peer = Endpoint(server.host, 50_000)
    request = wire.packet("/Server/RegisterExternal", wire.version(), 9)
    server.hear("127.0.0.1", request)
    world.run(0.1)
    assert ipad.last("/Server/RegisteredExternals").args == ["127.0.0.1", 9]


def test_a_joiner_is_given_juanitas_fragments(world):
    server = world.server(piece(prefs=scores.palindrome()))
    ipad = Ipad(world, server)
    ipad.send("/Renderer/FragmentsRequest")
    ipad.send("/Control/SetDuration", 31.0)
    world.run(0.2)
    refresh, new = ipad.all("/Renderer/Fragments")
    assert (refresh.args[0], new.args[0]) == ("Refresh", "New")
    assert refresh.tags == "s" + "iiiff" * (len(refresh.args) // 5)
    assert ipad.last("/Control/SetDuration").args == [60.0]


def test_a_bundle_acts_at_its_time_and_holds_nothing_up():
    world, server, stands = ensemble(2)
    patch, due = Patch(world, server), world.now + 2
    inner = wire.bundle(None, wire.packet("/Control/Play"))
    patch.send_raw(wire.bundle(WALL_AT_ZERO + due, wire.packet("/Control/Seek", 0.5), inner))
    assert patch.status().args[4:6] == [0, 0]
    world.run(due + 1 - world.now)
    assert [stand.position for stand in stands] == pytest.approx([51, 51], abs=0.001)
    assert patch.last("/Control/Play").time == pytest.approx(due, abs=0.002)


@pytest.mark.parametrize("lost_before", [1.5, 0.2])
@pytest.mark.parametrize("how", ["bundle", "count-in"])
def test_a_start_that_was_promised_outlives_the_server(how, lost_before):
    world, server, stands = ensemble(2)
    patch = Patch(world, server)
    if how == "bundle":
        due = world.now + 3
        patch.send_raw(wire.bundle(WALL_AT_ZERO + due, wire.packet("/Control/Play")))
    else:
        patch.send("/Control/CountIn", 3)
        world.run(0.2)
        due = world.now + server.moment.state.count_in_until - server.moment.session_time
    world.run(due - lost_before - world.now)
    server.freeze()
    world.run(lost_before + 2)
    assert [stand.position for stand in stands] == pytest.approx([2, 2], abs=0.001)


@pytest.mark.parametrize("verb", ["Pause", "Reset"])
def test_a_count_in_can_be_called_off(world, server, verb):
    patch = Patch(world, server)
    patch.send("/Control/CountIn")
    world.run(1)
    patch.send("/Control/" + verb)
    world.run(4)
    assert server.moment.motion == "stopped"
    assert not patch.all("/Control/Play")


def test_a_bad_packet_costs_only_itself(world, server):
    bad, good = Ipad(world, server), Ipad(world, server)
    stream = wire.framed(b"\xff\x00junk") + wire.framed(wire.packet("/Control/CueLightRed"))
    for index in range(len(stream)):
        bad.write(bad.link, stream[index : index + 1])
    world.run(0.2)
    assert len(good.all("/Control/CueLightRed")) == 1
    assert bad.is_open
    bad.write(bad.link, b"\xff\xff\xff\xff")
    world.run(0.2)
    assert (bad.is_open, good.is_open) == (False, True)


def test_a_flood_is_limited_and_others_are_still_heard(world, server):
    flood, patch = Patch(world, server), Patch(world, server)
    for _ in range(2500):
        flood.send("/Control/Seek", 0.1)
    patch.send("/Control/Seek", 0.75)
    world.run(0.2)
    assert "over the limit of 1000 commands a second" in flood.last("/External/Error").args[0]
    assert server.position == 75
