"""Backup and restore, from the console."""

import asyncio
import logging
import tempfile
import time
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

from aiohttp import web

from scoresync.errors import ScoresyncError
from scoresync.net.node_thread import NodeThread
from scoresync.stores import link_secret
from scoresync.stores.backup_file import MAX_BYTES, Backup
from scoresync.stores.restoring import restore
from scoresync.web.link_roles import link_role, need_conductor
from scoresync.web.tiles import Busy

logger = logging.getLogger("scoresync")

_STALL_SECONDS = 20


def routes(node: NodeThread) -> list[web.RouteDef]:
    backups = _Backups(node)
    return [web.get("/backup", backups.send, allow_head=False), web.post("/restore", backups.take)]


class _Backups:
    def __init__(self, node: NodeThread) -> None:
        self._node, self._turn = node, asyncio.Lock()

    async def send(self, request: web.Request) -> web.StreamResponse:
        backup = Backup(self._node.data_folder, self._withheld(request))
        name = time.strftime("scoresync-%Y-%m-%d.backup")
        response = web.StreamResponse(
            headers={
                "Content-Type": "application/octet-stream",
                "Content-Disposition": f'attachment; filename="{name}"',
                "Cache-Control": "no-store",
                "X-Content-Type-Options": "nosniff",
            }
        )
        async with self._turn:
            await asyncio.to_thread(self._node.ink.flush)
            await _stream(backup.chunks(), request, response)
        for damaged in backup.damaged:
            logger.warning("%s is damaged, and is in the backup as it is.", damaged)
        return response

    async def take(self, request: web.Request) -> web.Response:
        withheld, node = self._withheld(request), self._node
        async with self._turn:
            try:
                with tempfile.TemporaryDirectory(prefix=".upload-", dir=node.data_folder) as folder:
                    await _receive(request, path := Path(folder, "backup"))
                    words = await asyncio.to_thread(self._restore, path, withheld)
            except OSError as error:
                raise ScoresyncError(f"it cannot be stored: {error.strerror or error}") from None
        return web.json_response({"brought": words})

    def _withheld(self, request: web.Request) -> tuple[str, ...]:
        """Every link can be made from the secret, so it is only for the highest role."""
        need_conductor(self._node, request)
        if self._turn.locked():
            raise Busy("another backup is being made or restored")
        return () if link_role(self._node, request) == "archivist" else (link_secret.FILE,)

    def _restore(self, path: Path, withheld: tuple[str, ...]) -> str:
        self._node.ink.flush()
        try:
            return restore(path, self._node.data_folder, withheld)
        finally:  # one that stopped half way may have brought ink
            self._node.ink.reload()


async def _stream(
    chunks: Generator[bytes, None, None], request: web.Request, response: web.StreamResponse
) -> None:
    try:
        while chunk := await asyncio.to_thread(next, chunks, b""):
            await response.prepare(request)
            await asyncio.wait_for(response.write(chunk), _STALL_SECONDS)
    except OSError as error:
        problem = f"the backup could not be made: {error.strerror or 'the download stalled'}"
        if not response.prepared:
            raise ScoresyncError(problem) from None
        logger.warning("In the console, %s.", problem)
        if request.transport:  # so that the browser says that it failed
            request.transport.abort()
    finally:
        with suppress(ValueError):  # at shutdown, its thread may still be in it
            chunks.close()


async def _receive(request: web.Request, path: Path) -> None:
    too_large = ScoresyncError(f"a backup may have at most {MAX_BYTES // 2**30} GiB")
    if (request.content_length or 0) > MAX_BYTES:
        raise too_large
    try:
        with path.open("wb") as file:
            while chunk := await asyncio.wait_for(request.content.readany(), _STALL_SECONDS):
                await asyncio.to_thread(file.write, chunk)
                if file.tell() > MAX_BYTES:
                    raise too_large
    except TimeoutError:
        raise ScoresyncError("the upload stalled") from None
    except web.RequestPayloadError:
        raise ScoresyncError("the upload arrived damaged") from None
