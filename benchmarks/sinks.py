"""Many devices in one process, which do little more than read, so that the server is measured."""

import re
import selectors
import socket
import struct
import time

from scoresync.protocol import sync
from scoresync.session.connections.link import framed
from scoresync.timing.estimator import RESTING_INTERVAL
from tests.support import wire

_SO_TIMESTAMPNS = 35


class Sinks:
    """`kind` is `scoresync`, `iPad`, or `bare` for sockets that say nothing."""

    def __init__(self, port: int, count: int, kind: str) -> None:
        self._selector, self._kind, self.lines = selectors.DefaultSelector(), kind, []
        self._next, self._due, self._tails = 0, time.perf_counter(), {}
        for number in range(count):
            line = socket.create_connection(("127.0.0.1", port))
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            line.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            if kind != "bare":
                player = "2.1.13" if kind == "iPad" else "scoresync 0"
                hello = wire.packet("/Server/RegisterDevice", wire.version(), f"d{number}", player)
                line.sendall(wire.framed(hello))
            if kind == "scoresync":
                line.sendall(framed(sync.Join(f"node{number}", 0.0, 0)))
            self._selector.register(line, selectors.EVENT_READ)
            self.lines.append(line)

    def wait_for(self, marker: bytes, seconds: float) -> list[float]:
        """When each had it, for those that did in time."""
        until, times = time.perf_counter() + seconds, {}
        while len(times) < len(self.lines) and time.perf_counter() < until:
            for key, _ in self._selector.select(0.002):
                data = key.fileobj.recv(2**20)
                assert data, "a device was dropped"
                if marker in self._tails.get(key.fd, b"") + data[:40] or marker in data:
                    times.setdefault(key.fd, time.perf_counter())
                    data = b""
                if self._kind == "iPad" and (
                    ping := re.search(rb"(?s)/Ping(.{15})", data[:20_000])
                ):
                    key.fileobj.sendall(wire.framed(b"/Pong" + ping[1]))
                self._tails[key.fd] = data[-len(marker) :]
            self._ping()
        return list(times.values())

    def arrivals(self, marker: bytes) -> list[float]:
        """The Unix time at which the kernel had it for each, as the last thing that came."""
        times = []
        for line in self.lines:
            data, ((_, _, stamp),), *_ = line.recvmsg(2**20, 64)
            assert marker in data[-24:], data[-100:]
            seconds, nanoseconds = struct.unpack("ll", stamp)
            times.append(seconds + nanoseconds / 1e9)
        return times

    def close(self) -> None:
        self._selector.close()
        for line in self.lines:
            line.close()

    def _ping(self) -> None:
        """As often as real ones do."""
        self._due = max(self._due, time.perf_counter() - RESTING_INTERVAL)
        while self._kind == "scoresync" and self._due < time.perf_counter():
            self.lines[self._next % len(self.lines)].sendall(framed(sync.Ping(1.0)))
            self._next, self._due = self._next + 1, self._due + RESTING_INTERVAL / len(self.lines)
