"""Does what a page asks, if its role allows."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress

from msgspec.structs import asdict, replace

from scoresync.errors import ScoresyncError
from scoresync.ink import eraser
from scoresync.ink.marks import Mark, Reader, score_key
from scoresync.net.node_thread import Station
from scoresync.protocol.osc import Message
from scoresync.protocol.roles import CONDUCTING, link_key
from scoresync.protocol.sync import Answer, Ask, Listing
from scoresync.scene.actions import POINT, message_of
from scoresync.scene.nodes import Group, Node
from scoresync.web import requests
from scoresync.web.browser_socket import Visitor, packed

_ONLY_WATCHES = "This address only watches. Ask for the players' link, or the conductor's."
_FOR_CONDUCTOR = "Only the conductor's link may do that."


def obey(station: Station, visitor: Visitor, request: requests.Request) -> None:
    """Raises ScoresyncError to refuse it."""
    if isinstance(request, requests.Edit):
        _edit(station, visitor, request)
        return
    if visitor.role == "viewer":
        raise ScoresyncError(_ONLY_WATCHES)
    if isinstance(request, requests.Act):
        outgoing, listing = _action(visitor, request), station.outlook.states[-1].listing
        renderer = listing and station.shelf.renderer(listing)
        if renderer and renderer.is_conducted and visitor.role not in CONDUCTING:
            raise ScoresyncError(_FOR_CONDUCTOR)
        if outgoing:
            _send(station, outgoing)
    elif isinstance(request, requests.Write):
        _write(station, visitor, request)
    elif isinstance(request, requests.Erase):
        _erase(station, visitor, request)
    elif visitor.role not in CONDUCTING:
        raise ScoresyncError(_FOR_CONDUCTOR)
    elif isinstance(request, requests.Command):
        address = request.address
        if not address.startswith(("/Control/", "/Renderer/")) and address != "/Server/LoadRequest":
            raise ScoresyncError(f"A page cannot send {address}.")
        _send(station, Message(address, request.args))
    elif isinstance(request, requests.Watch):
        visitor.is_console, visitor.criteria = True, request.criteria


def _edit(station: Station, visitor: Visitor, edit: requests.Edit) -> None:
    """The primary judges it, by the link that this page came in with."""
    loop, secret = asyncio.get_running_loop(), station.outlook.states[-1].link_secret

    def answered(answer: Answer) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(visitor.send, packed("answer", **asdict(answer)))

    if visitor.role == "viewer":
        answered(Answer(edit.token, "this address only watches"))
        return
    name, key = visitor.show.name if visitor.show else "", link_key(secret, visitor.role)
    ask = Ask(edit.token, edit.words, name or visitor.role, str(edit.part), key=key, work=edit.work)
    station.ask(ask, answered)


def _send(station: Station, outgoing: Message) -> None:
    station.send(outgoing.address, *outgoing.args)


def _action(visitor: Visitor, act: requests.Act) -> Message | None:
    """A player may do what the score offers on that very screen, and nothing else."""
    is_offered = any(
        act.action in (*(scene.turns or ()), *dict(scene.keys).values())
        or _offers(scene.nodes, act.action)
        for scene in reversed(visitor.scenes)
    )
    verb = POINT if act.point else "send " if act.value is None else "slide "
    if is_offered and act.action.startswith(verb):
        outgoing = message_of(
            act.action, *(act.point or (() if act.value is None else (act.value,)))
        )
        if outgoing.family == "Renderer" or visitor.role in CONDUCTING:
            return outgoing
    if act.point:
        return None  # what was under the pointer has gone
    raise ScoresyncError("The score does not offer that to this stand.")


def _offers(nodes: Iterable[Node], action: str) -> bool:
    return any(
        node.action == action or (isinstance(node, Group) and _offers(node.children, action))
        for node in nodes
    )


def _write(station: Station, visitor: Visitor, write: requests.Write) -> None:
    # Refused or not, the page need not send it again.
    visitor.send(packed("receipt", number=write.number))
    state, name = station.outlook.states[-1], visitor.show.name if visitor.show else ""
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
            _may_change(visitor, mark) and _may_change(visitor, station.ink.find(listing, mark.id))
        ):
            raise ScoresyncError("A player writes for themselves or for their own part.")
    station.ink.put(listing, marks)


def _erase(station: Station, visitor: Visitor, stroke: requests.Erase) -> None:
    state = station.outlook.states[-1]
    listing: Listing | None = state.listing
    if listing and visitor.show and visitor.view:
        reader, line = Reader(visitor.show.name, visitor.view.part), (stroke.start, stroke.end)
        seen = list(filter(reader.sees, station.ink.marks(state)))
        touched = eraser.touched(seen, stroke.paper, stroke.size, *line)
        renderer = station.shelf.renderer(listing)
        if renderer and renderer.work and visitor.scenes:
            instant = station.outlook.at(station.clock()).instant
            touched = eraser.touched_on(visitor.scenes[-1], instant, seen, stroke.paper, *line)
        gone = [mark for mark in touched if _may_change(visitor, mark)]
        if gone:
            station.ink.put(listing, [Mark(mark.id) for mark in gone])
            visitor.send(packed("erased", marks=gone))
        elif touched:
            raise ScoresyncError("That mark is for everyone: only the conductor can erase it.")


def _may_change(visitor: Visitor, mark: Mark | None) -> bool:
    if mark is None or mark.tool == "erased":
        return True
    if mark.layer == "personal":
        return (
            visitor.show is not None and mark.owner == visitor.show.name and mark.tool != "landmark"
        )
    is_own_part = (
        mark.layer == "part" and visitor.view is not None and mark.part == visitor.view.part
    )
    return visitor.role in CONDUCTING or (is_own_part and mark.tool != "landmark")
