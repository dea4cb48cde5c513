"""A rehearsal in browsers."""

from xml.etree.ElementTree import fromstring

from scoresync.notation.musicxml.reader import read_musicxml
from tests.support.browsers import LAPTOP
from tests.support.editing import SLIPWAY
from tests.support.processes import eventually
from tests.support.web_node import Caller

FIND = """screen.touchable().filter((leaf) => leaf.opacity > 0 && leaf.node.action?.endsWith(`{}`))
    .map(({{frame, node}}) => [frame.x + node.width / 2, frame.y + node.height / 2])[0]"""


def tap(page, words):
    page.touch([page.until(FIND.format(words))])


def commands(place):
    return [
        " ".join(c.record.words) for c in place.node.session_view.journal.archive.version.listed()
    ]


def test_a_leader_taps_and_types_and_the_archivist_keeps_the_versions(start_node, tab):
    place = start_node(SLIPWAY)
    leader = tab(place.link("leader"), part=1, name="<b>Ines</b>")
    console = tab(place.link("archivist"), LAPTOP)
    tap(leader, "pick p1m2n1")
    tap(leader, '"down-bow"]')
    leader.page.keyboard.press("g")
    eventually(lambda: commands(place) == ["add p1m2n1 down-bow", "insert p1m2n1 g"])
    console.says("<b>Ines</b>", "#commands")
    console.page.click("#commands .pending")
    console.page.click("#validate")
    console.until("!document.querySelector('#commands .pending')")
    console.page.select_option("#by-family", "bowings")
    console.page.fill("#version-name", "Bowings")
    console.page.click("#filter-into")
    console.says("Bowings", "#version-list")
    with console.page.expect_download() as download:
        console.page.click("#version-list li:has-text('Bowings') a:text('MusicXML')")
    figures = read_musicxml(fromstring(download.value.path().read_bytes())).bars[1].cells[0].figures
    assert [[marker.name for marker in figure.markers] for figure in figures] == [["down-bow"], []]
    console.page.click("summary")
    console.page.fill("#ensemble", "unlisted = 3")
    console.page.click("#save-ensemble")
    console.says("Expected `str`", "#ensemble-news")
    console.page.click("#execution")
    leader.until("!Object.keys(screen.showing.scene.keys).length")


def test_an_edit_made_while_the_server_is_away_arrives_once(start_node, tab, tmp_path):
    with start_node(SLIPWAY, data=tmp_path / "kept") as place:
        page, port = tab(place.link(), part=1), place.node.config.web_port
        tap(page, "pick p1m2n1")
        page.until("screen.showing.scene.keys.u")
    tap(page, '"accent"]')
    again = start_node(SLIPWAY, data=tmp_path / "kept", web_port=port)
    eventually(lambda: commands(again) == ["add p1m2n1 accent"])
    page.until("JSON.parse(localStorage.edits).edits.length === 0")


def test_the_server_holds_a_page_to_its_link(start_node):
    place = start_node(SLIPWAY)
    for role, cause in (("viewer", "only watches"), ("player", "may not change bars")):
        caller = Caller(place.link(role), part="1")
        caller.send("edit", token="a" * 10, words=["cut", "2"], part=1)
        assert cause in caller.hears("answer")["error"]
    assert commands(place) == []
