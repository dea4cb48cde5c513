"""Runs a session node on real sockets and a real clock."""

import asyncio
import itertools
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from scoresync.bug_guard import BugGuard
from scoresync.net import sockets
from scoresync.net.connection import Connection
from scoresync.net.score_port import ScorePort
from scoresync.net.sockets import Listeners
from scoresync.protocol.endpoints import Endpoint
from scoresync.session.config import NodeConfig
from scoresync.session.interfaces import JournalDisk, Packages
from scoresync.session.node import Node
from scoresync.timing.rate_limit import RateLimit

if TYPE_CHECKING:
    from scoresync.net.keys import Key

MAX_INBOX_BYTES = 12 * 2**20
_DATAGRAM_OVERHEAD = 256
_READS_AT_ONCE = 1024
_BYTES_A_SECOND, _LEAST_BATCH_BYTES = 28e6, 30_000
"""About how fast commands are obeyed, by which a batch is cut to the time that there is for it."""
_DRAIN_SECONDS = 0.012
"""Under a flood, devices are written to about once a frame, or when a timer is due."""
_LARGEST_DATAGRAM = 65535
_NEXT_ADDRESS_SECONDS = 0.25

Event = Callable[[Node, float], None]


class Driver:
    """The node's `Network`. All of it runs on the event loop's thread."""

    def __init__(
        self,
        config: NodeConfig,
        listeners: Listeners | None,
        packages: Packages,
        journal_disk: JournalDisk,
        clock: Callable[[], float],
        key: "Key | None" = None,
    ) -> None:
        self._connection_of: Callable[..., Connection] = Connection
        if key:
            from scoresync.net.keyed_connection import KeyCheck, KeyedConnection

            self._connection_of = partial(
                KeyedConnection, key_check=KeyCheck(key, config.admission)
            )
        self._loop = asyncio.get_running_loop()
        self._config, self._listeners, self._clock = config, listeners, clock
        self._numbers = itertools.count(1)
        self._connections: dict[int, Connection] = {}
        self._written: set[Connection] = set()
        self._server: asyncio.Server | None = None
        self._alarm: asyncio.TimerHandle | None = None
        self._due = 0.0
        self._inbox: deque[tuple[str, bytes]] = deque()
        self._inbox_bytes, self._datagram = 0, memoryview(bytearray(_LARGEST_DATAGRAM))
        self._is_settling = self._is_stopped = self._is_draining = False
        self._flood_reports = RateLimit(per_second=1, burst=1)
        self._bug_guard = BugGuard()
        self.watchers: list[Callable[[], None]] = []
        self.advertised: str | None = None
        self.advert_changed = asyncio.Event()
        self._score_port = ScorePort(
            config.host, listeners.itl if listeners else None, self._hear_score_port
        )
        self._node = Node(config, self, packages, journal_disk, clock())
        self.session_view = self._node.session_view()
        """Replaced whole after each batch of events, so any thread may read it."""

    async def start(self) -> None:
        if self._listeners:
            self._loop.add_reader(self._listeners.udp, self._socket_readable)
            self._server = await self._loop.create_server(
                lambda: self._new_connection(dialled=False), sock=self._listeners.tcp, backlog=512
            )
        self._settle()

    def stop(self) -> None:
        # Not listening any more must come first, or a device would find us again and wait.
        if self._server:
            self._server.close()
        self.deliver(Node.leave)
        self._is_stopped = True
        for link in list(self._connections):  # the node never heard of those yet to prove the key
            self.close(link)
        self._score_port.close()
        if self._listeners:
            self._loop.remove_reader(self._listeners.udp)
            self._listeners.udp.close()

    def deliver(self, event: Event) -> None:
        if not self._is_stopped:
            self._guarded(event)
            self._settle_soon()

    # What the node asks for.

    def dial(self, endpoint: Endpoint) -> int:
        connection = self._new_connection(dialled=True)
        connection.dialling = self._loop.create_task(self._connect(connection, endpoint))
        return connection.number

    def write(self, link: int, data: bytes) -> None:
        if connection := self._connections.get(link):
            connection.write(data)
            self._written.add(connection)

    def close(self, link: int) -> None:
        if connection := self._connections.pop(link, None):
            connection.close()

    def send_datagram(self, endpoint: Endpoint, data: bytes) -> None:
        if self._listeners:
            udp = self._listeners.udp
            with suppress(OSError):  # as good as a datagram lost on the way
                udp.sendto(data, sockets.address_of(endpoint, udp.family))

    def address_towards(self, host: str) -> str:
        return self._config.host or sockets.address_towards(host)

    def advertise(self, score_name: str | None) -> None:
        if score_name != self.advertised:
            self.advertised = score_name
            self.advert_changed.set()

    def wall_time(self, local_time: float) -> float:
        return time.time() - (self._clock() - local_time)

    # What connections report.

    def opened(self, connection: Connection, peer: Endpoint, local_host: str) -> None:
        event = Node.connected if connection.dialled else Node.accepted
        number, is_keyed = connection.number, connection.is_keyed
        self.deliver(lambda node, now: event(node, number, peer, local_host, now, is_keyed))

    def received(self, connection: Connection, data: bytes) -> None:
        self.deliver(lambda node, now: node.received(connection.number, data, now))

    def lost(self, connection: Connection, reason: str) -> None:
        if connection.number in self._connections:
            self.close(connection.number)
            self.deliver(lambda node, now: node.closed(connection.number, reason, now))

    def _new_connection(self, *, dialled: bool) -> Connection:
        connection = self._connection_of(self, next(self._numbers), dialled=dialled)
        self._connections[connection.number] = connection
        return connection

    async def _connect(self, connection: Connection, endpoint: Endpoint) -> None:
        try:
            await self._loop.create_connection(
                lambda: connection, *endpoint, happy_eyeballs_delay=_NEXT_ADDRESS_SECONDS
            )
        except (OSError, ValueError) as error:
            connection.dialling = None
            self.lost(connection, sockets.reason_of(error))

    def _hear_score_port(self, datagrams: list[tuple[str, bytes]]) -> None:
        for host, run in itertools.groupby(datagrams, itemgetter(0)):
            self.deliver(partial(_score_datagrams, host, tuple(packet for _, packet in run)))

    def _drain_datagrams(self) -> None:
        """A burst must leave the socket faster than it can be obeyed, so it queues here."""
        until = min(self._clock() + _DRAIN_SECONDS, self._due)
        self._is_draining = False
        while not self._is_stopped and self._read_datagrams():
            inbox, host, packets = self._inbox, self._inbox[0][0], list[bytes]()
            size, most = 0, max((until - self._clock()) * _BYTES_A_SECOND, _LEAST_BATCH_BYTES)
            while inbox and inbox[0][0] == host and size < most:
                packets.append(inbox.popleft()[1])
                size += len(packets[-1]) + _DATAGRAM_OVERHEAD
            self._inbox_bytes -= size
            self.deliver(partial(_datagrams, host, tuple(packets)))
            if self._clock() > until:
                self._is_draining = True
                self._loop.call_soon(self._drain_datagrams)
                return

    def _socket_readable(self) -> None:
        if self._is_draining:
            self._read_datagrams()
        else:
            self._drain_datagrams()

    def _read_datagrams(self) -> bool:
        """Whether any are waiting. With the inbox full, the rest are left to the socket."""
        assert self._listeners
        for _ in range(_READS_AT_ONCE):
            if self._inbox_bytes >= MAX_INBOX_BYTES:
                self._note_flood()
                break
            try:
                size, source = self._listeners.udp.recvfrom_into(self._datagram)
            except ConnectionError:
                continue  # Windows reports here that an earlier send met a closed port
            except OSError:
                break
            self._inbox.append((_host_of(source), bytes(self._datagram[:size])))
            self._inbox_bytes += size + _DATAGRAM_OVERHEAD
        return bool(self._inbox)

    def _note_flood(self) -> None:
        if self._flood_reports.take(self._clock()):
            self.deliver(Node.flooded)

    def _settle_soon(self) -> None:
        if not self._is_settling:
            self._is_settling = True
            self._loop.call_soon(self._settle)

    def _settle(self) -> None:
        self._is_settling = False
        if self._is_stopped:
            return
        due = self._guarded(Node.poll)
        written, self._written = self._written, set()
        for connection in written:
            connection.flush()
        self._wake_at(self._clock() + 0.01 if due is None else due)
        self._score_port.keep_on(self._node.score_port())
        self.session_view = self._node.session_view()
        for watcher in self.watchers:
            watcher()

    def _wake_at(self, due: float) -> None:
        if self._alarm:
            if due == self._due:
                return
            self._alarm.cancel()
        self._due, self._alarm = due, self._loop.call_later(due - self._clock(), self._ring)

    def _ring(self) -> None:
        self._alarm = None
        self._settle()

    def _guarded(self, event: Callable[[Node, float], float | None]) -> float | None:
        with self._bug_guard():
            return event(self._node, self._clock())
        return None


@lru_cache(maxsize=256)
def _host_of(source: tuple[Any, ...]) -> str:
    return sockets.endpoint_of(source).host


def _score_datagrams(host: str, packets: tuple[bytes, ...], node: Node, now: float) -> None:
    node.score_datagrams(host, packets, now)


def _datagrams(host: str, packets: tuple[bytes, ...], node: Node, now: float) -> None:
    node.datagrams(host, packets, now)
