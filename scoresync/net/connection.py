"""One TCP connection of a node, on asyncio."""

import asyncio
from typing import Protocol, cast

from scoresync.net.sockets import endpoint_of, keep_alive, reason_of
from scoresync.protocol.endpoints import Endpoint

MAX_BACKLOG_BYTES = 8 * 2**20
# Small reads keep one talkative peer from holding the loop for long.
_READ_BYTES = 16 * 1024
_CLOSING_SECONDS = 5.0


class ConnectionEvents(Protocol):
    def opened(self, connection: "Connection", peer: Endpoint, local_host: str) -> None: ...

    def received(self, connection: "Connection", data: bytes) -> None: ...

    def lost(self, connection: "Connection", reason: str) -> None: ...


class Connection(asyncio.BufferedProtocol):
    def __init__(self, switchboard: ConnectionEvents, number: int, *, dialled: bool) -> None:
        self._switchboard = switchboard
        self.number, self.dialled = number, dialled
        self.is_keyed = False
        self.dialling: asyncio.Task[None] | None = None
        self._transport: asyncio.Transport | None = None
        self._buffer = memoryview(bytearray(_READ_BYTES))
        self._unsent: list[bytes] = []
        self._reason = "the connection closed"

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport, self.dialling = cast(asyncio.Transport, transport), None
        peer, local = transport.get_extra_info("peername"), transport.get_extra_info("sockname")
        # With nobody listening, a dial to this machine can be given its own port and connect.
        if not peer or not local or peer == local:
            self._transport.abort()
            return
        keep_alive(transport.get_extra_info("socket"))
        self._met(endpoint_of(peer), endpoint_of(local).host)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._take(bytes(self._buffer[:nbytes]))

    def eof_received(self) -> None:
        self._switchboard.lost(self, self._reason)

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None  # aborting one that has closed in good order would raise
        self._switchboard.lost(self, reason_of(exc) if exc else self._reason)

    def write(self, data: bytes) -> None:
        self._unsent.append(data)

    def flush(self) -> None:
        """One system call for all that a turn of the loop has produced."""
        transport = self._transport
        if transport is None or transport.is_closing():
            return
        transport.write(self._wrapped(b"".join(self._unsent)))
        self._unsent.clear()
        if transport.get_write_buffer_size() > MAX_BACKLOG_BYTES:
            self._reason = f"it stopped reading, with {MAX_BACKLOG_BYTES // 2**20} MiB waiting"
            transport.abort()

    def close(self) -> None:
        if self.dialling:
            self.dialling.cancel()
        if self._transport:
            self.flush()
            self._transport.close()
            if self._transport.get_write_buffer_size():
                asyncio.get_running_loop().call_later(_CLOSING_SECONDS, self._abort)

    def _abort(self) -> None:
        if self._transport:
            self._transport.abort()

    def _met(self, peer: Endpoint, local_host: str) -> None:
        self._switchboard.opened(self, peer, local_host)

    def _take(self, data: bytes) -> None:
        self._switchboard.received(self, data)

    def _wrapped(self, data: bytes) -> bytes:
        return data
