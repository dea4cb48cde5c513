"""The addresses that people are given."""

from scoresync.net.discovery import local_addresses
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.roles import CONDUCTING, Role, link_key
from scoresync.session.interfaces import Profile

DEFAULT_WEB_PORT = 8514


def link(profile: Profile, role: Role) -> str:
    host = profile.https_name or profile.host or local_addresses()[0]
    address = (
        f"{'http' if profile.https_name is None else 'https'}://{Endpoint(host, profile.web_port)}/"
    )
    if role == "viewer" and not profile.admission.is_keyed:
        return address
    return f"{address}{'console' * (role in CONDUCTING)}?key={link_key(profile.link_secret, role)}"
