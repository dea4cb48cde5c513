"""The library, names and versions, as the console and the picker offer them."""

import pytest

from scoresync.ink.marks import Mark
from scoresync.protocol.sync import Ask
from tests.support.browsers import LAPTOP
from tests.support.editing import SLIPWAY
from tests.support.pieces import folder_of_parts, page, part_pdf, stroke
from tests.support.processes import eventually


def press(tab, words):
    tab.page.click(f"dialog button:text-is('{words}')")


def titles(place):
    return [listing.identity.name for listing in place.state.set_list]


@pytest.fixture
def quartet(tmp_path):
    return folder_of_parts(tmp_path / "Quartet")


def test_pieces_are_added_renamed_and_listed_and_are_there_next_week(
    processes, tab, quartet, tmp_path
):
    server = processes.serve("--data", tmp_path / "library")
    console = tab(size=LAPTOP).open(server.link("conductor"))
    console.says("Back up", "#library")
    console.page.set_input_files("#folder", quartet)
    console.says("Added Quartet")
    console.page.set_input_files("#file", SLIPWAY)
    console.page.click("[aria-label='Details of Slipway']")
    console.page.fill("dialog [aria-label=Title]", "<b>Encore")
    press(console, "Save names")
    console.page.click("#arrange")
    console.page.click("[aria-label='Move <b>Encore up']")
    console.until("document.querySelector('#set-list li').textContent.includes('<b>Encore')")
    console.page.fill("#list-name", "Friday")
    console.page.press("#list-name", "Enter")
    console.says("Saved Friday")
    console.page.click("[aria-label='Take Quartet out of the set list']")
    with console.page.expect_download() as download:
        console.page.click("#backup")
    processes.run("restore", download.value.path(), "--data", tmp_path / "elsewhere")
    again = processes.serve("--data", tmp_path / "elsewhere", "--set-list", "friday")
    again.says(r"Serving <b>Encore .*\nThen Quartet")


def test_replacing_asks_first_and_what_has_no_place_is_listed(start_node, tab, quartet):
    place = start_node(quartet)
    marks = stroke("part 3 page 1", 3), stroke("part 4 page 1", 4, owner="Bo")
    place.node.ink.put(place.state.listing, marks)
    first, console = place.state.listing, tab(place.link("conductor"), LAPTOP)
    part_pdf(quartet / "Cello.pdf", page("other"), page("music"))
    for answer in ("Cancel", "Replace"):
        assert place.state.listing == first
        console.page.set_input_files("#folder", quartet)
        press(console, answer)
        console.until("!document.getElementById('folder').value")
    eventually(lambda: place.state.listing != first and len(place.marks) == 1)
    console.says("1 not placed", "#pieces")
    console.page.click("[aria-label='Details of Quartet']")
    console.says("Cello, page 1 \u00b7 Bo", "dialog")
    press(console, "Use")
    eventually(lambda: place.state.listing == first and len(place.marks) == 2)
    assert titles(place) == ["Quartet"]


def test_one_corrected_part_takes_its_place_and_outlasts_a_restart(
    start_node, tab, quartet, tmp_path
):
    pages = page("cover"), page("quartet Viola 1"), page("quartet Viola 2")
    with start_node(quartet, data=tmp_path / "kept") as place:
        place.node.ink.put(place.state.listing, [stroke("part 3 page 1", 3)])
        console = tab(place.link("conductor"), LAPTOP)
        console.page.set_input_files("#file", part_pdf(tmp_path / "scan 0042.pdf", *pages))
        console.says("Replace Viola in Quartet?", "dialog")
        press(console, "Replace")
        console.says("Replaced Quartet")
    again = start_node(quartet, data=tmp_path / "kept")
    eventually(lambda: [mark.paper for mark in again.marks] == ["part 3 page 2"])
    assert (titles(again), len(again.renderer.parts)) == (["Quartet"], 5)


def test_marks_of_a_stand_without_a_name_are_claimed_and_given_back(start_node, tab, quartet):
    place = start_node(quartet)
    mark = stroke("part 3 page 1", 3, "personal", owner="Stand 7QX")
    place.node.ink.put(place.state.listing, [mark, Mark("0" * 8)])
    stand = tab(place.link())
    stand.page.fill("#name", "Zo\u00eb")
    stand.page.press("#name", "Enter")
    stand.says("1 mark on Viola", "#old-names")
    for words, owner in (("Mine", "Zo\u00eb"), ("Undo", "Stand 7QX"), ("Mine", "Zo\u00eb")):
        stand.page.tap(f"#old-names button:text-is('{words}')")
        eventually(lambda owner=owner: [each.owner for each in place.marks] == [owner])
    stand.page.tap("#edit-names")
    stand.page.tap("#names button")
    stand.page.fill("#correction", "Zoe K")
    stand.page.press("#correction", "Enter")
    eventually(lambda: [each.owner for each in place.marks] == ["Zoe K"])


def test_a_version_is_saved_loaded_merged_renamed_and_deleted(start_node, tab):
    ours, theirs = start_node(SLIPWAY), start_node(SLIPWAY)
    ours.node.ask(Ask("a" * 10, ("add", "p1m1n1", "up-bow"), "Ines", "1"), lambda _: None)
    sender, console = (tab(each.link("archivist"), LAPTOP) for each in (ours, theirs))
    sender.says("1 change", "#version-list")
    with sender.page.expect_download() as download:
        sender.page.click("a:text('Version file')")
    console.page.set_input_files("#version-file", SLIPWAY)
    console.says("not a version")
    console.page.set_input_files("#version-file", download.value.path())
    console.says("working (2) has 1 more change", "#version-news")
    console.page.click("[aria-label='More for working (2)']")
    console.page.fill("dialog input", "Guest")
    press(console, "Rename")
    console.page.click("[aria-label='More for Guest']")
    press(console, "Merge into working")
    console.says("working has 1 more change", "#version-news")
    console.page.click("[aria-label='More for Guest']")
    press(console, "Delete")
    press(console, "Delete")
    eventually(lambda: list(theirs.node.session_view.journal.archive.versions)[1:] == ["working"])
    console.says("up-bow", "#commands")
