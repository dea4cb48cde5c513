"""A canvas on several devices: joining late, pausing, bundles, bursts and takeovers."""

import pytest

from scoresync.score_types.canvas.objects import OBJECTS, CanvasObject
from tests.fuzz.samples import DRAWING
from tests.score_types.canvas.conftest import BLANK, RED, TIMED
from tests.support import wire
from tests.support.offline_score import command
from tests.support.peers import Ipad, Patch
from tests.support.pixels import alike, box_of, screen, where
from tests.support.virtual import WALL_AT_ZERO, ensemble

MOVING = ("canvas addLayer box 0 0 100 50 50", "box setColour 255 0 0", "box move 1000 100 20")
BUSY = (
    *MOVING,
    "canvas addScroller roll 0 100 300 600 200 2000 30",
    "roll addStave five 0 0 50 2000 80 2",
    "five setClef treble 300",
    "five addNote F#5 500 8",
    "roll start",
    "canvas addText words 0 100 600",
    "words setText fading",
    "words fade 0 30",
    "words spin 20",
)


def left_of_box(machine):
    return box_of(where(screen(machine), RED))[0]


def names(machine):
    return set(machine.moment.conditions.table(OBJECTS, CanvasObject))


def packets(*commands):
    return [wire.packet(*command(text)) for text in commands]


def test_a_late_joiner_and_a_new_primary_show_what_the_others_do_in_mid_movement():
    world, server, stands = ensemble(2, BLANK)
    patch = Patch(world, server)
    started = world.now
    patch.draw(*BUSY)
    world.run(3)
    late = world.player(server, offset=777.0)
    world.run(1)
    assert alike(screen(late), screen(stands[0]), 0.0002)
    server.kill()
    world.run(2)
    patch.draw("five addNote C4 600 2")
    assert alike(screen(late), screen(stands[0]), 0.0002)
    assert left_of_box(late) == pytest.approx(50 * (world.now - started), abs=1)
    assert (patch.errors, len({machine.latest for machine in (late, *stands)})) == ([], 1)


def test_a_pause_holds_every_movement_and_a_seek_none():
    world, server, (stand,) = ensemble(1, TIMED)
    patch = Patch(world, server)
    patch.draw(*MOVING)
    places = []
    for control in (("Play",), ("Seek", 0.5), ("Pause",), ("Seek", 0.1), ("Play",), ("Seek", 1.0)):
        patch.send(f"/Control/{control[0]}", *control[1:])
        world.run(2)
        places.append(left_of_box(stand))
    assert places == pytest.approx([103, 203, 204, 204, 303, 403], abs=2)


def test_play_on_a_canvas_without_a_clock_only_reaches_the_patches():
    world, server, (stand,) = ensemble(1, BLANK)
    patch = Patch(world, server)
    patch.send("/Control/Play")
    world.run(1.5)
    assert (patch.addresses("/Control"), patch.all("/Tick")) == (["/Control/Play"], [])
    assert stand.moment.motion == "stopped"


@pytest.mark.parametrize("ahead", [None, 2.0])
def test_a_bundle_appears_whole_and_at_its_time(ahead):
    world, server, stands = ensemble(2, BLANK, bytes_per_second=200_000)
    patch, due = Patch(world, server), world.now + (ahead or 0)
    orders = [f"canvas addEllipse e{n} 0 {n} 0 9 9" for n in range(40)]
    orders.insert(7, "nobody remove")
    patch.send_raw(wire.bundle(ahead and WALL_AT_ZERO + due, *packets(*orders)))
    if ahead:
        world.run(1)
        server.kill()
    for stand in stands:
        world.run_until(lambda stand=stand: names(stand), step=0.0005)
        assert len(names(stand)) == 40
        assert world.now == pytest.approx(due, abs=0.002 if ahead else 0.1)
    world.run(0.1)
    assert len(patch.errors) == 1


def test_drawing_does_not_wait_on_a_lan_but_does_for_a_distant_stand():
    world, server, (stand,) = ensemble(1, BLANK, delay=(0.0005, 0.001))
    patch = Patch(world, server)
    patch.send(*command("canvas addText a 0 0 0"))
    assert world.run_until(lambda: names(stand), step=0.0005) < 0.003
    far = world.player(server, extra_delay=0.15)
    world.run(5)
    patch.send(*command("canvas clear"))
    world.run_until(lambda: not names(stand), step=0.0005)
    assert world.run_until(lambda: not names(far), step=0.0005) < 0.005


def test_a_burst_arrives_whole_and_in_order_even_at_a_device_that_joins_in_it():
    world, server, (stand,) = ensemble(1, BLANK)
    patch = Patch(world, server)
    late = world.player(server)
    for n in range(2000):
        patch.send(*command(f"canvas addText t{n} 0 0 0"))
        world.run(0.00002)
    world.run(0.5)
    for machine in (stand, late):
        items = machine.moment.conditions.table(OBJECTS, CanvasObject)
        assert [items[f"t{n}"].order for n in range(2000)] == list(range(1, 2001))


def test_a_full_board_reaches_a_joiner_on_a_slow_link():
    world, server, (stand,) = ensemble(1, BLANK)
    patch = Patch(world, server)
    for n in range(480):
        patch.draw(f"canvas addText t{n} 0 0 0", f"t{n} setText " + "x" * 4000)
    world.bytes_per_second = 1e6
    late = world.player(server)
    world.run(8)
    assert (patch.errors, late.health, late.latest) == ([], "good", stand.latest)


def test_another_score_starts_with_an_empty_board():
    world, server, (stand,) = ensemble(1, BLANK)
    patch = Patch(world, server)
    patch.draw(*MOVING)
    patch.ask("/Server/LoadRequest", "Study", answer="/Server/LoadComplete")
    assert not names(stand)


def test_a_run_of_commands_ends_as_they_would_one_by_one_even_with_a_bad_one():
    texts = [*DRAWING, "e setPosition 1 2", "t remove", "canvas addLayer t 0 1 2 3 4", "t fade 0 1"]
    for run in (texts, [*texts[:9], "e move 1", "nobody remove", *texts[9:]]):
        packets, ends = [wire.packet(*command(text)) for text in run], []
        for batches in ([packets], [[packet] for packet in packets]):
            world, server, (stand,) = ensemble(1, BLANK)
            patch, ipad = Patch(world, server), Ipad(world, server)
            world.run(0.1)
            for batch in batches:
                server.handle("datagrams", patch.host, tuple(batch))
            world.run(0.1)
            assert stand.latest == server.latest
            drawn = [heard[1:] for heard in ipad.heard if heard.address.startswith("/Renderer")]
            ends.append((stand.latest.board, stand.moment.state.board.size, drawn, patch.errors))
            assert ends[-1][1] == server.moment.state.board.size
        assert ends[0] == ends[1]
        assert len(ends[0][3]) == len(run) - len(texts)
