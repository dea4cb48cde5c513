"""A registered external, as `send`, `monitor` and the Python API use it."""

import time
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Self

from scoresync.errors import ScoresyncError
from scoresync.net.external_transports import TlsTransport, UdpTransport
from scoresync.net.sockets import reason_of
from scoresync.protocol import decibel, osc
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint, read_endpoints
from scoresync.protocol.osc import Message, ProtocolError, message

if TYPE_CHECKING:
    from scoresync.net.keys import Key

_REGISTER_SECONDS = 3.0
_RETRY_SECONDS = 0.5
_LARGEST_DATAGRAM = 65_507


class External:
    """Follows `/External/NewServer` by itself."""

    def __init__(self, server: Endpoint, key: "Key | None" = None) -> None:
        self.server, self._key = server, key

    def __enter__(self) -> Self:
        try:
            self._line = (
                TlsTransport(self.server, self._key) if self._key else UdpTransport(self.server)
            )
        except (OSError, UnicodeError) as error:
            raise ScoresyncError(f"cannot reach {self.server}: {reason_of(error)}") from None
        deadline = time.monotonic() + _REGISTER_SECONDS
        while time.monotonic() < deadline:
            self._register()
            asked = time.monotonic()
            while answer := self.receive(_RETRY_SECONDS):
                if answer.address == "/Server/RegistrationOK":
                    self.round_trip = time.monotonic() - asked
                    return self
                if answer.address in ("/Server/BadProtocolVersion", "/External/Error"):
                    reason = label(" ".join(map(str, answer.args)), 400)
                    raise ScoresyncError(f"{self.server} refused us: {reason}")
        self._line.close()
        raise ScoresyncError(
            f"no answer from {self.server}: is a session running there, and does it need --key?"
        )

    def __exit__(self, *exception: object) -> None:
        with closing(self._line), suppress(ScoresyncError):
            self._unregister()

    def send(self, outgoing: Message) -> None:
        self.send_packet(osc.encode(outgoing))

    def send_packet(self, packet: bytes) -> None:
        if len(packet) > _LARGEST_DATAGRAM:
            raise ScoresyncError(
                f"{len(packet):,} bytes are over a datagram's limit of {_LARGEST_DATAGRAM:,}"
            )
        try:
            self._line.send(packet)
        except OSError as error:
            raise ScoresyncError(f"cannot send to {self.server}: {reason_of(error)}") from None

    def receive(self, seconds: float) -> Message | None:
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            with suppress(OSError, ProtocolError):
                incoming = osc.decode_message(self._line.receive(left))
                if incoming.address == "/External/NewServer":
                    with suppress(ScoresyncError):
                        self._move_to(read_endpoints(incoming)[0])
                return incoming
        return None

    def _move_to(self, server: Endpoint) -> None:
        self._unregister()
        self._line.move_to(server)
        self.server = server
        self._register()

    def _register(self) -> None:
        self.send(message("/Server/RegisterExternal", decibel.version_text(16), self._line.port))

    def _unregister(self) -> None:
        self.send(message("/Server/UnregisterExternal", self._line.port))
