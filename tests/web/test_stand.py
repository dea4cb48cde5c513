"""The page on a stand, in a performer's hands."""

import pytest

from scoresync.net.keys import Key
from scoresync.score_types.rodinia.conducting import controls_at
from tests.rig.test_keys import WORDS, certificate
from tests.support import scores
from tests.support.browsers import PHONE, PLAIN_HOST, line
from tests.support.processes import eventually
from tests.web.conftest import DEMOS


def test_a_part_is_chosen_once_and_is_there_after_a_reload(start_node, tab, duet):
    place = start_node(duet)
    page = tab(place.link(), PHONE)
    page.page.tap("#parts >> text=Tuba")
    page.until("screen.showing.part === 2")
    place.send("/Control/Seek", 0.5)
    place.send("/Control/Play")
    page.page.reload()
    page.ready().until("session.moment().motion === 'playing'")
    before, shown, after = (
        place.moment.position,
        page.ask("session.moment().position"),
        place.moment.position,
    )
    assert before >= 200 and before - 0.05 < shown < after + 0.05
    assert (page.ask("screen.showing.part"), page.page.is_visible("#picker")) == (2, False)
    page.touch(line((200, 200), (200, 500)))
    page.until("screen.showing.part === 1")


def test_a_part_that_is_not_there_is_named(start_node, tab, duet):
    page = tab(start_node(duet).link(), part="harp")
    page.says("no part \u201charp\u201d", "#picker")
    assert page.ask("screen.showing.part") == 0


def test_pedals_and_swipes_turn_pages_for_a_player_and_not_for_a_viewer(start_node, tab, book):
    place = start_node(book)

    def half_pages():
        return place.state.board.table("places", int).get("0", 0)

    page = tab(place.link())
    for key in ("ArrowRight", "PageDown", "Space", "ArrowUp"):
        page.page.keyboard.press(key)
    eventually(lambda: half_pages() == 2)
    eventually(lambda: page.picture[300, 512].tolist() == [255, 255, 215])
    page.touch(line((300, 300), (700, 310)))
    eventually(lambda: half_pages() == 1)
    viewer = tab(place.link("viewer"))
    viewer.page.keyboard.press("ArrowRight")
    viewer.says("only watches")
    assert half_pages() == 1


def test_rodinia_is_conducted_with_two_fingers_at_once(start_node, tab):
    place = start_node(DEMOS / "rodinia.dsz")
    page = tab(place.link(), part=6)
    bars = page.ask(
        "screen.touchable().filter(l => l.node.action?.startsWith('slide')).reverse()"
        ".map(({frame: f, node: n}) => [f.x + f.cos * n.width / 2, f.y, f.y + f.cos * n.height])"
    )

    def drag(bar, value):
        x, top, foot = bars[bar]
        return line((x, (top + foot) / 2), (x, foot - value * (foot - top)))

    def controls():
        now = controls_at(place.moment.conditions, 1, 10_000)
        return now.dynamic, now.rate

    page.touch(drag(2, 0.9), drag(3, 0.2))
    eventually(lambda: controls() == pytest.approx((0.9, 0.2), abs=0.02))


def test_cue_lights_the_count_in_and_dark_mode(start_node, tab, duet):
    place = start_node(duet)
    page = tab(place.link(), part=1)
    place.send("/Control/CueLightRed")
    page.page.wait_for_selector("#cue.red")
    place.send("/Control/CountIn", 20)
    page.says("19", "#count")
    page.page.tap("#dark")
    eventually(lambda: page.picture[300, 900].max() < 40)
    page.page.tap("#full-screen")
    page.until("!!document.fullscreenElement")


def test_on_plain_http_a_video_plays_to_keep_the_screen_on(start_node, tab, duet):
    page = tab(start_node(duet).link().replace("127.0.0.1", PLAIN_HOST), part=1)
    assert page.ask("[isSecureContext, 'wakeLock' in navigator]") == [False, False]
    page.until("document.getElementById('awake').currentTime > 0")
    assert not page.ask("document.getElementById('awake').paused")


def test_names_titles_and_messages_stay_text(start_node, tab, tmp_path):
    markup = "<b id=made>x</b>"
    escaped = markup.replace("<", "&lt;")
    files = dict.fromkeys(("score.png", "scoreA.png"), scores.plain(900, 99))
    content = scores.content("<part>scoreA.png</part>", files=files, name=escaped, composer=escaped)
    place = start_node(scores.package(tmp_path / "odd.dsz", content), name=markup)
    stand, console = tab(place.link(), name=markup), tab(place.link("conductor"))
    place.send("/Control/Message", markup)
    for where in ("#title", "#composer", "#note"):
        stand.says(markup, where)
    for where in ("#title", "#set-list", "#devices", "#recipient"):
        console.says(markup, where)
    assert [page.page.locator("#made").count() for page in (stand, console)] == [0, 0]


def test_under_a_key_and_https_a_trimmed_page_draws_and_runs_behind(
    start_node, tab, duet, tmp_path
):
    place = start_node(duet, key=Key(WORDS), certificate=certificate(tmp_path / "site.pem"))
    page = tab(place.link(), part=1, trim=1500)
    assert page.ask("location.protocol") == "https:"
    place.send("/Control/Play")
    page.until("session.moment().motion === 'playing'")
    before, shown = place.moment.position, page.ask("session.moment().position")
    assert before - 0.05 < shown + 1.5 < place.moment.position + 0.05
