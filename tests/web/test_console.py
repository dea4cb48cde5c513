import base64
import json

import pytest

from scoresync.renderer.mark_flags import MARK_COLOUR
from tests.support import scores
from tests.support.browsers import LAPTOP, PHONE
from tests.support.marks import study_files
from tests.support.processes import eventually
from tests.support.sockets import UdpPatch
from tests.support.web_node import Caller
from tests.web.conftest import DEMOS

DROP = """([name, data]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def drop(console, name, data):
    console.page.evaluate(DROP, [name, base64.b64encode(data).decode()])


def test_transport_duration_and_marks(start_node, tab, duet):
    place = start_node(duet)
    console = tab(place.link("conductor"), LAPTOP)
    page = console.page
    page.fill("#duration", "3:20")
    page.press("#duration", "Enter")
    console.says("3:20", "#length")
    page.locator("#slider").fill("50")
    console.says("0:50", "#position")
    eventually(lambda: place.moment.position == 50)
    page.click("text=Mark here")
    page.click("#toggle")
    eventually(lambda: place.moment.position > 50)
    page.click("#toggle")
    eventually(lambda: place.moment.motion == "paused")
    page.click("#reset")
    eventually(lambda: place.moment.position == 0)
    page.click("#landmarks >> text=0:50")
    eventually(lambda: place.moment.position == pytest.approx(50))
    page.click("[aria-label='Remove A']")
    eventually(lambda: not place.marks)
    page.click("#cue-green")
    eventually(lambda: place.state.cue and place.state.cue[0] == "Green")


def test_a_mark_is_at_its_bar_on_every_page_after_slowing_down(start_node, tab, tmp_path):
    place = start_node(scores.package(tmp_path / "study.dsz", study_files()))
    console = tab(place.link("conductor"), LAPTOP)
    page = console.page

    def go_to(words, clock):
        page.fill("#place", words)
        page.press("#place", "Enter")
        console.says(clock, "#position")

    go_to("57", "2:12")
    page.fill("#mark-name", "C")
    page.click("text=Mark here")
    console.says("bar 57", "#landmarks")
    page.fill("#mark-name", "c")
    page.click("text=Mark here")
    console.says("There is a mark c already", "#toast")
    place.send("/Renderer/SetRates", 0.0, 1.0, 100.0, 0.5)
    console.says("4:20", "#length")
    go_to("1", "0:00")
    go_to("C", "2:44")
    assert [mark.text for mark in place.marks] == ["C"]
    stand = Caller(place.link(), part="1")
    eventually(lambda: json.dumps(list(MARK_COLOUR)) in json.dumps(stand.all("scene")))


def test_the_table_of_devices_and_a_message_to_one_stand(start_node, tab, duet):
    place = start_node(duet)
    other = start_node(follows=place, name="Laptop")
    oboe, tuba = (tab(place.link(), PHONE, part=name, name=name) for name in ("Oboe", "Tuba"))
    console = tab(other.link("conductor"), PHONE)
    with UdpPatch(place.node.config.port):
        for words in ("Server", "Laptop", "Patch", "Tuba"):
            console.says(words, "#devices")
    row = console.page.locator("#devices tr", has_text="Oboe")
    eventually(lambda: row.inner_text().split()[-1] == "Yes" and row.inner_text().count(" ms") == 2)
    console.page.select_option("#recipient", "Tuba")
    console.page.fill("#message-text", "Softer")
    console.page.press("#message-text", "Enter")
    tuba.says("Softer", "#note")
    assert not oboe.page.is_visible("#note")
    assert console.ask("document.documentElement.scrollWidth") == PHONE[0]


def test_a_dropped_score_joins_the_set_list_and_is_loaded_with_its_options(start_node, tab, duet):
    place = start_node(duet)
    other = start_node(follows=place)
    console = tab(other.link("conductor"), LAPTOP)
    drop(console, "board.dsz", (DEMOS / "talkingboard.dsz").read_bytes())
    console.says("Added")
    console.page.click("#set-list >> text=Load")
    eventually(lambda: place.state.listing.identity.type == "TalkingBoard" and place.renderer)
    console.page.fill("#options input", "2")
    console.page.press("#options input", "Enter")
    eventually(lambda: place.moment.conditions.options == (2,))


def test_a_dropped_file_that_cannot_be_played_changes_nothing(start_node, tab, duet):
    place = start_node(duet)
    console = tab(place.link("conductor"), LAPTOP)
    drop(console, "torn.dsz", scores.zipped(scores.content(files={})))
    console.says("score.png")
    assert len(place.state.set_list) == 1


def test_a_viewer_who_switches_the_buttons_on_still_cannot_conduct(start_node, tab, duet):
    place = start_node(duet)
    console = tab(place.link("viewer") + "console", LAPTOP)
    assert console.page.is_disabled("#toggle")
    console.ask("session.link.role = 'conductor'")
    console.page.click("#toggle")
    console.says("only watches")
    drop(console, "more.dsz", (DEMOS / "radar.dsz").read_bytes())
    console.says("Only the conductor")
    assert (place.moment.motion, len(place.state.set_list)) == ("stopped", 1)


def test_the_conductor_sets_the_rate_and_goes_to_a_mark_and_a_player_only_looks(start_node, tab):
    place = start_node(DEMOS / "quartet.dsz")
    console, written = tab(place.link("conductor"), LAPTOP), place.state.timeline.duration
    console.page.click("#slower")
    console.page.fill("#place", "A")
    console.page.press("#place", "Enter")
    eventually(lambda: place.moment.position == pytest.approx(8 * 240 / 104 / 0.98))
    stand = tab(place.link(), PHONE, part=0)
    stand.ask("session.link.send('act', {action: 'send [\"/Renderer/Faster\"]'})")
    stand.says("Only the conductor")
    before = stand.picture
    stand.page.keyboard.press("PageDown")
    eventually(lambda: (stand.picture != before).mean() > 0.05)
    stand.page.keyboard.press("Escape")
    eventually(lambda: (stand.picture == before).all())
    assert place.state.timeline.duration == pytest.approx(written / 0.98)
