from functools import partial

import pygame
import pytest

from scoresync.ink.overlay import inked
from scoresync.renderer.conditions import Conditions, Pick, View
from scoresync.scene.nodes import Glyph, Path, Spot, Text
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from scoresync.score_types.notation.edit_overlay import PENDING
from tests.support.driven_stand import DrivenStand
from tests.support.editing import Library, package
from tests.support.virtual import opened


def leaves(scene, instant=None):
    return [p for p in place(scene, instant or Instant(0), hidden=True) if p.opacity > 0]


def centre(driver, words):
    """Of whatever has these words in its action."""
    leaf = next(p for p in leaves(driver.scene()) if p.node.action.endswith(words))
    return leaf.frame.x + leaf.node.width / 2, leaf.frame.y + leaf.node.height / 2


def tap(driver, words):
    driver.touch(centre(driver, words))


def commands(driver):
    return [c.record.words for c in driver.server.session_view.journal.archive.version.listed()]


def scene_of(library, view):
    renderer = opened(package())
    journal = type(library.journal)(
        renderer.inner.work.key, library.journal.records, library.journal.archive
    )
    return renderer.scene(Conditions(renderer.duration, journal=journal), view)


def test_a_note_and_a_symbol_are_tapped_and_a_second_tap_takes_it_away():
    driver = DrivenStand(package(), part="1")
    tap(driver, "pick p1m2n2")
    tap(driver, '"add", "$", "up-bow"]')
    tap(driver, '"delete", "$", "up-bow"]')
    tap(driver, "p1m2n2 crescendo")
    tap(driver, "pick p1m3n2")
    assert commands(driver) == [
        ("add", "p1m2n2", "up-bow"),
        ("delete", "p1m2n2", "up-bow"),
        ("addh", "crescendo", "p1m2n2", "p1m3n2"),
    ]
    assert any(
        getattr(p.node, "colour", None) == PENDING
        for p in leaves(driver.scene())
        if p.frame.y < 300
    )
    driver.key(pygame.K_SPACE)
    tap(driver, "pick p1m2n2")
    assert (driver.motion, driver.stand.view.pick) == ("playing", None)


def test_notes_are_typed_faster_than_they_are_answered():
    driver = DrivenStand(package(), part="1", alone=True, role="conductor")
    tap(driver, "pick p1m1n2")
    scene = driver.scene()
    driver.inputs._scene = lambda: scene
    for letter in "e4f+A":
        driver.inputs.handle(pygame.Event(pygame.KEYDOWN, key=0, mod=0, unicode=letter))
    driver.wait()
    work, archive = driver.now.renderer.inner.work, driver.machine.session_view.journal.archive
    figures = work.edited_score(archive.version).score.bars[0].cells[0].figures[2:]
    assert [(f.value * 8, [h.pitch for h in f.heads]) for f in figures] == [
        (1, [(37, 0)]),
        (1, [(38, 1), (40, 0)]),
    ]


@pytest.mark.parametrize(
    ("role", "offered", "withheld"),
    [
        ("player", "stringsUpBow", "Notes"),
        ("leader", "Notes", "Bars"),
        ("conductor", "Bars", "Ped."),
        ("viewer", "100%", "Undo"),
    ],
)
def test_the_palette_fits_the_role_and_the_instrument(role, offered, withheld):
    view = View(1024, 768, int(role != "viewer"), pick=Pick("p1m1n1", "A", role))
    nodes = [p.node for p in leaves(scene_of(Library(), view)) if isinstance(p.node, Text | Glyph)]
    looks = {getattr(node, "text", None) or node.name for node in nodes if getattr(node, "text", 1)}
    assert (offered in looks, withheld in looks) == (True, False)


def test_a_player_on_the_full_score_is_told_how_to_write():
    scene = scene_of(Library(), View(1024, 768, 0, pick=Pick("p1m1n1", "A", "player")))
    texts = [p.node.text for p in leaves(scene) if isinstance(p.node, Text)]
    assert any(text.endswith("bar 1: choose your part to write in it") for text in texts)


def test_an_edit_redraws_its_own_line_and_moves_no_other():
    def lines(scene):
        return [row.children[0].children[1] for row in scene.nodes if row.id.startswith("line")]

    library, view = Library(), View(1024, 768, 1)
    before = lines(scene_of(library, view))
    library.do("insert p1m2n1 C#5/8")
    after = lines(scene_of(library, view))
    assert [old is new for old, new in zip(before, after, strict=True)] == [False] + [True] * (
        len(after) - 1
    )


def test_ink_follows_its_note_through_a_cut_and_to_another_screen():
    driver = DrivenStand(package(), part="1")
    driver.key(pygame.K_w)
    x, y = centre(driver, "pick p1m6n1")
    driver.touch((x, y - 9), (x + 9, y))
    marks, library = list(driver.ink.marks(driver.now.moment.state)), Library()
    library.do("cut 2-3")
    shown = leaves(inked(scene_of(library, View(700, 1100, 1)), marks))
    ink = next(p for p in shown if isinstance(p.node, Path) and p.node.id == marks[0].id)
    spot = next(p for p in shown if isinstance(p.node, Spot) and p.node.paper == "p1m6n1")
    near = partial(pytest.approx, abs=1.5)
    middle = (spot.frame.x + spot.node.width / 2, spot.frame.y + spot.node.height / 2)
    assert (ink.frame.x, ink.frame.y + 8) == near(middle)
    assert middle != near((x, y))
    driver.stand.act("ink eraser")
    driver.touch(centre(driver, "pick p1m6n2"), (x, y - 5))
    assert [mark.tool for mark in driver.ink.marks(driver.now.moment.state)] == ["erased"]
