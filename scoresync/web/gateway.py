"""The web server, on a thread of its own so that no browser can hold up the session."""

import asyncio
import logging
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Self

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError

from scoresync.library.session_library import SessionLibrary
from scoresync.net.loop_thread import LoopThread
from scoresync.net.node_thread import NodeThread
from scoresync.web.browsers import Browsers
from scoresync.web.routes import Routes
from scoresync.web.tiles import TileCutter
from scoresync.web.workers import Workers


class Gateway:
    """Runs while its `with` block does."""

    def __init__(
        self,
        node: NodeThread,
        listener: socket.socket,
        tls: ssl.SSLContext | None = None,
        pieces: SessionLibrary | None = None,
    ) -> None:
        self._pieces = pieces
        self._node, self._listener, self._tls = node, listener, tls
        self._thread = LoopThread[None]("scoresync-web", self._serve)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._thread.stop()

    async def _serve(self) -> None:
        async with serving(self._node, self._listener, self._tls, self._pieces):
            self._thread.started.set_result(None)
            await self._thread.stopping.wait()


@asynccontextmanager
async def serving(
    node: NodeThread,
    listener: socket.socket,
    tls: ssl.SSLContext | None = None,
    pieces: SessionLibrary | None = None,
) -> AsyncIterator[Browsers]:
    """The web server, on the running loop."""
    # aiohttp logs a traceback for each malformed request, such as a browser trying HTTPS first.
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    loop, tile_cutter, is_stirred = asyncio.get_running_loop(), TileCutter(), False
    workers, notice = Workers(), None
    browsers = Browsers(node, tile_cutter, workers)
    routes = Routes(node, browsers, tile_cutter, pieces)
    runner = web.AppRunner(routes.application(), access_log=None, shutdown_timeout=0.2)
    await runner.setup()
    await web.SockSite(runner, listener, backlog=512, ssl_context=tls).start()

    def stir() -> None:
        nonlocal is_stirred
        is_stirred = False
        browsers.stir()

    def session_changed() -> None:
        nonlocal is_stirred, notice
        routes.note_peers()
        with suppress(RuntimeError):  # the loop has closed
            # Each is passed on, pages or none, since the next takes its place in the view.
            if (latest := node.session_view.notice) is not notice:
                loop.call_soon_threadsafe(browsers.take_notice, notice := latest)
            if browsers.sockets and not is_stirred:
                is_stirred = True
                loop.call_soon_threadsafe(stir)

    node.watchers.append(session_changed)
    browsers.take_notice(node.session_view.notice)
    work = asyncio.create_task(browsers.run())
    try:
        yield browsers
    finally:
        work.cancel()
        workers.close()
        for browser in browsers.sockets:
            browser.abort()
        await runner.cleanup()
        tile_cutter.close()


def _is_our_fault(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError | ConnectionError)
