"""The web server and its callers on the test's own event loop. The node has its usual thread."""

import asyncio
import json
from contextlib import AsyncExitStack
from typing import NamedTuple

import aiohttp

from scoresync.net.node_thread import NodeThread
from scoresync.net.sockets import listen_for_browsers
from scoresync.protocol.roles import link_key
from scoresync.stores.journal_store import JournalStore
from scoresync.web.gateway import serving
from tests.support.on_loop import HOST, PATIENCE, prepared, until


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def text(self):
        return self.body.decode()


class LoopGateway(AsyncExitStack):
    async def start(self, data, contents, **options):
        self.listener = self.enter_context(listen_for_browsers(HOST, 0, insist=True))
        self.endpoint = self.listener.getsockname()
        self.origin = "http://{}:{}".format(*self.endpoint)
        parts = prepared(data, contents, web_port=self.endpoint[1], **options)
        self.node = self.enter_context(NodeThread(*parts, journal_store=JournalStore(data)))
        self._client = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(force_close=True),
            timeout=aiohttp.ClientTimeout(PATIENCE),
        )
        self.push_async_callback(self._client.close)
        self.server = await self.enter_async_context(AsyncExitStack())
        self.browsers = await self.server.enter_async_context(serving(self.node, self.listener))

    @property
    def state(self):
        return self.node.session_view.states[-1]

    def key(self, role):
        return link_key(self.node.config.link_secret, role) if role else ""

    async def fetch(self, path, role=None, method="GET", body=None, headers=None, **query):
        query = {"key": self.key(role), **query}
        async with self._client.request(
            method, self.origin + path, params=query, data=body, headers=headers
        ) as response:
            return Reply(response.status, response.headers, await response.read())

    async def upload(self, body, role="conductor", **options):
        return await self.fetch("/scores", role, "POST", body, **options)

    async def page(self, role="player", name=None, **query):
        """It has been welcomed, and with a `name` has been sent its first scene."""
        query = {"key": self.key(role), **query}
        socket = await self._client.ws_connect(self.origin + "/socket", params=query)
        page = LoopPage(socket)
        self.push_async_callback(page.unplug)
        await page.hears("welcome")
        if name:
            await page.send("show", name=name, width=1024, height=768)
            await page.hears("scene")
        return page


class LoopPage:
    def __init__(self, socket):
        self.socket, self.transport, self.heard = socket, socket._writer.transport, []
        self._listening = asyncio.create_task(self._listen())

    async def send(self, kind, **fields):
        await self.socket.send_json({"type": kind, **fields})

    def all(self, kind):
        return [news for news in self.heard if news["type"] == kind]

    async def hears(self, kind, count=1):
        return (await until(lambda: self.all(kind)[count - 1 :]))[0]

    async def ping(self):
        """Whatever was queued for this page before has arrived by the answer."""
        count = len(self.all("pong")) + 1
        await self.send("ping", sent=count)
        return await self.hears("pong", count)

    async def is_hung_up_on(self):
        await until(self._listening.done)

    async def unplug(self):
        if not self.transport.is_closing():
            self.transport.abort()
        await self._listening
        await self.socket.close()

    async def _listen(self):
        async for incoming in self.socket:
            if incoming.type == aiohttp.WSMsgType.TEXT:
                self.heard.append(json.loads(incoming.data))
