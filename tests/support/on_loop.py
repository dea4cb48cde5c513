"""A node, a patch and an iPad on loopback sockets, all on the test's own event loop."""

import asyncio
import secrets
import socket
import struct
import time
from contextlib import asynccontextmanager
from functools import partial

from scoresync.net.driver import Driver
from scoresync.net.sockets import listen
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import message
from scoresync.renderer.loading import open_opus
from scoresync.session.config import NodeConfig
from scoresync.session.node import Node
from scoresync.stores.journal_worker import JournalWorker
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore
from scoresync.timing.local import local_time
from tests.support import scores, wire

HOST = "127.0.0.1"
PATIENCE = 20.0


def pytest_asyncio_loop_factories():
    """For a conftest to import. It is the kind of loop that `LoopThread` makes."""
    return {"selector": asyncio.SelectorEventLoop}


async def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not so after {PATIENCE} s"
        await asyncio.sleep(0.005)
    return result


@asynccontextmanager
async def leaving_nothing(caplog):
    """Fails on a task that outlives the block, or a traceback that is still in the log."""
    yield
    await until(lambda: asyncio.all_tasks() == {asyncio.current_task()})
    records = [each for when in ("setup", "call", "teardown") for each in caplog.get_records(when)]
    assert [record.getMessage() for record in records if record.exc_info] == []


def take_tracebacks(caplog):
    """The exceptions that have been logged, for a test that expects them."""
    taken = [record.exc_info[1] for record in caplog.records if record.exc_info]
    caplog.records[:] = [record for record in caplog.records if not record.exc_info]
    return taken


def prepared(data, contents, **options):
    """The first three arguments of a `Driver` or a `NodeThread`. A content may be `Files`."""
    packages, listeners = OpenPackages(PackageStore(data)), listen(HOST, 0, insist=True)
    opuses = (scores.open_content(c) if isinstance(c, dict) else open_opus(c) for c in contents)
    set_list = [listing for opus in opuses for listing in packages.add(None, opus)]
    config = NodeConfig(
        node=secrets.token_hex(8),
        name=data.name,
        host=HOST,
        port=listeners.port,
        is_server="connect" not in options,
        scores=tuple(set_list),
        link_secret=secrets.token_hex(16),
        **{"score_port": 0, **options},
    )
    return config, listeners, packages


def connected(endpoint, narrow=False):
    """The loop gets no turn. With a `narrow` one a writer soon notices that nobody reads."""
    line = socket.socket()
    if narrow:
        line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    line.settimeout(PATIENCE)
    line.connect(endpoint)
    line.setblocking(False)
    return line


class LoopNode:
    """`NodeThread` without the thread."""

    def __init__(self, data, *contents, key=None, **options):
        self.config, self.listeners, self.packages = prepared(data, contents, **options)
        self.endpoint, self._loop = Endpoint(HOST, self.config.port), asyncio.get_running_loop()
        self._disk = JournalWorker(
            None, lambda done: self._post(lambda node, now: node.resume(done, now))
        )
        self.packages.on_change = partial(self._post, Node.packages_changed)
        self.driver = Driver(
            self.config, self.listeners, self.packages, self._disk, local_time, key
        )
        self._is_open = True

    def close(self):
        if self._is_open:
            self._is_open = False
            self.driver.stop()
            self._disk.close()
            self.packages.close()

    def send(self, address, *args):
        self.driver.deliver(lambda node, now: node.command(message(address, *args), now))

    @property
    def connection(self):
        return self.driver.session_view.connection

    @property
    def moment(self):
        return self.driver.session_view.at(local_time())

    def _post(self, event):
        self._loop.call_soon_threadsafe(self.driver.deliver, event)


class _Listener(wire.Ear):
    def __init__(self):
        self.heard, self.is_open = [], True

    def connection_made(self, transport):
        self.transport = transport

    def connection_lost(self, exc):
        self.is_open = False

    async def hears(self, address, count=1):
        return (await until(lambda: self.all(address)[count - 1 :]))[0]


class LoopPatch(_Listener, asyncio.DatagramProtocol):
    server: Endpoint

    async def register(self):
        before, port = (
            self.all("/Server/RegistrationOK"),
            self.transport.get_extra_info("sockname")[1],
        )
        self.send("/Server/RegisterExternal", wire.version(), port)
        await self.hears("/Server/RegistrationOK", len(before) + 1)

    def send(self, address, *args):
        self.transport.sendto(wire.packet(address, *args), self.server)

    def datagram_received(self, data, source):
        self.heard.append(wire.read(data, time.time()))


class LoopPeer(_Listener, asyncio.Protocol):
    _buffer = b""

    async def register(self, name="iPad"):
        self.send("/Server/RegisterDevice", wire.version(), name, "2.1.13")
        await self.hears("/Server/ConnectionOK")
        return self

    def send(self, address, *args):
        self.transport.write(wire.framed(wire.packet(address, *args)))

    def reset(self):
        linger = socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
        self.transport.get_extra_info("socket").setsockopt(*linger)
        self.transport.abort()

    async def is_hung_up_on(self):
        await until(lambda: not self.is_open)

    def data_received(self, data):
        packets, self._buffer = wire.split_frames(self._buffer + data)
        self.heard += [wire.read(packet, time.time()) for packet in packets]
