"""Network addresses as peers exchange them and people type them."""

import ipaddress
from functools import lru_cache
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError

DEFAULT_PORT = 3514

_NEARBY = tuple(
    ipaddress.ip_network(network)
    for network in (
        *("127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16"),
        *("::1/128", "fc00::/7", "fe80::/10"),
    )
)


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_endpoint(typed: str) -> Endpoint:
    """`HOST`, `HOST:PORT`, an IPv6 address, or `[IPv6]:PORT`."""
    host, port = typed.strip(), str(DEFAULT_PORT)
    if host.startswith("[") and "]" in host:
        host, rest = host[1:].split("]", 1)
        port = rest.removeprefix(":") if rest else port
    elif host.count(":") == 1:
        host, port = host.split(":")
    if not host or any(c in host for c in " /[]") or (":" in host and _ip(host) is None):
        raise ScoresyncError(f"{typed!r} is not an address: use HOST, HOST:PORT or [IPv6]:PORT")
    if not (port.isdecimal() and len(port) < 6 and 0 < int(port) < 65536):
        raise ScoresyncError(f"{typed!r}: the port must be a number from 1 to 65535")
    return Endpoint(host, int(port))


def read_endpoints(message: Message) -> list[Endpoint]:
    """The `sisi…` of `/Server/SecondaryServer`, `/Server/RegisteredExternals` and their like."""
    if not message.args:
        raise ProtocolError(f"{message.address}: an address and a port are missing")
    return [
        Endpoint(arguments.text(message, index, "address"), arguments.port(message, index + 1))
        for index in range(0, len(message.args), 2)
    ]


def plain_host(host: str) -> str:
    """A dual-stack socket reports 10.0.0.1 as ::ffff:10.0.0.1; nobody else should see that."""
    return host[7:] if host.startswith("::ffff:") and "." in host else host


def is_ip(host: str) -> bool:
    return _ip(host) is not None


def is_loopback(host: str) -> bool:
    address = _ip(host)
    return address is not None and address.is_loopback


@lru_cache(maxsize=1024)
def is_nearby(host: str) -> bool:
    """Loopback, private or link-local."""
    return is_within(host, _NEARBY)


@lru_cache(maxsize=1024)
def is_within(
    host: str, networks: tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...]
) -> bool:
    address = _ip(host)
    return address is not None and any(address in network for network in networks)


def exported(endpoint: Endpoint, local_host: str) -> Endpoint:
    """`endpoint` for a peer that reaches this machine at `local_host`.

    Our loopback is not the peer's, and neither are our interface names.
    """
    host = endpoint.host
    if is_loopback(host) and not is_loopback(local_host):
        host = local_host
    return Endpoint(host.partition("%")[0], endpoint.port)


def imported(endpoint: Endpoint, peer_host: str) -> Endpoint:
    """`endpoint` as named by the peer at `peer_host`: a link-local one is on that peer's link."""
    _, mark, scope = peer_host.partition("%")
    if mark and endpoint.host.lower().startswith("fe80:") and "%" not in endpoint.host:
        return Endpoint(f"{endpoint.host}%{scope}", endpoint.port)
    return endpoint


def _ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(plain_host(host).partition("%")[0])
    except ValueError:
        return None
