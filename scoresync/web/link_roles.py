"""What the link that a request came with allows."""

from aiohttp import web

from scoresync.net.node_thread import NodeThread
from scoresync.protocol.roles import CONDUCTING, Role, role_of


def link_secrets(node: NodeThread) -> tuple[str, str]:
    return node.session_view.states[-1].link_secret, node.config.link_secret


def link_role(node: NodeThread, request: web.Request) -> Role | None:
    return role_of(request.query.get("key", ""), link_secrets(node))


def need_conductor(node: NodeThread, request: web.Request) -> None:
    if link_role(node, request) not in CONDUCTING:
        raise web.HTTPForbidden(text="Only the conductor's link may do that.")
