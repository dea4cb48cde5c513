"""Pedals, swipes and fingers on a score's own controls."""

import pygame
import pytest

from scoresync.scene.actions import sends, shows_part, slides
from scoresync.scene.placement import place
from scoresync.score_types.rodinia.conducting import controls_at
from tests.score_types.canvas.conftest import BLANK
from tests.support import scores
from tests.support.driven_stand import DrivenStand
from tests.support.offline_score import command

PAGES = {f"p_{n}.png": scores.plain(30, 40) for n in (1, 2, 3)}
BOOK = scores.zipped(scores.typed("Pages", None, PAGES, duration=0))
RODINIA = scores.zipped(scores.typed("Rodinia"))


def place_in_book(driver):
    return driver.server.moment.conditions.table("places", int).get("0", 0)


@pytest.mark.parametrize(
    ("on", "back"),
    [
        (pygame.K_RIGHT, pygame.K_LEFT),
        (pygame.K_DOWN, pygame.K_UP),
        (pygame.K_PAGEDOWN, pygame.K_PAGEUP),
        (pygame.K_SPACE, pygame.K_BACKSPACE),
    ],
)
def test_every_kind_of_pedal_turns_pages(on, back):
    driver = DrivenStand(BOOK)
    for key in (on, on, on, back):
        driver.key(key)
    assert place_in_book(driver) == 2


def test_a_swipe_turns_and_a_tap_does_not():
    driver = DrivenStand(BOOK)
    for start, end in (((700, 300), (400, 310)),) * 2 + (
        ((400, 300), (700, 300)),
        ((9, 9), (9, 9)),
    ):
        driver.touch(start, end)
    assert place_in_book(driver) == 1


def test_without_a_clock_the_bar_hides_and_reset_takes_two_presses():
    driver = DrivenStand(BLANK)
    driver.send(*command("canvas addText a 0 0 0"))
    driver.wait(4)
    assert driver.words == []
    sizes = []
    for wait in (3, 0.2, 0.2):
        driver.key(pygame.K_HOME)
        driver.wait(wait)
        sizes.append(len(driver.now.moment.conditions.table("things", object)))
    assert sizes == [1, 1, 0]


def test_a_canvas_starts_on_part_1_and_swipes_past_no_full_score():
    driver, parts = DrivenStand(BLANK), []
    for _ in range(3):
        parts.append(driver.now.part)
        driver.touch((500, 500), (500, 200))
    assert parts == [1, 2, 1]


def test_a_tap_on_the_big_clock_shows_the_time_left_on_that_stand():
    driver = DrivenStand(scores.zipped(scores.typed("BigClock")))
    driver.touch((500, 300))
    assert driver.stand.view.switches == {"remaining"}


def on_score(driver, action, height=0.5):
    for leaf in place(driver.scene(), driver.now.moment.instant):
        if leaf.node.action == action:
            return leaf.frame.to_screen(leaf.node.width / 2, leaf.node.height * (1 - height))
    raise AssertionError(f"nothing on the score does {action!r}")


def finger(driver, kind, number, point):
    x, y = point[0] / driver.size[0], point[1] / driver.size[1]
    driver.inputs.handle(pygame.Event(kind, touch_id=1, finger_id=number, x=x, y=y))
    # SDL reports the first finger as a mouse too.
    if number == 0 and kind != pygame.FINGERMOTION:
        button = pygame.MOUSEBUTTONDOWN if kind == pygame.FINGERDOWN else pygame.MOUSEBUTTONUP
        driver.inputs.handle(pygame.Event(button, pos=point, button=1, touch=True))


def test_a_conductor_holds_two_bars_and_taps_a_button_at_once(monkeypatch):
    monkeypatch.setattr("scoresync.player.inputs.sys.platform", "linux")
    driver = DrivenStand(RODINIA, part="conductor blue", size=(1920, 1080))
    pitch, rate = (slides("/Renderer/BarValue", 1, bar) for bar in (1, 3))
    finger(driver, pygame.FINGERDOWN, 0, on_score(driver, pitch))
    finger(driver, pygame.FINGERDOWN, 1, on_score(driver, rate))
    finger(driver, pygame.FINGERMOTION, 0, on_score(driver, pitch, 0.9))
    finger(driver, pygame.FINGERDOWN, 2, on_score(driver, sends("/Renderer/Articulation", 1, 2, 1)))
    finger(driver, pygame.FINGERMOTION, 1, (5, 1075))
    driver.inputs.end_frame()
    finger(driver, pygame.FINGERUP, 0, on_score(driver, pitch, 0.9))
    driver.wait()
    controls = controls_at(driver.server.moment.conditions, 1, 1)
    assert (controls.pitch, controls.rate, controls.shape, controls.hollow) == (0.9, 0, 2, 1)
    assert driver.now.part == 6, "an upward drag on a bar is no swipe"


def test_a_mouse_conducts_too_and_the_tabs_choose_a_stream():
    driver = DrivenStand(RODINIA, part="conductor")
    driver.touch(on_score(driver, shows_part(7)))
    dynamic = slides("/Renderer/BarValue", 2, 2)
    driver.touch(on_score(driver, dynamic), on_score(driver, dynamic, 0.25))
    assert controls_at(driver.server.moment.conditions, 2, 1).dynamic == 0.25
