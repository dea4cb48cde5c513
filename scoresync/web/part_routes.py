"""A part as a PDF, with its ink and edits."""

from aiohttp import web

from scoresync.net.node_thread import NodeThread


def routes(node: NodeThread) -> list[web.RouteDef]:
    return []
