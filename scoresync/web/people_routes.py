"""The names of the ensemble, and whose marks are whose. static/js/person.js calls these."""

import asyncio
import time
from collections.abc import Callable
from functools import partial
from typing import Annotated

import msgspec
from aiohttp import web
from msgspec import Meta, Struct

from scoresync.errors import ScoresyncError
from scoresync.net.node_thread import NodeThread
from scoresync.net.people import People
from scoresync.net.people_watch import people_of
from scoresync.protocol.sync import Name
from scoresync.timing.rate_limit import RateLimit
from scoresync.web.link_roles import link_role

MAX_BODY_BYTES = 32 * 1024
MAX_OTHER_PARTS = 50
# Enough for every page of a full hall to come back at once.
_REQUESTS_PER_SECOND, _REQUEST_BURST = 100, 1000


class _Change(Struct, frozen=True, rename="camel"):
    name: Name
    old: Name = ""
    """The name that the stand had, or whose marks are meant."""
    part: Name = ""
    other_parts: Annotated[dict[Name, Name], Meta(max_length=MAX_OTHER_PARTS)] = {}


_CHANGES: dict[str, Callable[[People, _Change], object]] = {
    "choose": lambda people, asked: people.choose(asked.name, asked.old),
    "resume": lambda people, asked: people.resume(asked.name, asked.old),
    "parts": lambda people, asked: people.note_parts(asked.name, asked.part, asked.other_parts),
    "rename": lambda people, asked: people.rename(asked.old, asked.name),
    "remove": lambda people, asked: people.remove(asked.name),
    "claim": lambda people, asked: people.claim(asked.name, asked.old),
    "give-back": lambda people, asked: people.give_back(asked.name, asked.old),
}


def routes(node: NodeThread) -> list[web.RouteDef]:
    handlers = _Handlers(node)
    return [
        web.get("/people", handlers.names),
        web.get("/people/marks", handlers.marks),
        web.post(f"/people/{{change:{'|'.join(_CHANGES)}}}", handlers.change),
    ]


class _Handlers:
    def __init__(self, node: NodeThread) -> None:
        self._node, self._people = node, people_of(node)
        self._rate_limit = RateLimit(_REQUESTS_PER_SECOND, _REQUEST_BURST)
        # One at a time, so that a slow disk ties up one thread and not the pool.
        self._turn = asyncio.Lock()

    async def names(self, request: web.Request) -> web.Response:
        self._admit(request)
        return await self._answer(lambda: [person.name for person in self._people.known()])

    async def marks(self, request: web.Request) -> web.Response:
        self._admit(request)
        people, name = self._people, request.query.get("name", "")
        return await self._answer(
            lambda: {"unclaimed": people.unclaimed(), "claimed": people.claimed_by(name)}
        )

    async def change(self, request: web.Request) -> web.Response:
        self._admit(request)
        body = await request.clone(client_max_size=MAX_BODY_BYTES).read()
        try:
            asked = msgspec.json.decode(body, type=_Change)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise ScoresyncError(f"unreadable request: {error}") from None
        change = _CHANGES[request.match_info["change"]]
        return await self._answer(partial(change, self._people, asked))

    def _admit(self, request: web.Request) -> None:
        if link_role(self._node, request) in (None, "viewer"):
            raise web.HTTPForbidden(text="This address only watches. Ask for the players' link.")
        if not self._rate_limit.take(time.monotonic()):
            raise web.HTTPTooManyRequests(text="Too many requests about names. Try again.")

    async def _answer(self, work: Callable[[], object]) -> web.Response:
        async with self._turn:
            body = await asyncio.to_thread(lambda: msgspec.json.encode(work()))
        headers = {"Cache-Control": "no-store"}
        return web.Response(body=body, content_type="application/json", headers=headers)
