import pytest

from scoresync.protocol.endpoints import Endpoint
from scoresync.renderer.conditions import View
from tests.support import scores, wire
from tests.support.augmented import RED, SIZE, package
from tests.support.driven_stand import DrivenStand
from tests.support.peers import Patch
from tests.support.pixels import alike, box_of, screen, where
from tests.support.processes import eventually
from tests.support.virtual import ensemble
from tests.support.web_node import WebNode

CURSOR = "~m set rect 1 0.5; ~m duration 4; ~c set rect 0.1 0.1; ~c color red; ~sync c m;"


def say(patch, node, address, *args):
    node.handle("score_datagrams", patch.host, (wire.packet(address, *args),))
    patch.world.run(0.1)


def x_on(machine):
    return box_of(where(screen(machine, size=SIZE), RED))[0] + 20


def test_play_moves_a_bound_cursor_and_its_length_is_the_scores():
    world, server, (stand,) = ensemble(1, package(f"{CURSOR} ~c transport 120"))
    assert (server.moment.state.timeline.duration, x_on(stand)) == (8, 200)
    for command, seconds, x in (
        (("Play",), 2.03, 300),
        (("Pause",), 5, 301),
        (("Seek", 0.75), 1, 500),
        (("Reset",), 1, 200),
    ):
        server.send(f"/Control/{command[0]}", *command[1:])
        world.run(seconds)
        assert x_on(stand) == pytest.approx(x, abs=2)


@pytest.mark.parametrize("fault", ["kill", "freeze"])
def test_an_event_fires_once_for_the_session_through_a_takeover(fault):
    loop = "~c watch timeLeave 0 '1/4' (~c date 0, ~m dz 1); ~c tempo 120"
    world, server, stands = ensemble(3, package(f"{CURSOR} {loop}"))
    patch = Patch(world, server, register=False)
    getattr(server, fault)()
    world.run(4)
    server.thaw()
    late = world.player(stands[1])
    world.run(20.2 - world.now)
    say(patch, stands[2], "/ITL/scene/m", "get", "z")
    assert patch.last("/ITL/scene/m").args == ["z", 40]
    assert alike(screen(late), screen(stands[0]), 1e-4)


def test_answers_and_errors_go_to_inscores_ports_and_other_hosts_need_a_flag():
    world, server, _ = ensemble(
        0, package("~a set layer; ~a watch GO (far:9000/x 1, localhost:9001/y 2)")
    )
    patch, sent = Patch(world, server, register=False), []
    server.send_datagram = lambda to, data: sent.append((to, data.split(b"\0")[0].decode()))
    for message in (("/ITL", "hello"), ("/ITL", "quit"), ("/ITL/scene/a", "event", "GO")):
        say(patch, server, *message)
    assert sent == [
        (Endpoint(patch.host, 7001), "/ITL"),
        (Endpoint(patch.host, 7002), "error:"),
        (Endpoint("127.0.0.1", 9001), "/y"),
    ]
    server.config.send_to["far"] = "10.9.9.9"
    say(patch, server, "/ITL/scene/a", "event", "GO")
    assert (Endpoint("10.9.9.9", 9000), "/x") in sent


def test_a_stand_moves_to_its_scene_when_a_patch_makes_it():
    driver = DrivenStand(package("/ITL/cello new"), part="viola")
    assert (driver.now.parts, driver.now.part) == (("scene", "cello"), 0)
    driver.server.send("/ITL/viola", "new")
    driver.wait()
    assert driver.now.parts[driver.now.part] == "viola"


def test_only_what_is_named_leaves_the_folder_and_nothing_outside_is_read(tmp_path):
    (folder := tmp_path / "piece").mkdir()
    (folder / "p.inscore").write_text("/ITL/scene watch GO (/ITL/scene/i set img 'Later.png');")
    for path in (folder / "later.png", folder / "private.png", tmp_path / "secret.png"):
        path.write_bytes(scores.plain(40, 40, RED))
    (folder / "link.png").symlink_to(tmp_path / "secret.png")
    with WebNode(tmp_path / "data", folder / "p.inscore") as place:
        assert list(place.renderer.score.files) == ["later.png", "opus.xml", "p.inscore"]
        for outside in ("link.png", "../secret.png", str(tmp_path / "secret.png")):
            place.send("/ITL/scene/no", "set", "img", outside)
        place.send("/ITL/scene/i", "set", "img", str(folder / "private.png"))
        eventually(lambda: where(place.picture(SIZE), RED).sum() > 1400)
        assert len(place.node.session_view.blobs.held) == 1
        assert (
            len(place.renderer.scene(place.moment.conditions, View(*SIZE)).nodes[0].children) == 1
        )
