"""Pedals, swipes and fingers on a score's own controls."""

import pygame
import pytest

from scoresync.scene.actions import sends, shows_part, slides
from scoresync.scene.placement import place
from scoresync.score_types.rodinia.conducting import controls_at
from tests.score_types.canvas.conftest import BLANK
from tests.support import scores
from tests.support.driven_stand import Hands
from tests.support.offline_score import command

PAGES = {f"p_{n}.png": scores.plain(30, 40) for n in (1, 2, 3)}
BOOK = scores.zipped(scores.typed("Pages", None, PAGES, duration=0))
RODINIA = scores.zipped(scores.typed("Rodinia"))


def place_in_book(hands):
    return hands.server.moment.conditions.table("places", int).get("0", 0)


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
    hands = Hands(BOOK)
    for key in (on, on, on, back):
        hands.key(key)
    assert place_in_book(hands) == 2


def test_a_swipe_turns_and_a_tap_does_not():
    hands = Hands(BOOK)
    for start, end in (((700, 300), (400, 310)),) * 2 + (
        ((400, 300), (700, 300)),
        ((9, 9), (9, 9)),
    ):
        hands.touch(start, end)
    assert place_in_book(hands) == 1


def test_without_a_clock_the_bar_hides_and_reset_takes_two_presses():
    hands = Hands(BLANK)
    hands.send(*command("canvas addText a 0 0 0"))
    hands.wait(4)
    assert hands.words == []
    sizes = []
    for wait in (3, 0.2, 0.2):
        hands.key(pygame.K_HOME)
        hands.wait(wait)
        sizes.append(len(hands.now.moment.conditions.table("things", object)))
    assert sizes == [1, 1, 0]


def test_a_canvas_starts_on_part_1_and_swipes_past_no_full_score():
    hands, parts = Hands(BLANK), []
    for _ in range(3):
        parts.append(hands.now.part)
        hands.touch((500, 500), (500, 200))
    assert parts == [1, 2, 1]


def test_a_tap_on_the_big_clock_shows_the_time_left_on_that_stand():
    hands = Hands(scores.zipped(scores.typed("BigClock")))
    hands.touch((500, 300))
    assert hands.stand.view.switches == {"remaining"}


def on_score(hands, action, height=0.5):
    for leaf in place(hands.scene(), hands.now.moment.instant):
        if leaf.node.action == action:
            return leaf.frame.to_screen(leaf.node.width / 2, leaf.node.height * (1 - height))
    raise AssertionError(f"nothing on the score does {action!r}")


def finger(hands, kind, number, point):
    x, y = point[0] / hands.size[0], point[1] / hands.size[1]
    hands.inputs.handle(pygame.Event(kind, touch_id=1, finger_id=number, x=x, y=y))
    # SDL reports the first finger as a mouse too.
    if number == 0 and kind != pygame.FINGERMOTION:
        button = pygame.MOUSEBUTTONDOWN if kind == pygame.FINGERDOWN else pygame.MOUSEBUTTONUP
        hands.inputs.handle(pygame.Event(button, pos=point, button=1, touch=True))


def test_a_conductor_holds_two_bars_and_taps_a_button_at_once(monkeypatch):
    monkeypatch.setattr("scoresync.player.inputs.sys.platform", "linux")
    hands = Hands(RODINIA, part="conductor blue", size=(1920, 1080))
    pitch, rate = (slides("/Renderer/BarValue", 1, bar) for bar in (1, 3))
    finger(hands, pygame.FINGERDOWN, 0, on_score(hands, pitch))
    finger(hands, pygame.FINGERDOWN, 1, on_score(hands, rate))
    finger(hands, pygame.FINGERMOTION, 0, on_score(hands, pitch, 0.9))
    finger(hands, pygame.FINGERDOWN, 2, on_score(hands, sends("/Renderer/Articulation", 1, 2, 1)))
    finger(hands, pygame.FINGERMOTION, 1, (5, 1075))
    hands.inputs.end_frame()
    finger(hands, pygame.FINGERUP, 0, on_score(hands, pitch, 0.9))
    hands.wait()
    controls = controls_at(hands.server.moment.conditions, 1, 1)
    assert (controls.pitch, controls.rate, controls.shape, controls.hollow) == (0.9, 0, 2, 1)
    assert hands.now.part == 6, "an upward drag on a bar is no swipe"


def test_a_mouse_conducts_too_and_the_tabs_choose_a_stream():
    hands = Hands(RODINIA, part="conductor")
    hands.touch(on_score(hands, shows_part(7)))
    dynamic = slides("/Renderer/BarValue", 2, 2)
    hands.touch(on_score(hands, dynamic), on_score(hands, dynamic, 0.25))
    assert controls_at(hands.server.moment.conditions, 2, 1).dynamic == 0.25
