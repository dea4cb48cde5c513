"""The console's library: its pieces, their editions, and the set lists."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated

import msgspec
from aiohttp import web
from msgspec import Meta, Struct

from scoresync.errors import ScoresyncError
from scoresync.library.catalogue import key_of
from scoresync.library.session_library import SessionLibrary
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.sync import MAX_SET_LIST, Name
from scoresync.web.link_roles import need_conductor

_Text = Annotated[str, Meta(max_length=200)]


class _Action(Struct, frozen=True, tag=str.lower, tag_field="do"):
    pass


class Add(_Action, frozen=True):
    """To the set list."""

    piece: Name
    opens: bool = False


class Rename(_Action, frozen=True):
    piece: Name
    title: _Text
    composer: _Text
    parts: Annotated[tuple[_Text, ...], Meta(max_length=1000)]


class Remove(_Action, frozen=True):
    piece: Name


class UseEdition(_Action, frozen=True):
    edition: Name


class Arrange(_Action, frozen=True):
    """The set list, in this order and without the others."""

    editions: Annotated[tuple[Name, ...], Meta(max_length=MAX_SET_LIST)]


class SaveList(_Action, frozen=True):
    name: Annotated[str, Meta(pattern=r"\S", max_length=100)]


class OpenList(_Action, frozen=True):
    name: _Text


class DeleteList(_Action, frozen=True):
    name: _Text


_DECODER = msgspec.json.Decoder(
    Add | Rename | Remove | UseEdition | Arrange | SaveList | OpenList | DeleteList
)


def routes(node: NodeThread, pieces: SessionLibrary | None) -> list[web.RouteDef]:
    def answering(
        work: Callable[[SessionLibrary, web.Request, bytes], object],
    ) -> Callable[[web.Request], Awaitable[web.Response]]:
        async def handle(request: web.Request) -> web.Response:
            need_conductor(node, request)
            if pieces is None:
                raise ScoresyncError("This session has no library.")
            found = await asyncio.to_thread(partial(work, pieces, request, await request.read()))
            return web.Response(body=msgspec.json.encode(found), content_type="application/json")

        return handle

    return [
        web.get("/library", answering(lambda pieces, *_: pieces.librarian.listing())),
        web.get("/library/{piece:[0-9a-f]{32}}", answering(_details)),
        web.post("/library", answering(partial(_act, node))),
    ]


def _details(pieces: SessionLibrary, request: web.Request, body: bytes) -> object:
    return pieces.librarian.details(request.match_info["piece"])


def _act(node: NodeThread, pieces: SessionLibrary, request: web.Request, body: bytes) -> object:
    try:
        action = _DECODER.decode(body)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise ScoresyncError(f"unreadable request: {error}") from None
    librarian, listed = pieces.librarian, pieces.listed()
    try:
        match action:
            case Add(piece, opens):
                editions = pieces.with_work(lambda: [librarian.current(piece)])
                pieces.put_in(editions, adds=True, opens=opens)
            case Rename(piece, title, composer, parts):
                editions = pieces.with_work(
                    lambda: [librarian.rename(piece, title, composer, parts)]
                )
                pieces.put_in(editions, adds=False)
            case UseEdition(key):
                pieces.put_in(pieces.with_work(lambda: [librarian.use_edition(key)]), adds=False)
            case Remove(piece):
                librarian.remove(piece)
                gone = {each.key for each in pieces.editions(listed) if each.piece == piece}
                pieces.arrange([each for each in listed if key_of(each) not in gone])
            case Arrange(keys):
                by_key = {key_of(each): each for each in listed}
                if not by_key.keys() >= set(keys):
                    raise ScoresyncError("The set list has just been changed: try again.")
                pieces.arrange([by_key[key] for key in keys])
            case SaveList(name):
                if len(editions := pieces.editions(listed)) < len(listed):
                    raise ScoresyncError("This machine has yet to fetch some of those pieces.")
                librarian.save_set_list(name, editions)
            case OpenList(name):
                editions = pieces.with_work(partial(librarian.set_list, name))
                now = node.session_view.states[-1].listing
                is_among = any(each.listing == now for each in editions)
                pieces.arrange(editions, None if is_among else next(iter(editions), None))
            case DeleteList(name):
                pieces.library.store.delete_set_list(name)
    except OSError as error:
        raise ScoresyncError(f"It cannot be stored: {error.strerror or error}") from None
    return librarian.listing()
