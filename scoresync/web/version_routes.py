"""A version of the edits as a file: saved from the console, and loaded there."""

import asyncio
from concurrent.futures import Future

from aiohttp import web

from scoresync.editing.archive import Archive
from scoresync.editing.history_commands import version_named
from scoresync.editing.journal import new_token
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.formats.version_file import MAX_BYTES, SUFFIX, loading, version_file
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.roles import link_key
from scoresync.protocol.sync import Answer, Ask
from scoresync.renderer.abilities.editing import NOT_EDITABLE, work_of
from scoresync.web.downloads import attachment
from scoresync.web.link_roles import link_role, need_conductor
from scoresync.web.tiles import Busy

_PATIENCE_SECONDS = 60


def routes(node: NodeThread) -> list[web.RouteDef]:
    versions = _Versions(node)
    return [
        web.get("/version", versions.send, allow_head=False),
        web.post("/version", versions.take),
    ]


class _Versions:
    def __init__(self, node: NodeThread) -> None:
        self._node, self._turn = node, asyncio.Lock()

    async def send(self, request: web.Request) -> web.Response:
        need_conductor(self._node, request)
        title, work, archive = self._open_work()
        version = version_named(archive, request.query.get("version") or archive.open)
        async with self._turn:
            data = await asyncio.to_thread(version_file, work, archive, version)
        return web.Response(body=data, headers=attachment(f"{title} - {version.name}", SUFFIX))

    async def take(self, request: web.Request) -> web.Response:
        if link_role(self._node, request) != "archivist":
            raise web.HTTPForbidden(text="Only the archivist's link may load a version.")
        if self._turn.locked():
            raise Busy("another version is being saved or loaded")
        _, work, archive = self._open_work()
        async with self._turn:
            try:
                upload = request.clone(client_max_size=MAX_BYTES).read()
                data = await asyncio.wait_for(upload, _PATIENCE_SECONDS)
            except (TimeoutError, web.RequestPayloadError):
                raise ScoresyncError("the upload stalled, or arrived damaged") from None
            new = await asyncio.to_thread(loading, data, work, archive)
            answer = await self._asked(work, new.words)
        if answer.error:
            raise ScoresyncError(answer.error)
        unplaced = list(map(str, new.unplaced))
        return web.json_response({"name": new.name, "remark": answer.remark, "unplaced": unplaced})

    async def _asked(self, work: Work, words: tuple[str, ...]) -> Answer:
        key = link_key(self._node.session_view.states[-1].link_secret, "archivist")
        future = Future[Answer]()
        future.set_running_or_notify_cancel()  # so that a late answer still has somewhere to go
        ask = Ask(new_token(), words, "archivist", key=key, work=work.key)
        self._node.ask(ask, future.set_result)
        try:
            return await asyncio.wait_for(asyncio.wrap_future(future), _PATIENCE_SECONDS)
        except TimeoutError:
            raise Busy("the session has not answered: the list shows whether it was done") from None

    def _open_work(self) -> tuple[str, Work, Archive]:
        session_view = self._node.session_view
        listing = session_view.states[-1].listing
        if not (listing and (work := work_of(self._node.packages.renderer(listing)))):
            raise ScoresyncError(NOT_EDITABLE)
        return listing.identity.name, work, work.archive(session_view.journal)
