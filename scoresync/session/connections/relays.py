"""Externals behind another node, whose datagrams travel on that node's link.

The private addresses of two sites may be the same, so such a host is known as `host@link`.
"""

from scoresync.protocol.endpoints import Endpoint

_MOST_HOPS = 4


def alias(host: str, link: int) -> str | None:
    return f"{host}@{link}" if host.count("@") < _MOST_HOPS and len(host) < 88 else None


def is_relayed(host: str) -> bool:
    return "@" in host


def origin(host: str) -> str:
    """Its address at its own site."""
    return host.partition("@")[0]


def split(endpoint: Endpoint) -> tuple[int | None, Endpoint]:
    """Its link, if it has one, and what it is called at the other end of that."""
    host, mark, link = endpoint.host.rpartition("@")
    is_alias = mark and link.isdecimal() and len(link) < 12
    return (int(link), Endpoint(host, endpoint.port)) if is_alias else (None, endpoint)
