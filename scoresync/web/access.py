"""Who may come in, and as what."""

import base64
import hmac
import socket
from collections.abc import Collection, Iterable
from typing import Literal, get_args
from urllib.parse import urlsplit

from scoresync.protocol.endpoints import is_ip

Role = Literal["viewer", "player", "conductor"]
_ROLES: tuple[Role, ...] = get_args(Role)
_LOCAL_ENDS = (".local", ".localhost", ".home.arpa", ".internal")


def link_key(secret: str, role: Role) -> str:
    digest = hmac.digest(secret.encode(), role.encode(), "sha256")
    return base64.b32encode(digest[:10]).decode().lower()


def role_of(key: str, secrets: Iterable[str]) -> Role | None:
    given = key.encode(errors="replace")
    for secret in filter(None, secrets):
        for role in _ROLES:
            if hmac.compare_digest(given, link_key(secret, role).encode()):
                return role
    return None


def is_local_name(host_header: str) -> bool:
    """A public name that leads here is another site's, pointed at us to get round the browser."""
    try:
        name = (urlsplit(f"//{host_header}").hostname or "").rstrip(".")
    except ValueError:
        return False
    is_ours = name == socket.gethostname().lower()
    return bool(name) and (is_ip(name) or is_ours or "." not in name or name.endswith(_LOCAL_ENDS))


def is_own_origin(origin: str, host_header: str) -> bool:
    return origin.lower() == f"http://{host_header.lower()}"


def is_fellow_origin(origin: str, web_ports: Collection[int]) -> bool:
    """Could be the page of another node of this session, perhaps one that has been lost."""
    try:
        parts = urlsplit(origin)
        return (
            parts.scheme == "http"
            and (parts.port or 80) in web_ports
            and is_local_name(parts.netloc)
        )
    except ValueError:
        return False
