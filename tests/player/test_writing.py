"""Ink in the pygame player, and the conductor's message."""

import pygame
import pytest

from scoresync.ink.marks import TABLE, Mark, Reader
from scoresync.ink.overlay import inked
from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from tests.score_types.canvas.conftest import BLANK
from tests.support import scores
from tests.support.driven_stand import DrivenStand
from tests.support.editing import package
from tests.support.pixels import box_of, pixels, where

STUDY = scores.zipped(scores.content(files={"score.png": scores.plain(4000, 716, (255,) * 3)}))


@pytest.fixture
def driver():
    driver = DrivenStand(STUDY)
    driver.send("/Control/Seek", 0.5)
    driver.key(pygame.K_w)
    return driver


def red(driver):
    stand, surface = driver.stand, pygame.Surface(driver.size, 0, 32)
    scene = inked(driver.scene(), stand.pencil.visible(driver.now.moment.state, stand.reader))
    painter = RasterPainter(Pictures(driver.now.renderer.score.files))
    painter.paint(surface, scene, driver.now.moment.instant)
    return box_of(where(pixels(surface), (210, 30, 30), 30))


def logged(driver):
    marks = driver.server.session_view.states[-1].ink.table(TABLE, Mark).values()
    return [mark for mark in marks if mark.tool != "erased"]


def test_a_stroke_lies_where_it_was_drawn_and_scrolls_with_the_music(driver):
    driver.touch((500, 300), (700, 400))
    assert red(driver) == pytest.approx((500, 300, 700, 400), abs=2)
    driver.send("/Control/Seek", 0.55)
    driver.wait()
    assert red(driver) == pytest.approx((300, 300, 500, 400), abs=2)
    (mark,) = logged(driver)
    assert not Reader("Another", 0).sees(mark)


def test_keys_are_letters_while_a_text_is_typed(driver):
    for action in ("ink text", "ink layer", "ink layer"):
        driver.touch(driver.spot(action))
    driver.touch((500, 300))
    for key, letter in ((pygame.K_d, "d"), (pygame.K_SPACE, " "), (pygame.K_x, "éx")):
        driver.key(key)
        driver.inputs.handle(pygame.Event(pygame.TEXTINPUT, text=letter))
    driver.key(pygame.K_BACKSPACE)
    driver.key(pygame.K_RETURN)
    assert [(mark.text, mark.layer) for mark in logged(driver)] == [("d é", "everyone")]
    assert (driver.motion, driver.stand.dark) == ("stopped", False)


def test_the_eraser_takes_what_it_crosses_and_undo_brings_it_back(driver):
    driver.touch((500, 300), (700, 300))
    driver.touch((500, 500), (700, 500))
    driver.touch(driver.spot("ink eraser"))
    driver.touch((600, 200), (600, 400))
    assert (len(logged(driver)), red(driver)[1]) == (1, pytest.approx(499, abs=2))
    counts = []
    for _ in range(4):
        driver.touch(driver.spot("ink undo"))
        counts.append(len(logged(driver)))
    assert (counts, red(driver)) == ([2, 1, 0, 0], None)


def test_a_canvas_has_nothing_to_write_on():
    driver = DrivenStand(BLANK)
    driver.key(pygame.K_w)
    assert "This score has nothing to write on." in driver.words


def test_a_message_shows_for_a_while_on_the_stand_that_it_is_for(driver):
    driver.send("/Control/Message", "From B", driver.machine.name)
    driver.send("/Control/Message", "Not you", "Another")
    driver.wait()
    assert ("From B" in driver.words, "Not you" in driver.words) == (True, False)
    driver.wait(10)
    assert "From B" not in driver.words


def test_a_disk_that_fails_is_said_and_keeps_a_sign():
    driver = DrivenStand(STUDY)
    driver.stand.disk_trouble = "Ink is not being saved"
    driver.wait()
    assert driver.stand.now.message == "Ink is not being saved"
    assert "Not saving" in str(driver.stand.controls())


def test_the_picker_opens_if_no_part_fits():
    driver = DrivenStand(package(), part="Harp")
    driver.wait()
    assert (driver.stand.now.panel, "no part 'Harp'" in driver.stand.now.message) == ("parts", True)
