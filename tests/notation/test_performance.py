"""Notation on the stands: pages that turn, the conductor's commands, and notation from a patch."""

from functools import cache

import numpy as np
import pygame
import pytest

from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.conditions import Conditions, View
from scoresync.scene.nodes import Glyph, Text
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from scoresync.score_types.notation.overlays import DIVIDER
from tests.support import scores
from tests.support.driven_stand import DrivenStand
from tests.support.music import musicxml, note
from tests.support.offline_score import OfflineScore
from tests.support.peers import Patch
from tests.support.pixels import alike, box_of, picture, screen, where
from tests.support.virtual import ensemble

# Each bar lasts 2 s, and carries its own number as a word. Bars 11 to 30 are repeated.
_SIGNS = {11: r'\repeatBegin \mark<"A">', 31: r'\repeatEnd \mark<"B">'}
_BARS = " ".join(rf'{_SIGNS.get(n, "")} \text<"b{n}"> c d e f' for n in range(1, 61))
STUDY = rf'{{[\meter<"4/4"> \tempo<"", "1/4=120"> {_BARS}], [{"g/1 " * 60}]}}'
ORDER = [*range(1, 31), *range(11, 61)]


def content(text=STUDY):
    return scores.typed("Notation", None, {"music": text.encode()})


@cache
def study():
    return scores.open_content(content()).renderers[0]


def leaves(renderer, position, view, conditions=None):
    conditions = (conditions or Conditions(renderer.duration)).around(
        position, renderer.scene_seconds
    )
    return place(renderer.scene(conditions, view), Instant(position))


def bars_in_view(shown):
    """Each bar's word, with its place."""
    texts = (leaf for leaf in shown if isinstance(leaf.node, Text) and leaf.node.text[1:].isdigit())
    return [(int(t.node.text[1:]), t.frame.x, t.frame.y) for t in texts if t.node.text[0] == "b"]


def cursor_of(shown):
    (cursor,) = (leaf for leaf in shown if leaf.node.id == "cursor")
    return cursor


def heads(offline, part):
    shown = leaves(offline.renderer, 0, View(1024, 768, part), offline.conditions)
    return [
        (x.frame.x, x.frame.y)
        for x in shown
        if isinstance(x.node, Glyph) and "notehead" in x.node.name
    ]


@pytest.mark.parametrize(
    "view",
    [
        View(1024, 768, 1),
        View(390, 500, 1),
        View(700, 200, 1),
        View(1024, 768, 0),
        View(900, 330, 0),
        View(1024, 768, 1, switches=frozenset({"one line"})),
    ],
    ids=str,
)
def test_the_cursor_is_on_its_bar_and_the_next_is_in_view_through_repeats(view):
    for index, bar in enumerate(ORDER):
        shown = leaves(study(), 2 * index + 0.01, view)
        cursor = cursor_of(shown)
        x, y = cursor.frame.x, cursor.frame.y + cursor.node.height / 2
        assert min(bars_in_view(shown), key=lambda b: abs(b[1] - x) + abs(b[2] - y))[0] == bar
        later = {number for number, _, _ in bars_in_view(leaves(study(), 2 * index + 1.2, view))}
        assert set(ORDER[index + 1 : index + 2]) <= later


def test_a_parts_divider_moves_down_and_the_full_scores_across():
    def dividers(part, positions):
        return [box_of(where(picture(study(), at, (640, 480), part), DIVIDER)) for at in positions]

    (left, top, right, bottom), lower = dividers(1, (20, 36))
    assert (left, right, bottom - top, lower[1] > top) == (0, 640, 2, True)
    (left, top, right, bottom), further = dividers(0, (3, 7))
    assert (right - left, bottom - top > 100, further[0] > left) == (2, True, True)


def test_a_rate_holds_from_here_on_without_a_jump_and_outlasts_a_takeover():
    world, server, stands = ensemble(2, scores.zipped(content()))
    patch = Patch(world, server)
    patch.send("/Control/Play")
    world.run(10)
    start = world.now - stands[0].position
    patch.send("/Renderer/Rate", 2.0)
    world.run(3)
    server.kill()
    world.run(3)
    assert world.now - stands[1].position == pytest.approx(start, abs=0.002)
    assert stands[1].moment.state.timeline.duration == pytest.approx(85, abs=0.05)
    told = patch.all("/External/Bar")
    assert [each.args for each in told] == [[bar, 1] for bar in range(1, 12)]
    assert np.diff([each.time for each in told])[[0, 6]] == pytest.approx([2, 1], abs=0.02)
    late = world.player(stands[0], offset=99.0)
    world.run(1.5)
    assert alike(screen(late, 1), screen(stands[1], 1))


def test_going_to_a_bar_or_a_mark():
    offline = OfflineScore(study())
    for args, seconds in (((5,), 8), (("a",), 20), (("A", 2), 60), ((12.0,), 62), (("B",), 100)):
        offline.send("/Renderer/GoTo", *args)
        assert offline.position == pytest.approx(seconds)
    landmarks = study().musical_map(offline.conditions).landmarks
    assert [each.name for each in landmarks] == ["A", "A (2)", "B"]


def test_a_rate_curve_is_kept_at_a_reset_and_replayed():
    world, server, _ = ensemble(0, scores.zipped(content()))
    patch = Patch(world, server)

    def duration_after(address, *args):
        patch.send(address, *args)
        world.run(4)
        return server.moment.state.timeline.duration

    assert duration_after("/Renderer/Rate", 0.5) == 320
    duration_after("/Control/Play")
    conducted = duration_after("/Renderer/Rate", 1)
    assert (conducted, duration_after("/Control/Reset")) == (pytest.approx(162, abs=0.05), 320)
    curve = patch.ask("/Renderer/GetRates", answer="/External/Rates").args
    assert curve == pytest.approx([0, 0.5, 2, 1], abs=0.02)
    assert duration_after("/Renderer/ReplayRates") == pytest.approx(conducted)
    assert duration_after("/Renderer/SetRates", 0, 2, 80, 1) == 120


def test_a_fader_can_send_for_ever():
    offline = OfflineScore(study())
    offline.motion = "playing"
    for step in range(1100):
        offline.position = step / 20
        offline.send("/Renderer/Rate", 1 + step % 7 / 10)
        assert offline.position == pytest.approx(step / 20)
    assert len(offline.send("/Renderer/GetRates").for_externals[0].args) == 2000


def test_a_player_looks_ahead_alone_and_snaps_back():
    driver = DrivenStand(scores.zipped(content()), part="1", size=(640, 480))

    def first_bar():
        return min(bars_in_view(place(driver.scene(), driver.now.moment.instant)))[0]

    driver.key(pygame.K_PAGEDOWN)
    second = first_bar()
    driver.touch((500, 200), (200, 200))
    assert (1 < second < 31, first_bar() != second, driver.now.moment.position) == (True, True, 0)
    driver.key(pygame.K_ESCAPE)
    assert first_bar() == 1
    driver.key(pygame.K_SPACE)
    driver.key(pygame.K_RIGHT)
    assert (driver.motion, first_bar()) == ("playing", second)
    driver.wait(15)
    assert driver.stand.view.look is None


def test_keys_for_the_rate_and_the_list_of_marks():
    driver = DrivenStand(scores.zipped(content()))
    driver.inputs.handle(pygame.Event(pygame.KEYDOWN, key=pygame.K_MINUS, mod=0, unicode="-"))
    driver.key(pygame.K_m)
    assert driver.now.moment.state.timeline.duration == pytest.approx(160 / 0.98)
    driver.touch(driver.spot(f"go {20 / 0.98!r}"))
    assert driver.now.moment.position == pytest.approx(20 / 0.98)


def test_a_stands_own_rules_lie_over_the_sessions():
    offline = OfflineScore(study())
    plain = offline.picture(1)
    offline.send("/Renderer/Rules", "all", "insIF ALWAYS THEN StemDwn;")
    assert not alike(offline.picture(1), plain)
    assert (offline.picture(1, rules=(("own", "insIF ALWAYS THEN StemUp;"),)) == plain).all()


@pytest.fixture
def blank():
    return OfflineScore(scores.open_content(content("{[_/1], [_/1]}")).renderers[0])


def test_passages_in_each_language_extend_and_replace_a_part(blank):
    track = '<track><note PITCH="60"/></track>'
    jmsl = f'<score><measure TEMPO="100"><staff>{track}</staff></measure></score>'
    blank.send("/Renderer/Extend", 1, '\\meter<"4/4">', "c", "d", "e", "f", "g")
    blank.send("/Renderer/Extend", "Part 1", musicxml(note("C5", 16)).encode())
    blank.send("/Renderer/Upload", "more", jmsl.encode())
    blank.send("/Renderer/Extend", 1, "more")
    blank.send("/Renderer/Extend", 2, "c/1 c")
    assert (len(heads(blank, 1)), len(heads(blank, 2)), blank.conditions.duration) == (
        7,
        2,
        pytest.approx(9.6),
    )
    told = blank.send("/Renderer/Replace", 1, "\\odd(a)").for_externals
    assert (len(heads(blank, 1)), len(heads(blank, 0)), told[0].args) == (1, 3, ("\\odd",))
    blank.send("/Renderer/Restore")
    assert heads(blank, 0) == []


def test_full_lines_hold_still_as_a_part_grows(blank):
    blank.send("/Renderer/Extend", 1, '\\meter<"4/4">' + "c d e f " * 16)
    before = heads(blank, 1)
    for _ in range(9):
        blank.send("/Renderer/Extend", 1, "c/8 d e f g a b c2")
    assert set(sorted(before, key=lambda head: head[1] // 100)[:24]) <= set(heads(blank, 1))
    printed = OfflineScore(study())
    before = heads(printed, 1)
    printed.send("/Renderer/Extend", 1, "c d e f")
    assert heads(printed, 1) == before


def test_a_passage_reaches_the_stands_during_play_and_the_piece_grows():
    world, server, (stand,) = ensemble(1, scores.zipped(content('[\\meter<"4/4"> c/1 d]')))
    patch = Patch(world, server)
    patch.send("/Control/Play")
    world.run(3)
    patch.send("/Renderer/Extend", 1, "e/1 f g")
    world.run(5)
    assert (stand.moment.motion, stand.position) == ("playing", pytest.approx(8, abs=0.05))
    assert [each.args[0] for each in patch.all("/External/Bar")] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("address", "args", "cause"),
    [
        ("Extend", (1, "c d x"), "line 1, column 5"),
        ("Extend", (7, "c"), "no part '7'"),
        ("Extend", (2, "{[c], [d]}"), "it has 2 parts"),
        ("Extend", (1,), "music"),
        ("Replace", (1, bytes(2**20)), "512 KiB"),
        ("GoTo", ("Z",), "no bar or mark 'z'"),
        ("GoTo", (1, 2), "from 1 to 1"),
        ("Rate", (120,), "from 0.25 to 4"),
        ("SetRates", (5, 1), "start at 0"),
        ("Rules", ("mine", "insIF"), "mine, line 1, column 6"),
        ("Turn", (), "GoTo"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_bad_command_is_named_and_changes_nothing(address, args, cause):
    offline = OfflineScore(study())
    with pytest.raises(ProtocolError, match=cause):
        offline.send(f"/Renderer/{address}", *args)
    assert offline.conditions == Conditions(160)
