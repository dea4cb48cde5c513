"""A registered external, as `send`, `monitor` and the Python API use it."""

import socket
import time
from contextlib import suppress
from typing import Any, Self

from scoresync.errors import ScoresyncError
from scoresync.net.sockets import address_of, look_up, reason_of
from scoresync.protocol import decibel, osc
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint, read_endpoints
from scoresync.protocol.osc import Message, ProtocolError, message

_REGISTER_SECONDS = 3.0
_RETRY_SECONDS = 0.5
_LARGEST_DATAGRAM = 65_507


class External:
    """Follows `/External/NewServer` by itself."""

    def __init__(self, server: Endpoint) -> None:
        self.server = server
        self._socket: socket.socket | None = None
        self._family = socket.AF_INET
        self._address: tuple[Any, ...] = ()

    def __enter__(self) -> Self:
        try:
            self._family, self._address = look_up(self.server)
        except (OSError, UnicodeError) as error:
            raise ScoresyncError(f"cannot reach {self.server}: {reason_of(error)}") from None
        self._socket = socket.socket(self._family, socket.SOCK_DGRAM)
        self._socket.bind(("", 0))
        with suppress(OSError):  # macOS sends nothing over 9 kB until it is asked to
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**18)
        deadline = time.monotonic() + _REGISTER_SECONDS
        while time.monotonic() < deadline:
            self._register()
            while answer := self.receive(_RETRY_SECONDS):
                if answer.address == "/Server/RegistrationOK":
                    return self
                if answer.address in ("/Server/BadProtocolVersion", "/External/Error"):
                    reason = label(" ".join(map(str, answer.args)), 400)
                    raise ScoresyncError(f"{self.server} refused us: {reason}")
        self._socket.close()
        raise ScoresyncError(f"no answer from {self.server}: is a session running there?")

    def __exit__(self, *exception: object) -> None:
        assert self._socket
        with self._socket, suppress(ScoresyncError):
            self._unregister()

    def send(self, outgoing: Message) -> None:
        self.send_packet(osc.encode(outgoing))

    def send_packet(self, packet: bytes) -> None:
        assert self._socket
        if len(packet) > _LARGEST_DATAGRAM:
            raise ScoresyncError(
                f"{len(packet):,} bytes are over a datagram's limit of {_LARGEST_DATAGRAM:,}"
            )
        try:
            self._socket.sendto(packet, self._address)
        except OSError as error:
            raise ScoresyncError(f"cannot send to {self.server}: {reason_of(error)}") from None

    def receive(self, seconds: float) -> Message | None:
        assert self._socket
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self._socket.settimeout(left)
            with suppress(OSError, ProtocolError):
                incoming = osc.decode_message(self._socket.recv(65535))
                if incoming.address == "/External/NewServer":
                    self._move_to(read_endpoints(incoming)[0])
                return incoming
        return None

    def _move_to(self, server: Endpoint) -> None:
        address = address_of(server, self._family)
        self._unregister()
        self.server, self._address = server, address
        self._register()

    def _register(self) -> None:
        self.send(message("/Server/RegisterExternal", decibel.version_text(16), self._port))

    def _unregister(self) -> None:
        self.send(message("/Server/UnregisterExternal", self._port))

    @property
    def _port(self) -> int:
        assert self._socket
        return int(self._socket.getsockname()[1])
