"""Does what a page asks, if its role allows."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress

from msgspec.structs import asdict

from scoresync.errors import ScoresyncError
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.osc import Message
from scoresync.protocol.roles import CONDUCTING, link_key
from scoresync.protocol.sync import Answer, Ask
from scoresync.scene.actions import POINT, message_of
from scoresync.scene.nodes import Group, Node
from scoresync.web import requests
from scoresync.web.browser_socket import BrowserSocket, packed
from scoresync.web.ink_requests import erase_marks, write_marks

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
        write_marks(node, browser, request)
    elif isinstance(request, requests.Erase):
        erase_marks(node, browser, request)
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
