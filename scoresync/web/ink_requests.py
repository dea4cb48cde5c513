"""A page writes and erases."""

import asyncio
from contextlib import suppress

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.ink import eraser
from scoresync.ink.console_marks import lacks_place, placed_now
from scoresync.ink.ink_set import SeenInk
from scoresync.ink.marks import Mark, Reader, edition_key, score_key
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.roles import CONDUCTING
from scoresync.protocol.sync import Listing
from scoresync.renderer.abilities.editing import work_of
from scoresync.web import requests
from scoresync.web.browser_socket import BrowserSocket, packed


def write_marks(node: NodeThread, browser: BrowserSocket, write: requests.Write) -> None:
    """The page keeps its marks until a receipt says that a disk has them, or they are refused."""
    loop = asyncio.get_running_loop()

    def saved(is_saved: bool) -> None:
        receipt = packed("receipt", number=write.number, isUnsaved=not is_saved)
        with suppress(RuntimeError):  # the gateway has closed
            loop.call_soon_threadsafe(browser.send, receipt)

    try:
        _put(node, browser, write)
    except ScoresyncError:
        browser.send(packed("receipt", number=write.number))
        raise
    node.ink.when_saved(saved)


def _put(node: NodeThread, browser: BrowserSocket, write: requests.Write) -> None:
    state, name = node.session_view.states[-1], browser.show.name if browser.show else ""
    listings = (each for each in (state.listing, *state.set_list) if each)
    listing = next((each for each in listings if write.score in _keys(each)), None)
    if listing is None and not node.ink.knows(write.score):
        raise ScoresyncError(
            "Some ink from this page was not kept: it is for a score that this server lacks."
        )
    edition, is_open = listing or write.score, listing is not None and listing == state.listing
    marks = [
        m if m.tool == "erased" or m.layer != "personal" else replace(m, owner=name)
        for m in write.marks
    ]
    marks = [Mark(mark.id) if mark.tool == "erased" else mark for mark in marks]
    for mark in marks:
        for version in (mark, node.ink.find(edition, mark.id)):
            if not _may_change(browser, version, is_open=is_open):
                raise ScoresyncError("A player writes for themselves or for their own part.")
    node.ink.put(edition, _with_places(node, listing, marks) if listing else marks)


def _keys(listing: Listing) -> tuple[str, str]:
    """A page of release 0.1.0 may still hold marks under the second."""
    return edition_key(listing.digest, listing.index), score_key(listing.identity)


def _with_places(node: NodeThread, listing: Listing, marks: list[Mark]) -> list[Mark]:
    """A console knows the position of a new rehearsal mark, and only a node knows its bar."""
    moment, renderer = node.session_view.at(node.clock()), node.packages.renderer(listing)
    is_open = moment.state.listing == listing and moment.state.timeline.duration > 0
    if not (renderer and is_open and any(map(lacks_place, marks))):
        return marks
    musical_map = renderer.musical_map(moment.conditions)
    return [placed_now(mark, musical_map) if lacks_place(mark) else mark for mark in marks]


def erase_marks(node: NodeThread, browser: BrowserSocket, stroke: requests.Erase) -> None:
    state = node.session_view.states[-1]
    listing: Listing | None = state.listing
    if listing and browser.show and browser.view:
        reader, line = Reader(browser.show.name, browser.view.part), (stroke.start, stroke.end)
        seen = SeenInk(node.ink.marks(state), reader)
        touched = eraser.touched(seen, stroke.paper, stroke.size, *line)
        renderer = node.packages.renderer(listing)
        if work_of(renderer) and browser.scenes:
            instant = node.session_view.at(node.clock()).instant
            touched = eraser.touched_on(browser.scenes[-1], instant, seen, stroke.paper, *line)
        gone = [mark for mark in touched if _may_change(browser, mark)]
        if gone:
            node.ink.put(listing, [Mark(mark.id) for mark in gone])
            browser.send(packed("erased", marks=gone))
        elif touched:
            raise ScoresyncError("That mark is for everyone: only the conductor can erase it.")


def _may_change(browser: BrowserSocket, mark: Mark | None, *, is_open: bool = True) -> bool:
    """Which part a page had of a score that has been closed since is no longer known."""
    if mark is None or mark.tool == "erased":
        return True
    if mark.layer == "personal":
        return (
            browser.show is not None and mark.owner == browser.show.name and mark.tool != "landmark"
        )
    is_own_part = mark.layer == "part" and (
        not is_open or (browser.view is not None and mark.part == browser.view.part)
    )
    return browser.role in CONDUCTING or (is_own_part and mark.tool != "landmark")
