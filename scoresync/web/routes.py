"""The addresses that the gateway answers, and who may ask."""

import asyncio
import io
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from socket import SO_SNDBUF, SOL_SOCKET

import segno
from aiohttp import WSMsgType, web

from scoresync import __version__
from scoresync.errors import ScoresyncError
from scoresync.library.session_library import SessionLibrary
from scoresync.net.key_attempts import KeyAttempts
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.endpoints import is_nearby, plain_host
from scoresync.protocol.roles import link_key
from scoresync.renderer.abilities.editing import work_of
from scoresync.scene.fonts import Style, font_path
from scoresync.session.log.state import NEVER
from scoresync.web import (
    access,
    backup_routes,
    library_routes,
    part_routes,
    people_routes,
    version_routes,
)
from scoresync.web.browser_socket import BrowserSocket, packed
from scoresync.web.browsers import MAX_BROWSERS, Browsers
from scoresync.web.downloads import attachment
from scoresync.web.edit_history import EXPORTS, exported
from scoresync.web.link_roles import link_role, link_secrets, need_conductor
from scoresync.web.links import link
from scoresync.web.requests import MAX_REQUEST_BYTES
from scoresync.web.tiles import Busy, TileCutter, TileRequest
from scoresync.web.uploads import receive_score

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_PAGES = {"/": "/stand.html", "/console": "/console.html"}
_HEADERS = {
    # A page must be able to reach the session's other nodes, which may be at any address.
    "Content-Security-Policy": "default-src 'self'; connect-src http: https: ws: wss:; "
    "img-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_FOR_EVER = {"Cache-Control": "max-age=31536000, immutable"}
_SEND_BUFFER_BYTES = 64 * 1024
_NUMBER = "[0-9]{1,8}"


class Routes:
    def __init__(
        self,
        node: NodeThread,
        browsers: Browsers,
        tile_cutter: TileCutter,
        pieces: SessionLibrary | None,
    ) -> None:
        self._pieces = pieces
        self._node, self._browsers, self._tile_cutter = node, browsers, tile_cutter
        self._files = _static_files()
        self._web_ports = {node.config.web_port}
        self._is_uploading, self._attempts = False, KeyAttempts()
        self._exporting = asyncio.Lock()

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._check_access])
        tile = "/".join(f"{{{name}:{_NUMBER}}}" for name in ("width", "height", "column", "row"))
        application.add_routes(
            [
                *(web.get(path, self._static) for path in (*_PAGES, *self._files)),
                web.get("/fonts/{weight:regular|bold}.ttf", self._font),
                web.get("/socket", self._socket),
                web.get(f"/tile/{{key}}/{{shade:light|dark}}/{tile}", self._tile),
                web.get("/invitation", self._invitation),
                web.get(f"/export.{{kind:{'|'.join(EXPORTS)}}}", self._export),
                web.post("/scores", self._add_score),
            ]
        )
        for more in (backup_routes, part_routes, people_routes, version_routes):
            application.add_routes(more.routes(self._node))
        application.add_routes(library_routes.routes(self._node, self._pieces))
        return application

    def note_peers(self) -> None:
        """A lost node's pages come here, so its port is remembered."""
        if len(self._web_ports) < 1024:
            self._web_ports.update(port for (_, port), _ in self._node.session_view.gateways)

    @web.middleware
    async def _check_access(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        origin = request.headers.get("Origin")
        self._check_caller(request)
        # A certificate already proves that the name is ours.
        if not (request.secure or access.is_local_name(request.host)):
            raise web.HTTPForbidden(text="Use this machine's address, or its local name.")
        is_foreign = origin is not None and not access.is_own_origin(
            origin, request.scheme, request.host
        )
        if is_foreign and not (
            access.is_peer_origin(str(origin), self._web_ports) and link_role(self._node, request)
        ):
            raise web.HTTPForbidden(text="That page does not belong to this session.")
        try:
            response = await handler(request)
        except Busy as error:
            response = web.Response(status=503, text=str(error))
        except ScoresyncError as error:
            response = web.Response(status=400, text=str(error))
        if not response.prepared:
            response.headers.update({**_HEADERS, "Vary": "Origin"})
            if is_foreign:
                response.headers["Access-Control-Allow-Origin"] = str(origin)
        return response

    def _check_caller(self, request: web.Request) -> None:
        admission, host = self._node.config.admission, plain_host(request.remote or "")
        is_sealed = admission.is_keyed and request.secure
        if not (is_sealed or is_nearby(host) or admission.lets_in(host)):
            raise web.HTTPForbidden(
                text="Only loopback, private and link-local addresses are let in."
            )
        is_static = request.path in self._files or request.path.startswith("/fonts/")
        if not admission.is_keyed or is_static:
            return
        if not self._attempts.may_try(host):
            raise web.HTTPTooManyRequests(text="Too many wrong links have come from this address.")
        if link_role(self._node, request) is None:
            if request.query.get("key"):
                self._attempts.failed(host)
            raise web.HTTPForbidden(text="This session has a key. Ask for one of its links.")
        self._attempts.proved(host)

    async def _static(self, request: web.Request) -> web.Response:
        path = _PAGES.get(request.path, request.path)
        return web.Response(
            body=self._files[path],
            content_type=_TYPES[Path(path).suffix],
            charset="utf-8",
            headers={"Cache-Control": "no-cache"},
        )

    async def _font(self, request: web.Request) -> web.FileResponse:
        path = font_path(Style(bold=request.match_info["weight"] == "bold"))
        return web.FileResponse(path, headers={**_FOR_EVER, "Content-Type": "font/ttf"})

    async def _tile(self, request: web.Request) -> web.Response:
        found = request.match_info
        width, height, column, row = (int(found[n]) for n in ("width", "height", "column", "row"))
        order = TileRequest(found["key"], width, height, column, row, found["shade"] == "dark")
        data = await self._tile_cutter.tile(order)
        if data is None:
            return web.Response(status=404, text="There is no such tile.")
        kind = "image/png" if data.startswith(b"\x89PNG") else "image/jpeg"
        return web.Response(body=data, content_type=kind, headers=_FOR_EVER)

    async def _invitation(self, request: web.Request) -> web.Response:
        """The players' link, and its code, for the console to show."""
        need_conductor(self._node, request)
        address, code = link(self._node.config, "player"), io.BytesIO()
        segno.make(address, micro=False).save(code, "svg", light="white", border=3, omitsize=True)
        return web.json_response({"link": address, "code": code.getvalue().decode()})

    async def _export(self, request: web.Request) -> web.Response:
        need_conductor(self._node, request)
        session_view, kind = self._node.session_view, request.match_info["kind"]
        listing, version = session_view.states[-1].listing, request.query.get("version", "")
        renderer = self._node.packages.renderer(listing) if listing else None
        if not (listing and (work := work_of(renderer))):
            raise ScoresyncError("Only staff notation can be exported.")
        archive, part = work.archive(session_view.journal), request.query.get("part", "")
        async with self._exporting:
            data = await asyncio.to_thread(exported, work, archive, version, part, kind)
        headers = attachment(f"{listing.identity.name} - {version or archive.open}", f".{kind}")
        return web.Response(body=data, content_type=EXPORTS[kind], headers=headers)

    async def _add_score(self, request: web.Request) -> web.Response:
        need_conductor(self._node, request)
        if self._is_uploading:
            raise Busy("another score is being added")
        self._is_uploading = True
        try:
            return web.json_response(await receive_score(self._node, self._pieces, request))
        finally:
            self._is_uploading = False

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        browsers, state, role = (
            self._browsers,
            self._node.session_view.states[-1],
            link_role(self._node, request),
        )
        if len(browsers.sockets) >= MAX_BROWSERS:
            raise Busy(f"the limit of {MAX_BROWSERS} pages is reached")
        if not state.session:
            raise Busy("this device has yet to find its session")
        socket = web.WebSocketResponse(max_msg_size=MAX_REQUEST_BYTES, compress=False, timeout=1)
        await socket.prepare(request)
        if line := request.get_extra_info("socket"):
            # Left to itself, the system would queue megabytes of old scenes for a slow page.
            line.setsockopt(SOL_SOCKET, SO_SNDBUF, _SEND_BUFFER_BYTES)

        def abort() -> None:
            if request.transport:  # aborting one that has closed in good order would raise
                request.transport.abort()

        browser = BrowserSocket(
            socket, role or "viewer", plain_host(request.remote or ""), abort, browsers.stir
        )
        browser.send(
            packed(
                "welcome",
                version=__version__,
                session=state.session,
                commanded=state.commanded_at != NEVER,
                role=browser.role,
                badKey=role is None and bool(request.query.get("key")),
                # This one opens every node of the session, whichever of them printed the link.
                key=link_key(next(filter(None, link_secrets(self._node)), ""), browser.role),
            )
        )
        delivery = asyncio.create_task(browser.deliver())
        browsers.admit(browser)
        try:
            async for incoming in socket:
                if incoming.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                    browsers.hear(browser, incoming.data)
                    await asyncio.sleep(0)  # a page with much to say takes turns with the rest
        finally:
            browsers.dismiss(browser)
            delivery.cancel()
        return socket


def _static_files() -> dict[str, bytes]:
    root = Path(str(files("scoresync.web") / "static"))
    found = (path for path in root.rglob("*") if path.suffix in _TYPES)
    return {"/" + path.relative_to(root).as_posix(): path.read_bytes() for path in found}
