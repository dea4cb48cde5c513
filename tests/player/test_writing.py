"""Ink in the pygame player, and the conductor's message."""

import pygame
import pytest

from scoresync.ink.marks import TABLE, Mark, Reader
from scoresync.ink.overlay import inked
from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from tests.score_types.canvas.conftest import BLANK
from tests.support import scores
from tests.support.driven_stand import Hands
from tests.support.pixels import box_of, pixels, where

STUDY = scores.zipped(scores.content(files={"score.png": scores.plain(4000, 716, (255,) * 3)}))


@pytest.fixture
def hands():
    hands = Hands(STUDY)
    hands.send("/Control/Seek", 0.5)
    hands.key(pygame.K_w)
    return hands


def red(hands):
    stand, surface = hands.stand, pygame.Surface(hands.size, 0, 32)
    scene = inked(hands.scene(), stand.pencil.visible(hands.now.moment.state, stand.reader))
    painter = RasterPainter(Pictures(hands.now.renderer.score.files))
    painter.paint(surface, scene, hands.now.moment.instant)
    return box_of(where(pixels(surface), (210, 30, 30), 30))


def logged(hands):
    marks = hands.server.outlook.states[-1].ink.table(TABLE, Mark).values()
    return [mark for mark in marks if mark.tool != "erased"]


def test_a_stroke_lies_where_it_was_drawn_and_scrolls_with_the_music(hands):
    hands.touch((500, 300), (700, 400))
    assert red(hands) == pytest.approx((500, 300, 700, 400), abs=2)
    hands.send("/Control/Seek", 0.55)
    hands.wait()
    assert red(hands) == pytest.approx((300, 300, 500, 400), abs=2)
    (mark,) = logged(hands)
    assert not Reader("Another", 0).sees(mark)


def test_keys_are_letters_while_a_text_is_typed(hands):
    for action in ("ink text", "ink layer", "ink layer"):
        hands.touch(hands.spot(action))
    hands.touch((500, 300))
    for key, letter in ((pygame.K_d, "d"), (pygame.K_SPACE, " "), (pygame.K_x, "éx")):
        hands.key(key)
        hands.inputs.handle(pygame.Event(pygame.TEXTINPUT, text=letter))
    hands.key(pygame.K_BACKSPACE)
    hands.key(pygame.K_RETURN)
    assert [(mark.text, mark.layer) for mark in logged(hands)] == [("d é", "everyone")]
    assert (hands.motion, hands.stand.dark) == ("stopped", False)


def test_the_eraser_takes_what_it_crosses_and_undo_brings_it_back(hands):
    hands.touch((500, 300), (700, 300))
    hands.touch((500, 500), (700, 500))
    hands.touch(hands.spot("ink eraser"))
    hands.touch((600, 200), (600, 400))
    assert (len(logged(hands)), red(hands)[1]) == (1, pytest.approx(499, abs=2))
    counts = []
    for _ in range(4):
        hands.touch(hands.spot("ink undo"))
        counts.append(len(logged(hands)))
    assert (counts, red(hands)) == ([2, 1, 0, 0], None)


def test_a_canvas_has_nothing_to_write_on():
    hands = Hands(BLANK)
    hands.key(pygame.K_w)
    assert "This score has nothing to write on." in hands.words


def test_a_message_shows_for_a_while_on_the_stand_that_it_is_for(hands):
    hands.send("/Control/Message", "From B", hands.machine.name)
    hands.send("/Control/Message", "Not you", "Another")
    hands.wait()
    assert ("From B" in hands.words, "Not you" in hands.words) == (True, False)
    hands.wait(10)
    assert "From B" not in hands.words
