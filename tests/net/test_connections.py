"""TCP, as the node and a device at the other end meet it."""

import asyncio
import socket

import pytest

from scoresync.net import connection
from scoresync.net.connection import Connection
from scoresync.protocol.endpoints import Endpoint
from tests.support import wire
from tests.support.on_loop import HOST, PATIENCE, connected, until


class Switchboard:
    """Takes the driver's place, for one accepted connection."""

    connection = reason = None

    def opened(self, connection, peer, local_host):
        self.connection = connection

    def lost(self, connection, reason):
        self.reason = reason


@pytest.fixture
async def bare_connection(cleanup):
    """Its switchboard, and the socket at the other end, which has read nothing."""
    board = Switchboard()
    server = await asyncio.get_running_loop().create_server(
        lambda: Connection(board, 1, dialled=False), HOST, 0
    )
    cleanup.callback(server.close)
    server.sockets[0].setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    line = cleanup.enter_context(connected(server.sockets[0].getsockname(), narrow=True))
    await until(lambda: board.connection)
    return board, line


async def test_a_message_may_be_split_after_any_byte(start_node, dial, monkeypatch):
    node, reads = await start_node(), []
    ipad, received = await (await dial(node)).register(), node.driver.received

    def note(connection, data):
        reads.append(data)
        received(connection, data)

    monkeypatch.setattr(node.driver, "received", note)
    data = wire.framed(wire.packet("/Renderer/Word", "fermata"))
    for cut in range(1, len(data)):
        for piece in (data[:cut], data[cut:]):
            reads.clear()
            ipad.transport.write(piece)
            await until(lambda piece=piece: b"".join(reads) == piece)
    await ipad.hears("/Renderer/Word", len(data) - 1)
    assert [heard.args for heard in ipad.all("/Renderer/Word")] == [["fermata"]] * (len(data) - 1)


async def test_messages_small_and_large_in_one_write_keep_their_order(start_node, dial):
    node = await start_node()
    sender, hearer = [await (await dial(node)).register(name) for name in ("Oboe", "Tuba")]
    blobs = [bytes([n]) * size for n, size in enumerate((1, 100_000, 3, 16 * 1024, 5))]
    sender.transport.write(b"".join(wire.framed(wire.packet("/Renderer/Bulk", b)) for b in blobs))
    await hearer.hears("/Renderer/Bulk", len(blobs))
    assert [heard.args[0] for heard in hearer.all("/Renderer/Bulk")] == blobs


async def test_a_refused_connection_is_named_and_tried_again(start_node, cleanup):
    deaf = cleanup.enter_context(socket.socket())
    deaf.bind((HOST, 0))
    deaf.setblocking(False)
    device = await start_node(connect=Endpoint(*deaf.getsockname()))
    await until(lambda: "connection refused" in device.connection.detail)
    deaf.listen()
    line, _ = await asyncio.wait_for(asyncio.get_running_loop().sock_accept(deaf), PATIENCE)
    line.close()


async def test_a_name_that_cannot_be_a_hosts_is_named(start_node):
    # Its empty label fails before any name server is asked.
    device = await start_node(connect=Endpoint("stage..left", 3514))
    await until(lambda: "no such host" in device.connection.detail)


async def test_a_reset_is_told_from_an_orderly_close(start_node, dial, logged):
    node = await start_node()
    oboe, tuba = [await (await dial(node)).register(name) for name in ("Oboe", "Tuba")]
    tuba.transport.write_eof()
    await logged("Tuba left: the connection closed")
    await tuba.is_hung_up_on()
    oboe.reset()
    await logged("Oboe left: connection reset")


async def test_a_peer_that_never_reads_is_dropped_and_the_others_miss_nothing(
    start_node, dial, caplog, monkeypatch
):
    monkeypatch.setattr(connection, "MAX_BACKLOG_BYTES", 2**20)
    node = await start_node()
    good = await (await dial(node)).register("Good")
    stalled = await (await dial(node, narrow=True)).register("Stalled")
    stalled.transport.pause_reading()
    for count in range(1, 200):
        good.send("/Renderer/Bulk", count, bytes(200_000))
        assert (await good.hears("/Renderer/Bulk", count)).args[0] == count
        if "Stalled left" in caplog.text:
            break
    assert "Stalled left: it stopped reading, with 1 MiB waiting" in caplog.text
    assert good.is_open


async def test_what_was_written_before_closing_still_arrives(bare_connection):
    (board, line), data, heard = bare_connection, bytes(range(256)) * 400, b""
    board.connection.write(data)
    board.connection.close()
    async with asyncio.timeout(PATIENCE):
        while piece := await asyncio.get_running_loop().sock_recv(line, 2**16):
            heard += piece
    assert heard == data


async def test_closing_does_not_wait_for_ever_on_a_peer_that_never_reads(
    bare_connection, monkeypatch
):
    monkeypatch.setattr(connection, "_CLOSING_SECONDS", 0.01)
    board, _ = bare_connection
    board.connection.write(bytes(2**20))
    board.connection.close()
    assert await until(lambda: board.reason) == "the connection closed"


async def test_tcp_sends_at_once_and_notices_a_peer_that_has_gone(bare_connection):
    line = bare_connection[0].connection._transport.get_extra_info("socket")
    assert line.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    assert line.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    bare_connection[0].connection.close()
