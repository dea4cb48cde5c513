"""Writing on the score in a browser."""

import pytest

from tests.support.browsers import PHONE, line
from tests.support.pixels import box_of, where
from tests.support.processes import eventually

RED = (210, 30, 30)


def red(page):
    return box_of(where(page.picture, RED, 40))


def writer(tab, link, layer="personal", **query):
    page = tab(link, **query)
    page.page.tap("#ink")
    page.page.select_option("#layer", layer)
    return page


def test_each_layer_reaches_its_own_readers(start_node, tab, duet):
    place = start_node(duet)
    me = writer(tab, place.link(), part=1, name="Me")
    partner, tuba = tab(place.link(), part=1), tab(place.link("viewer"), part=2)
    me.touch(line((400, 300), (500, 300)))
    me.page.select_option("#layer", "part")
    me.touch(line((600, 400), (700, 400)))
    assert eventually(lambda: red(partner) and red(partner)[2] > 690 and red(partner))[0] >= 598
    assert (red(me)[0], red(tuba)) == (pytest.approx(400, abs=2), None)
    leader = writer(tab, place.link("conductor").replace("console", ""), "everyone", part=0)
    leader.touch(line((800, 200), (900, 200)))
    assert eventually(lambda: red(tuba))[0] == pytest.approx(800, abs=2)


def test_a_mark_keeps_to_its_music_on_any_screen_and_after_a_restart(
    start_node, tab, duet, tmp_path
):
    with start_node(duet, data=tmp_path / "kept") as place:
        place.pause_at(0.48)
        page = writer(tab, place.link(), "part", part=1)
        x = where(page.picture[300], (0, 0, 0), 100).argmax() + 2
        page.touch(line((x, 250), (x, 350)))
        eventually(lambda: place.marks and len(place.marks[0].steps) == 12)
    again = start_node(duet, data=tmp_path / "kept")
    again.pause_at(0.49)
    phone = tab(again.link(), PHONE, part=1)
    left, top, right, _ = eventually(lambda: red(phone))
    ruled = where(phone.picture[top - 9], (0, 0, 0), 140).argmax()
    assert (left + right) / 2 == pytest.approx(ruled + 1, abs=2)


def test_text_highlighter_eraser_and_undo_on_a_page(start_node, tab, book):
    place = start_node(book)
    page = writer(tab, place.link())

    def tools():
        return sorted(mark.tool for mark in place.marks)

    page.page.tap("[data-tool=highlighter]")
    page.touch(line((400, 500), (600, 500)))
    page.page.tap("[data-tool=text]")
    page.touch([(400, 200)])
    page.page.fill("#words", "<i>rit.")
    page.page.press("#words", "Enter")
    eventually(lambda: tools() == ["highlighter", "text"] and red(page))
    page.page.tap("[data-tool=eraser]")
    page.touch(line((420, 120), (420, 260)))
    eventually(lambda: tools() == ["highlighter"] and not red(page))
    page.page.tap("#undo")
    eventually(lambda: tools() == ["highlighter", "text"])
    place.send("/Renderer/NextPage")
    eventually(lambda: not red(page))
    for _ in range(2):
        page.page.tap("#undo")
    eventually(lambda: tools() == [])
