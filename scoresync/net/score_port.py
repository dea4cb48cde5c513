"""INScore's UDP port, which is open only while an augmented score is."""

import asyncio
import logging
import math
import socket
from collections.abc import Callable
from contextlib import suppress

from scoresync.errors import ScoresyncError
from scoresync.net import sockets

logger = logging.getLogger("scoresync")

_READS_AT_ONCE = 64
# A signal's values come one to a datagram. Gathered for this long, many make one entry of the log.
_GATHERING_SECONDS = 0.01
_RETRY_SECONDS = 1.0
_LARGEST_DATAGRAM = 65535

Hear = Callable[[list[tuple[str, bytes]]], None]


class ScorePort:
    """`first` is a socket that was opened before the node started, so that it could be printed."""

    def __init__(self, host: str, first: socket.socket | None, hear: Hear) -> None:
        self._loop, self._host, self._hear = asyncio.get_running_loop(), host, hear
        self._socket, self._wanted = first, first.getsockname()[1] if first else None
        self._tried_at, self._trouble = -math.inf, ""
        self._resume()

    def keep_on(self, port: int | None) -> None:
        """With None it is closed."""
        if port != self._wanted:
            self.close()
            self._wanted, self._tried_at = port, -math.inf
        if port is None or self._socket or self._loop.time() < self._tried_at + _RETRY_SECONDS:
            return
        self._tried_at = self._loop.time()
        try:
            self._socket = sockets.listen_for_itl(self._host, port, insist=True)
        except ScoresyncError as error:
            if str(error) != self._trouble:
                self._trouble = str(error)
                logger.warning("No /ITL messages can come in: %s. Still trying.", error)
            return
        logger.info("Taking /ITL messages on UDP port %d.", self._socket.getsockname()[1])
        self._resume()

    def close(self) -> None:
        if self._socket:
            self._loop.remove_reader(self._socket)
            self._socket.close()
        self._socket = None

    def _resume(self) -> None:
        if self._socket:
            self._loop.add_reader(self._socket, self._read, self._socket)

    def _read(self, source: socket.socket) -> None:
        packets = []
        with suppress(OSError):
            for _ in range(_READS_AT_ONCE):
                packet, sender = source.recvfrom(_LARGEST_DATAGRAM)
                packets.append((sockets.endpoint_of(sender).host, packet))
        if len(packets) < _READS_AT_ONCE:
            self._loop.remove_reader(source)
            self._loop.call_later(_GATHERING_SECONDS, self._resume)
        self._hear(packets)
