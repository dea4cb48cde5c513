"""The roles that a printed link can carry."""

import base64
import hmac
from collections.abc import Iterable
from typing import Literal, get_args

Role = Literal["viewer", "player", "leader", "conductor", "archivist"]
ROLES: tuple[Role, ...] = get_args(Role)
CONDUCTING: tuple[Role, ...] = ("conductor", "archivist")
"""Those whose pages may move the transport."""


def link_key(secret: str, role: Role) -> str:
    digest = hmac.digest(secret.encode(), role.encode(), "sha256")
    return base64.b32encode(digest[:10]).decode().lower()


def role_of(key: str, secrets: Iterable[str]) -> Role | None:
    given = key.encode(errors="replace")
    for secret in filter(None, secrets):
        for role in ROLES:
            if hmac.compare_digest(given, link_key(secret, role).encode()):
                return role
    return None
