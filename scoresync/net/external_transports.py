"""How an external reaches its session: by datagrams, or with a key over TLS."""

import socket
import ssl
import threading
import time
from collections import deque
from contextlib import suppress
from typing import TYPE_CHECKING

from scoresync.errors import ScoresyncError
from scoresync.net.sockets import address_of, endpoint_of, keep_alive, look_up, reason_of
from scoresync.protocol import decibel, osc, refusals, sync
from scoresync.protocol.endpoints import Endpoint, imported
from scoresync.protocol.framing import Deframer, frame
from scoresync.timing.silence import tolerated_silence

if TYPE_CHECKING:
    from scoresync.net.keys import Key

_CONNECT_SECONDS, _SILENCE_SECONDS = 8.0, 1.0


class UdpTransport:
    """Its methods raise OSError."""

    def __init__(self, server: Endpoint) -> None:
        self._family, self._address = look_up(server)
        self._socket = socket.socket(self._family, socket.SOCK_DGRAM)
        self._socket.bind(("", 0))
        with suppress(OSError):  # macOS sends nothing over 9 kB until it is asked to
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**18)
        self.port = int(self._socket.getsockname()[1])

    def move_to(self, server: Endpoint) -> None:
        self._address = address_of(server, self._family)

    def send(self, packet: bytes) -> None:
        self._socket.sendto(packet, self._address)

    def receive(self, seconds: float) -> bytes:
        self._socket.settimeout(seconds)
        return self._socket.recv(65535)

    def close(self) -> None:
        self._socket.close()


class TlsTransport:
    """Any node will serve, as one that does not lead passes messages on.

    If that one is lost, it calls the others and gives `/External/NewServer` for the one it gets.
    """

    port = 1

    def __init__(self, server: Endpoint, key: "Key") -> None:
        self._key, self._call = key, _Call(server, key, _CONNECT_SECONDS)

    def move_to(self, server: Endpoint) -> None:
        """It has moved by then."""

    def send(self, packet: bytes) -> None:
        call = self._call
        try:
            call.write(sync.pack(sync.Relay("127.0.0.1", packet)))
        except OSError:
            if not call.peers:
                raise  # otherwise it is lost in a takeover, as a datagram would be

    def receive(self, seconds: float) -> bytes:
        try:
            return self._call.receive(seconds)
        except (OSError, ScoresyncError) as error:
            if isinstance(error, TimeoutError) and not self._call.is_silent:
                raise
            if not self._call_another():
                raise
        return osc.encode(osc.message("/External/NewServer", *self._call.server))

    def close(self) -> None:
        self._call.close()

    def _call_another(self) -> bool:
        lost = self._call
        for server in lost.peers:
            with suppress(OSError, ScoresyncError):
                self._call = _Call(server, self._key, lost.patience)
                self._call.peers = lost.peers  # until it has named its own
                lost.close()
                return True
        return False


class _Call:
    """One connection under the key."""

    def __init__(self, server: Endpoint, key: "Key", seconds: float) -> None:
        from scoresync.net.keys import Tunnel, reason_of_refusal

        started = time.monotonic()
        self.server, self._socket = server, socket.create_connection(server, seconds)
        self._heard_at = time.monotonic()
        self.patience = tolerated_silence((self._heard_at - started) / 2, _SILENCE_SECONDS)
        self.peers: list[Endpoint] = []
        self._host = endpoint_of(self._socket.getpeername()).host
        self._tunnel, self._lock = Tunnel(key, dialled=True), threading.Lock()
        self._deframer, self._packets = Deframer(), deque[bytes]()
        keep_alive(self._socket)
        try:
            self._take(b"")
            while not self._tunnel.is_open:
                self._take(self._read(refusals.TURNED_AWAY))
        except (OSError, ScoresyncError) as error:
            self.close()
            if isinstance(error, ssl.SSLError):
                raise ScoresyncError(f"cannot reach {server}: {reason_of_refusal(error)}") from None
            raise
        version = decibel.version_text(decibel.LATEST)
        self.write(
            osc.message("/Server/RegisterDevice", version, "external", decibel.PLAYER_VERSION)
        )

    @property
    def is_silent(self) -> bool:
        return time.monotonic() > self._heard_at + self.patience

    def receive(self, seconds: float) -> bytes:
        self._socket.settimeout(seconds)
        if not self._packets:
            self._take(self._read("the connection closed"))
        return self._packets.popleft() if self._packets else b""

    def close(self) -> None:
        self._socket.close()

    def _read(self, cause_of_end: str) -> bytes:
        try:
            data = self._socket.recv(2**16)
        except ConnectionError as error:
            data, cause_of_end = b"", reason_of(error) if self._tunnel.is_open else cause_of_end
        if not data:
            raise ScoresyncError(f"cannot reach {self.server}: {cause_of_end}")
        self._heard_at = time.monotonic()
        return data

    def _take(self, data: bytes) -> None:
        with self._lock:
            plain = self._tunnel.feed(data)
            if handshake := self._tunnel.sealed():
                self._socket.sendall(handshake)
        for packet in self._deframer.feed(plain):
            if isinstance(note := sync.unpack(osc.decode_message(packet)), sync.Deliver):
                self._packets.append(note.packet)
            elif isinstance(note, sync.Line):
                self.peers = [imported(each.endpoint, self._host) for each in note.successors]

    def write(self, outgoing: osc.Message) -> None:
        with self._lock:
            data = memoryview(self._tunnel.sealed(frame(outgoing)))
            while data:
                with suppress(TimeoutError):  # that is the reader's, and a stream must stay whole
                    data = data[self._socket.send(data) :]
