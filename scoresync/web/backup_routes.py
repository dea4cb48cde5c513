"""Backing up the data folder, and restoring it."""

from aiohttp import web

from scoresync.net.node_thread import NodeThread


def routes(node: NodeThread) -> list[web.RouteDef]:
    return []
