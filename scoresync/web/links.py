"""The addresses that people are given."""

from scoresync.net.discovery import local_addresses
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.roles import CONDUCTING, Role, link_key
from scoresync.session.config import NodeConfig

DEFAULT_WEB_PORT = 8514


def link(config: NodeConfig, role: Role) -> str:
    host = config.https_name or config.host or local_addresses()[0]
    address = (
        f"{'http' if config.https_name is None else 'https'}://{Endpoint(host, config.web_port)}/"
    )
    if role == "viewer" and not config.admission.is_keyed:
        return address
    return f"{address}{'console' * (role in CONDUCTING)}?key={link_key(config.link_secret, role)}"
