"""A part as a PDF, with its ink and edits."""

import asyncio

from aiohttp import web

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Reader
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.arguments import label
from scoresync.renderer.abilities.parts import part_number
from scoresync.session.session_view import Moment
from scoresync.web.downloads import attachment
from scoresync.web.link_roles import link_role
from scoresync.web.tiles import Busy

MAX_WAITING = 128
"""A whole orchestra may ask at the end of a rehearsal."""


def routes(node: NodeThread) -> list[web.RouteDef]:
    return [web.get("/part.pdf", _Parts(node).send, allow_head=False)]


class _Parts:
    def __init__(self, node: NodeThread) -> None:
        self._node, self._turn, self._waiting = node, asyncio.Lock(), 0

    async def send(self, request: web.Request) -> web.Response:
        if self._waiting >= MAX_WAITING:
            raise Busy("too many parts are being made: try again in a minute")
        is_viewer = link_role(self._node, request) in (None, "viewer")
        name = "" if is_viewer else label(request.query.get("name", ""))
        # The score that is open now, even if another is by the time that its turn comes.
        moment = self._node.session_view.at(self._node.clock())
        self._waiting += 1
        try:
            async with self._turn:
                if request.transport is None:
                    raise Busy("the page has gone")
                part = label(request.query.get("part", ""))
                title, data = await asyncio.to_thread(self._printed, moment, part, name)
        finally:
            self._waiting -= 1
        headers = attachment(title, ".pdf")
        return web.Response(body=data, content_type="application/pdf", headers=headers)

    def _printed(self, moment: Moment, part: str, name: str) -> tuple[str, bytes]:
        from scoresync.paint.printing.part_pdf import part_pdf  # most sessions never need it

        listing = moment.state.listing
        if listing is None:
            raise ScoresyncError("No score is open.")
        renderer = self._node.packages.renderer(listing)
        if renderer is None or moment.awaits_edits:
            raise Busy("the score is still on its way to this device: try again in a moment")
        reader = Reader(name, part_number(renderer, part))
        ink = self._node.ink.all_marks(moment.state)
        printed = part_pdf(renderer, moment.conditions, ink, reader)
        return printed.title, printed.data
