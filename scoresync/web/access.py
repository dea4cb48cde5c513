"""Who may come in."""

import socket
from collections.abc import Collection
from urllib.parse import urlsplit

from scoresync.protocol.endpoints import is_ip

_LOCAL_ENDS = (".local", ".localhost", ".home.arpa", ".internal")


def is_local_name(host_header: str) -> bool:
    """A public name that leads here is another site's, pointed at us to get round the browser."""
    try:
        name = (urlsplit(f"//{host_header}").hostname or "").rstrip(".")
    except ValueError:
        return False
    is_ours = name == socket.gethostname().lower()
    return bool(name) and (is_ip(name) or is_ours or "." not in name or name.endswith(_LOCAL_ENDS))


def is_own_origin(origin: str, scheme: str, host_header: str) -> bool:
    return origin.lower() == f"{scheme}://{host_header.lower()}"


def is_peer_origin(origin: str, web_ports: Collection[int]) -> bool:
    """Could be the page of another node of this session, perhaps one that has been lost."""
    try:
        parts = urlsplit(origin)
        if parts.scheme == "https":
            return (parts.port or 443) in web_ports
        return (
            parts.scheme == "http"
            and (parts.port or 80) in web_ports
            and is_local_name(parts.netloc)
        )
    except ValueError:
        return False
