"""A mark from the console stays at its place in the music, and everything knows it."""

import pygame
import pytest
from msgspec.structs import replace

from scoresync.editing.journal import Journal
from scoresync.ink.marks import TABLE, Mark
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.mark_flags import MARK_COLOUR
from tests.support import scores
from tests.support.driven_stand import DrivenStand
from tests.support.editing import Library, package
from tests.support.marks import (
    BAR_57,
    map_of,
    mark_at,
    mark_offline,
    old_mark,
    put,
    study,
    study_files,
)
from tests.support.offline_score import OfflineScore
from tests.support.peers import Patch
from tests.support.pixels import box_of, screen, where
from tests.support.virtual import ensemble, opened


def added(musical_map):
    return [(each.name, each.where) for each in musical_map.added_landmarks]


def flag_in(picture):
    return box_of(where(picture, MARK_COLOUR, 2))


def test_c_is_still_at_bar_57_after_slowing_down_and_a_takeover():
    world, server, stands = ensemble(2, scores.zipped(study_files()))
    patch = Patch(world, server)
    mark_at(stands[0], "C", BAR_57)
    patch.send("/Control/Play")
    world.run(100)
    patch.send("/Renderer/Rate", 0.5)
    world.run(1)
    server.kill()
    world.run(3)
    assert [added(map_of(stand)) for stand in stands] == [[("C", "bar 57")]] * 2
    patch.send("/Renderer/GoTo", "c")
    world.run(0.5)
    assert patch.last("/External/Bar").args == [57, 1]
    assert all(flag_in(screen(stands[1], part, (640, 300))) for part in (0, 1, 2))


def test_a_mark_made_at_another_rate_or_a_moment_late_is_on_its_beat():
    offline = OfflineScore(study())
    offline.send("/Renderer/SetRates", 0, 1, 20, 0.5)
    mark_offline(offline, "C", 20 + 2 * (BAR_57 - 20) + 2.3)
    offline.send("/Renderer/Rate", 1)
    offline.send("/Renderer/GoTo", "C")
    assert offline.position == pytest.approx(BAR_57 + 1)
    assert added(study().musical_map(offline.conditions)) == [("C", "bar 57, beat 3")]


def test_a_mark_in_a_repeat_means_the_time_through_that_it_was_made_on():
    offline = OfflineScore(study())
    mark_offline(offline, "Again", 44)
    for args, position in ((("again",), 44), (("Again", 1), 24), (("Again",), 44)):
        offline.send("/Renderer/GoTo", *args)
        assert offline.position == pytest.approx(position)


@pytest.mark.parametrize(
    ("typed", "position"),
    [("A (2)", 40), ("a 2", 40), ("12 2", 42), ("bar 12 (2)", 42), ("Letter A", 20), ("m. 6", 10)],
)
def test_a_place_is_found_as_it_is_listed_or_said(typed, position):
    offline = OfflineScore(study())
    offline.send("/Renderer/GoTo", typed)
    assert offline.position == pytest.approx(position)


def test_a_mark_that_has_a_printed_ones_name_does_not_hide_it():
    offline = OfflineScore(study())
    mark_offline(offline, "A", BAR_57)
    for offline.position, nearest in ((0, 20), (170, BAR_57)):
        offline.send("/Renderer/GoTo", "A")
        assert offline.position == pytest.approx(nearest)


def test_a_mark_follows_its_bar_through_edits_and_is_kept_while_that_is_cut():
    library, offline = Library(), OfflineScore(opened(package()))
    (start,) = offline.renderer.musical_map(offline.conditions).positions_of_bar("12")[:1]
    mark_offline(offline, "Solo", start)

    def after(words):
        library.do(words)
        journal = Journal(
            offline.renderer.inner.work.key, library.journal.records, library.journal.archive
        )
        offline.conditions = replace(offline.conditions, journal=journal)
        return offline.renderer.musical_map(offline.conditions)

    longer = after("insert-bars 2 3")
    (moved,) = longer.added_landmarks
    assert start < moved.position == longer.positions_of_bar("12")[0]
    cut = after("cut 11-12")
    assert (added(cut), [mark.name for mark in cut.unplaced]) == ([], ["Solo"])
    with pytest.raises(ProtocolError, match="Solo is in a bar that is not played now"):
        offline.send("/Renderer/GoTo", "solo")
    assert added(after("undo")) == [("Solo", "bar 12")]


def test_the_players_list_has_the_mark_and_goes_there():
    driver = DrivenStand(scores.zipped(study_files()))
    mark_at(driver.server, "Coda", BAR_57)
    driver.key(pygame.K_m)
    assert [word for word in driver.words if word in ("A", "A (2)", "Coda")] == [
        "A",
        "A (2)",
        "Coda",
    ]
    driver.touch(driver.spot(f"go {float(BAR_57)!r}"))
    assert driver.now.moment.position == pytest.approx(BAR_57)


def test_a_cue_fires_at_a_mark_that_is_made_later():
    files = scores.content("<cuefile>cues.txt</cuefile>") | {"cues.txt": b"mark Gong /gong 1"}
    world, server, _ = ensemble(0, scores.zipped(files))
    patch = Patch(world, server)
    mark_at(server, "Gong", 5)
    patch.send("/Control/Play")
    world.run(4.9)
    assert not patch.all("/gong")
    world.run(1)
    assert [cue.args for cue in patch.all("/gong")] == [[1]]


def test_on_a_scrolling_score_the_flag_meets_the_playhead_at_any_duration():
    offline = OfflineScore(scores.renderer())
    mark_offline(offline, "Gong", 25)
    offline.send("/Renderer/GoTo", "gong")
    there = flag_in(offline.picture())
    assert offline.position == 25
    offline.position = 24
    assert flag_in(offline.picture())[0] > there[0]
    offline.has_ipads = False
    offline.send("/Renderer/Rate", 0.5)
    offline.send("/Renderer/GoTo", "gong")
    assert (offline.position, flag_in(offline.picture())) == (50, there)


def test_a_palindrome_shows_the_flag_only_on_the_pass_that_was_marked():
    offline = OfflineScore(scores.renderer(prefs=scores.palindrome()))
    mark_offline(offline, "Gong", 10)
    shown = []
    for offline.position in (9, 10, 90):
        shown.append(flag_in(offline.picture()))
    assert (shown[0][0] > shown[1][0], shown[2]) == (True, None)


def test_a_type_that_cannot_place_a_flag_shows_it_as_it_passes():
    offline = OfflineScore(scores.open_typed("BigClock"))
    mark_offline(offline, "Tutti", 30)
    shown = []
    for offline.position in (29, 30, 33, 35):
        shown.append(bool(flag_in(offline.picture())))
    assert shown == [False, True, True, False]


def test_a_mark_of_the_first_release_gets_its_bar_once_and_the_user_is_told():
    world, server, (stand,) = ensemble(1, scores.zipped(study_files()))
    server.send("/Renderer/SetRates", 0.0, 1.0, 20.0, 0.5)
    put(stand, old := old_mark("C", BAR_57 / 180))
    world.run(2)
    kept = stand.moment.state.ink.table(TABLE, Mark)[old.id]
    assert (kept.revision, kept.steps, added(map_of(stand))) == (2, old.steps, [("C", "bar 57")])
    assert kept.paper.startswith("bar ")
    assert "C at bar 57" in server.session_view.notice.text


def test_an_unknown_mark_is_answered_with_those_that_there_are():
    offline = OfflineScore(study())
    mark_offline(offline, "Coda", BAR_57)
    with pytest.raises(ProtocolError, match=r"no bar or mark 'code' .* are A, A \(2\), Coda$"):
        offline.send("/Renderer/GoTo", "Code")
