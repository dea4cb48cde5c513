"""The player's controls, driven by pygame events against a session in virtual time."""

from functools import partial

import pygame
import pytest

from scoresync.paint.raster import RasterPainter
from scoresync.player.widgets import GREEN
from scoresync.scene.nodes import Box
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from tests.support import scores
from tests.support.driven_stand import DrivenStand
from tests.support.pixels import pixels
from tests.support.virtual import piece

FILES = {name: scores.plain(2000, 400) for name in ("score.png", "oboe.png", "horn.png")}
DUO = piece(extra="<part>oboe.png</part><part>horn.png</part>", files=FILES, startoffset=500)
SWAPPED = piece("Next", extra="<part>horn.png</part><part>oboe.png</part>", files=FILES)


Desk = partial(DrivenStand, DUO, SWAPPED)


def test_the_bar_hides_in_play_and_a_tap_on_it_then_only_brings_it_back():
    desk = Desk()
    button = desk.spot("toggle")
    desk.touch(button)
    assert (desk.motion, "0:00" in desk.words, "1:40" in desk.words) == ("playing", True, True)
    desk.wait(4)
    assert desk.words == []
    desk.touch(button)
    assert (desk.motion, "0:04" in desk.words) == ("playing", True)
    desk.touch(button)
    assert desk.motion == "paused"


@pytest.mark.parametrize("key", [pygame.K_HOME, pygame.K_LEFT, pygame.K_RIGHT])
def test_a_stray_key_cannot_move_an_ensemble_that_is_playing(key):
    desk = Desk()
    desk.key(pygame.K_SPACE)
    desk.wait(6)
    desk.key(key)
    assert desk.server.position == pytest.approx(6.3, abs=0.1)
    assert "Pause first: this moves everybody." in desk.words
    desk.key(pygame.K_SPACE)
    desk.key(key)
    assert abs(desk.server.position - 6.3) > 4


def test_the_slider_reaches_the_preface_only_while_stopped():
    desk = Desk()
    desk.touch(desk.spot("slider"), desk.spot("slider", 0.625))
    assert desk.server.position == pytest.approx(50, abs=0.3)
    desk.touch(desk.spot("slider"), (0, 760))
    assert desk.server.position == pytest.approx(-100 / 3)
    desk.key(pygame.K_SPACE)
    desk.touch(desk.spot("slider"), (0, 760))
    assert 0 < desk.server.position < 0.2


def test_parts_change_by_key_and_swipe_and_wrap():
    desk, parts = Desk(), []
    for act in (
        lambda: desk.key(pygame.K_DOWN),
        lambda: desk.touch((600, 500), (610, 300)),
        lambda: desk.touch((600, 500), (610, 300)),
        lambda: desk.touch((600, 300), (590, 500)),
        lambda: desk.touch((600, 300), (100, 200)),
        lambda: desk.key(pygame.K_2),
        lambda: desk.key(pygame.K_9),
    ):
        act()
        parts.append(desk.now.part)
    assert parts == [2, 0, 1, 0, 0, 2, 2]


def test_a_part_keeps_its_name_through_the_set_list():
    desk = Desk(part="horn")
    desk.key(pygame.K_l)
    desk.touch(desk.spot("load 1"))
    assert (desk.now.renderer.score.identity.name, desk.now.part) == ("Next", 1)


def test_a_part_that_the_score_lacks_is_reported():
    assert any("no part 'tuba'" in line for line in Desk(part="tuba").words)


def test_an_open_panel_gives_way_when_somebody_starts_the_piece():
    desk = Desk()
    desk.key(pygame.K_h)
    assert "Keys" in desk.words
    desk.server.send("/Control/CountIn")
    desk.wait()
    assert "Keys" not in desk.words


def test_the_count_in():
    desk, seen = Desk(), []
    desk.key(pygame.K_RETURN)
    for _ in range(3):
        seen += [word for word in desk.words if word.isdigit()]
        assert desk.motion == "stopped"
        desk.wait(1)
    assert (seen, desk.motion) == (["3", "2", "1"], "playing")


def test_a_cue_light_flashes_round_the_edge():
    desk, surface = Desk(), pygame.Surface((1024, 768), 0, 32)
    desk.server.send("/Control/CueLightGreen")
    for seconds, colour in ((0.2, GREEN), (2, (0, 0, 0))):
        desk.wait(seconds)
        surface.fill(0)
        RasterPainter().overlay(surface, desk.stand.controls())
        assert tuple(pixels(surface)[400, 4]) == colour
        assert tuple(pixels(surface)[400, 150]) == (0, 0, 0)


def test_the_device_list_and_link_health():
    desk = Desk(part="oboe")
    desk.key(pygame.K_TAB)
    desk.wait(0.6)
    assert {"server", desk.machine.name, "secondary", "Oboe"} <= set(desk.words)
    desk.world.cut(desk.machine)
    desk.wait(3)
    assert "On its own" in desk.words


def test_a_tap_hides_the_playhead_and_any_tap_brings_it_back():
    desk = Desk()
    desk.touch((150, 300))
    assert not desk.stand.view.playhead
    desk.touch((700, 300))
    assert desk.stand.view.playhead


def test_whoever_opens_a_score_alone_starts_at_its_title():
    assert Desk(alone=True).now.moment.position == -23
    assert Desk().now.moment.position == 0


@pytest.mark.parametrize("size", [(64, 64), (320, 240), (600, 1024), (1920, 1080), (3840, 2160)])
def test_controls_stay_on_the_screen_and_apart(size):
    desk = Desk(size=size)
    targets = [
        pygame.Rect(frame.x, frame.y, node.width, node.height).inflate(-2, -2)
        for leaf in place(desk.stand.controls(), Instant(0), hidden=True)
        for node, frame in [(leaf.node, leaf.frame)]
        if isinstance(node, Box) and node.action not in ("", "nothing")
    ]
    assert desk.spot("toggle")
    for target in targets:
        assert pygame.Rect((0, 0), size).contains(target)
        assert len(target.collidelistall(targets)) == 1
    for key in (pygame.K_h, pygame.K_TAB, pygame.K_l, pygame.K_p):
        desk.key(key)
        RasterPainter().overlay(pygame.Surface(size, 0, 32), desk.stand.controls())
