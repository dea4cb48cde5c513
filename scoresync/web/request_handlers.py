"""Does what a page asks, if its role allows."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress

from msgspec.structs import asdict, replace

from scoresync.errors import ScoresyncError
from scoresync.ink import eraser
from scoresync.ink.console_marks import lacks_place, placed_now
from scoresync.ink.marks import Mark, Reader, score_key
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.osc import Message
from scoresync.protocol.roles import CONDUCTING, link_key
from scoresync.protocol.sync import Answer, Ask, Listing
from scoresync.renderer.abilities.editing import work_of
from scoresync.scene.actions import POINT, message_of
from scoresync.scene.nodes import Group, Node
from scoresync.web import requests
from scoresync.web.browser_socket import BrowserSocket, packed

_ONLY_WATCHES = "This address only watches. Ask for the players' link, or the conductor's."
_FOR_CONDUCTOR = "Only the conductor's link may do that."


def obey(node: NodeThread, browser: BrowserSocket, request: requests.Request) -> None:
    """Raises ScoresyncError to refuse it."""
    if isinstance(request, requests.Edit):
        _edit(node, browser, request)
        return
    if browser.role == "viewer":
        raise ScoresyncError(_ONLY_WATCHES)
    if isinstance(request, requests.Act):
        outgoing, listing = _action(browser, request), node.session_view.states[-1].listing
        renderer = listing and node.packages.renderer(listing)
        if renderer and renderer.is_conducted and browser.role not in CONDUCTING:
            raise ScoresyncError(_FOR_CONDUCTOR)
        if outgoing:
            _send(node, outgoing)
    elif isinstance(request, requests.Write):
        _write(node, browser, request)
    elif isinstance(request, requests.Erase):
        _erase(node, browser, request)
    elif browser.role not in CONDUCTING:
        raise ScoresyncError(_FOR_CONDUCTOR)
    elif isinstance(request, requests.Command):
        address = request.address
        if not address.startswith(("/Control/", "/Renderer/")) and address != "/Server/LoadRequest":
            raise ScoresyncError(f"A page cannot send {address}.")
        _send(node, Message(address, request.args))
    elif isinstance(request, requests.Watch):
        browser.is_console, browser.criteria = True, request.criteria


def _edit(node: NodeThread, browser: BrowserSocket, edit: requests.Edit) -> None:
    """The primary judges it, by the link that this page came in with."""
    loop, secret = asyncio.get_running_loop(), node.session_view.states[-1].link_secret

    def answered(answer: Answer) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(browser.send, packed("answer", **asdict(answer)))

    if browser.role == "viewer":
        answered(Answer(edit.token, "this address only watches"))
        return
    name, key = browser.show.name if browser.show else "", link_key(secret, browser.role)
    ask = Ask(edit.token, edit.words, name or browser.role, str(edit.part), key=key, work=edit.work)
    node.ask(ask, answered)


def _send(node: NodeThread, outgoing: Message) -> None:
    node.send(outgoing.address, *outgoing.args)


def _action(browser: BrowserSocket, act: requests.Act) -> Message | None:
    """A player may do what the score offers on that very screen, and nothing else."""
    is_offered = any(
        act.action in (*(scene.turns or ()), *dict(scene.keys).values())
        or _offers(scene.nodes, act.action)
        for scene in reversed(browser.scenes)
    )
    verb = POINT if act.point else "send " if act.value is None else "slide "
    if is_offered and act.action.startswith(verb):
        outgoing = message_of(
            act.action, *(act.point or (() if act.value is None else (act.value,)))
        )
        if outgoing.family == "Renderer" or browser.role in CONDUCTING:
            return outgoing
    if act.point:
        return None  # what was under the pointer has gone
    raise ScoresyncError("The score does not offer that to this stand.")


def _offers(nodes: Iterable[Node], action: str) -> bool:
    return any(
        node.action == action or (isinstance(node, Group) and _offers(node.children, action))
        for node in nodes
    )


def _write(node: NodeThread, browser: BrowserSocket, write: requests.Write) -> None:
    # Refused or not, the page need not send it again.
    browser.send(packed("receipt", number=write.number))
    state, name = node.session_view.states[-1], browser.show.name if browser.show else ""
    listings = (each for each in (state.listing, *state.set_list) if each)
    listing = next((each for each in listings if score_key(each.identity) == write.score), None)
    if listing is None:
        raise ScoresyncError("That ink is for a score which is no longer in the set list.")
    marks = [
        m if m.tool == "erased" or m.layer != "personal" else replace(m, owner=name)
        for m in write.marks
    ]
    marks = [Mark(mark.id) if mark.tool == "erased" else mark for mark in marks]
    for mark in marks:
        if not (
            _may_change(browser, mark) and _may_change(browser, node.ink.find(listing, mark.id))
        ):
            raise ScoresyncError("A player writes for themselves or for their own part.")
    node.ink.put(listing, _with_places(node, listing, marks))


def _with_places(node: NodeThread, listing: Listing, marks: list[Mark]) -> list[Mark]:
    """A console knows the position of a new rehearsal mark, and only a node knows its bar."""
    moment, renderer = node.session_view.at(node.clock()), node.packages.renderer(listing)
    is_open = moment.state.listing == listing and moment.state.timeline.duration > 0
    if not (renderer and is_open and any(map(lacks_place, marks))):
        return marks
    musical_map = renderer.musical_map(moment.conditions)
    return [placed_now(mark, musical_map) if lacks_place(mark) else mark for mark in marks]


def _erase(node: NodeThread, browser: BrowserSocket, stroke: requests.Erase) -> None:
    state = node.session_view.states[-1]
    listing: Listing | None = state.listing
    if listing and browser.show and browser.view:
        reader, line = Reader(browser.show.name, browser.view.part), (stroke.start, stroke.end)
        seen = list(filter(reader.sees, node.ink.marks(state)))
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


def _may_change(browser: BrowserSocket, mark: Mark | None) -> bool:
    if mark is None or mark.tool == "erased":
        return True
    if mark.layer == "personal":
        return (
            browser.show is not None and mark.owner == browser.show.name and mark.tool != "landmark"
        )
    is_own_part = (
        mark.layer == "part" and browser.view is not None and mark.part == browser.view.part
    )
    return browser.role in CONDUCTING or (is_own_part and mark.tool != "landmark")
