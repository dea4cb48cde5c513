"""The listening sockets: TCP and UDP on one port number, for IPv4 and IPv6."""

import errno
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple, TypeVar

from scoresync.errors import ScoresyncError
from scoresync.protocol.endpoints import Endpoint, is_ip, plain_host

_ANY = ("", "0.0.0.0", "::")
_FREE_PORT_TRIES = 20
_OPEN_FILES = 4096
_UDP_BUFFER_BYTES = 4 * 2**20

_T = TypeVar("_T")


class Listeners(NamedTuple):
    tcp: socket.socket
    udp: socket.socket
    itl: socket.socket | None = None

    @property
    def port(self) -> int:
        return int(self.tcp.getsockname()[1])

    @property
    def host(self) -> str:
        """Empty for all addresses."""
        host = endpoint_of(self.tcp.getsockname()).host
        return "" if host in _ANY else host


def listen(host: str, port: int, *, insist: bool) -> Listeners:
    """Unless `insist`, a port that is taken gives way to a free one."""
    _allow_many_sockets()
    return _on_some_port(_bind_pair, host, port, insist)


def listen_for_browsers(host: str, port: int, *, insist: bool) -> socket.socket:
    return _on_some_port(_bind_tcp, host, port, insist)


def listen_for_itl(host: str, port: int, *, insist: bool) -> socket.socket:
    return _on_some_port(_bind_udp, host, port, insist)


def _on_some_port(bind: Callable[[str, int], _T], host: str, port: int, insist: bool) -> _T:
    for wanted in (port, *[0] * _FREE_PORT_TRIES):
        try:
            return bind(host, wanted)
        except (OSError, UnicodeError) as error:
            taken = getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES)
            if not taken or (insist and port):
                where = Endpoint(host, wanted) if host else f"port {wanted}"
                raise ScoresyncError(f"cannot listen on {where}: {reason_of(error)}") from None
    raise ScoresyncError("cannot find a free port")


def reason_of(error: BaseException) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "connection refused"
    if isinstance(error, socket.gaierror | UnicodeError):
        return "no such host"
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text[0].lower() + text[1:]


def endpoint_of(address: tuple[Any, ...]) -> Endpoint:
    """Keeps the scope of a link-local IPv6 address, without which it cannot be reached."""
    host = plain_host(address[0]).partition("%")[0]
    scope = address[3] if len(address) > 3 else 0
    return Endpoint(f"{host}%{scope}" if scope else host, address[1])


def address_of(endpoint: Endpoint, family: socket.AddressFamily) -> tuple[Any, ...]:
    """For a numeric endpoint only, so that no look-up can block."""
    host, _, scope = endpoint.host.partition("%")
    if not is_ip(host):
        raise OSError(f"{host!r} is not a numeric address")
    if family == socket.AF_INET:
        return host, endpoint.port
    index = int(scope) if scope.isdecimal() else socket.if_nametoindex(scope) if scope else 0
    return host if ":" in host else f"::ffff:{host}", endpoint.port, 0, index


def look_up(endpoint: Endpoint) -> tuple[socket.AddressFamily, tuple[Any, ...]]:
    """May block. A name such as localhost has both kinds of address; most patches speak IPv4."""
    found = socket.getaddrinfo(*endpoint, type=socket.SOCK_STREAM)
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address


def address_towards(host: str) -> str:
    """Asks the routing table: connecting a UDP socket sends nothing."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with suppress(OSError), socket.socket(family, socket.SOCK_DGRAM) as probe:
        probe.connect(address_of(Endpoint(host, 9), family))
        return endpoint_of(probe.getsockname()).host
    return "::1" if ":" in host else "127.0.0.1"


def keep_alive(sock: socket.socket) -> None:
    """iPads have no heartbeat, so TCP itself must notice one that has gone."""
    with suppress(OSError):
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in (
            ("TCP_KEEPIDLE", 5),
            ("TCP_KEEPALIVE", 5),
            ("TCP_KEEPINTVL", 2),
            ("TCP_KEEPCNT", 5),
            ("TCP_USER_TIMEOUT", 20_000),
        ):
            if hasattr(socket, name):
                sock.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def _allow_many_sockets() -> None:
    """macOS starts a process with room for only 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(OSError, ValueError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE,
                (max(soft, min(_OPEN_FILES, hard if hard > 0 else _OPEN_FILES)), hard),
            )


def _bind_tcp(host: str, port: int) -> socket.socket:
    family, address = _local_address(host, port)
    return socket.create_server(address, family=family, backlog=512, dualstack_ipv6=_is_dual(host))


def _local_address(host: str, port: int) -> tuple[socket.AddressFamily, tuple[Any, ...]]:
    if _is_dual(host):
        return socket.AF_INET6, ("::", port)
    return look_up(Endpoint(host or "0.0.0.0", port))


def _is_dual(host: str) -> bool:
    return host in ("", "::") and socket.has_dualstack_ipv6()


def _bind_udp(host: str, port: int) -> socket.socket:
    family, address = _local_address(host, port)
    with ExitStack() as cleanup:
        udp = cleanup.enter_context(socket.socket(family, socket.SOCK_DGRAM))
        if _is_dual(host):
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        if sys.platform == "win32":
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        with suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _UDP_BUFFER_BYTES)
        udp.bind(address)
        udp.setblocking(False)
        cleanup.pop_all()
    return udp


def _bind_pair(host: str, port: int) -> Listeners:
    with ExitStack() as cleanup:
        tcp = cleanup.enter_context(_bind_tcp(host, port))
        udp = _bind_udp(host, tcp.getsockname()[1])
        cleanup.pop_all()
    return Listeners(tcp, udp)
