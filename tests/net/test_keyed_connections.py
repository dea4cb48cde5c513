"""The door of a node that has a key."""

import asyncio
from functools import cache
from ipaddress import ip_network
from types import SimpleNamespace

import pytest

from scoresync.net import key_attempts, keyed_connection
from scoresync.net.key_attempts import FREE_FAILURES, SECONDS_A_FAILURE
from scoresync.net.keys import Key, Tunnel
from scoresync.protocol import refusals
from scoresync.protocol.admission import Admission
from tests.support import wire
from tests.support.on_loop import HOST, PATIENCE, until

key = cache(Key)


@pytest.fixture
def start_keyed(start_node):
    def start(words="right", allowed=(), **options):
        return start_node(key=key(words), admission=Admission(True, allowed), **options)

    return start


@pytest.fixture
def call(cleanup):
    """Shakes hands under a key. Gives the tunnel, open if it was let in, and the writer."""

    async def call_(node, words="right"):
        reader, writer = await asyncio.open_connection(*node.endpoint)
        cleanup.callback(writer.close)
        tunnel, data, plain = Tunnel(key(words), dialled=True), b"", b""
        async with asyncio.timeout(PATIENCE):
            while not (plain := tunnel.feed(data)):
                writer.write(tunnel.sealed())
                if not (data := await reader.read(2**16)):
                    raise ConnectionError("hung up on")
        assert b"/Server/ProtocolVersion" in plain
        assert b"/Server" not in data
        return tunnel, writer

    return call_


async def test_a_device_with_the_key_gets_the_score_and_takes_over(start_keyed, logged):
    server = await start_keyed()
    device = await start_keyed(name="device", connect=server.endpoint)
    await until(lambda: device.packages.renderer(server.config.scores[0]))
    await logged("device is the secondary")
    server.close()
    await logged("Taking over")
    late = await start_keyed(name="late", connect=device.endpoint)
    await until(lambda: late.connection.leader == "device" and late.moment.state.listing)


async def test_the_node_never_hears_of_a_device_with_another_key(start_keyed, logged, monkeypatch):
    server, opened = await start_keyed(), []
    monkeypatch.setattr(server.driver, "opened", lambda *ends: opened.append(ends))
    device = await start_keyed("wrong", name="device", connect=server.endpoint)
    await until(lambda: device.connection.detail == refusals.WRONG_KEY)
    await logged(f"{HOST}: refused: it has another key")
    assert (opened, device.moment.state.listing) == ([], None)


async def test_too_many_wrong_keys_shut_the_door_for_a_while(
    start_keyed, call, logged, monkeypatch
):
    clock = SimpleNamespace(monotonic=lambda: 1000.0)
    monkeypatch.setattr(key_attempts, "time", clock)
    node = await start_keyed()
    for _ in range(FREE_FAILURES):
        with pytest.raises(OSError, match="ALERT"):
            await call(node, "wrong")
    with pytest.raises(ConnectionError):
        await call(node)
    await logged("too many wrong keys have come from there")
    clock.monotonic = lambda: 1000.0 + SECONDS_A_FAILURE
    await call(node)


async def test_a_handshake_may_come_a_few_bytes_at_a_time(start_keyed, call, monkeypatch):
    monkeypatch.setattr("scoresync.net.connection._READ_BYTES", 3)
    node = await start_keyed()
    tunnel, writer = await call(node)
    register = wire.packet("/Server/RegisterDevice", wire.version(), "Oboe", "2.1.13")
    writer.write(tunnel.sealed(wire.framed(register)))
    writer.write(tunnel.sealed(wire.framed(wire.packet("/Control/Seek", 0.25))))
    await until(lambda: node.moment.position == 25)


async def test_a_record_that_was_changed_on_the_way_ends_the_connection(start_keyed, call, logged):
    node = await start_keyed()
    tunnel, writer = await call(node)
    register = wire.packet("/Server/RegisterDevice", wire.version(), "Oboe", "2.1.13")
    writer.write(tunnel.sealed(wire.framed(register)))
    await logged("Oboe joined")
    record = tunnel.sealed(wire.framed(wire.packet("/Control/Seek", 0.25)))
    writer.write(record[:-1] + bytes([record[-1] ^ 1]))
    await logged("Oboe left: what came was not from the key's holder")
    assert node.moment.position == 0


@pytest.mark.parametrize(
    ("said", "cause"), [(b"", "only addresses given with --allow"), (b"\x16\x03", "in time")]
)
async def test_a_caller_that_proves_nothing_is_hung_up_on_and_told_nothing(
    start_keyed, dial, logged, monkeypatch, said, cause
):
    monkeypatch.setattr(keyed_connection, "_HANDSHAKE_SECONDS", 0.05)
    node = await start_keyed()
    # Its first bytes are there before the node's timer starts, however slow the machine is.
    caller = await dial(node, first=said)
    await caller.is_hung_up_on()
    await logged(cause)
    assert caller.heard == []


async def test_only_so_many_may_wait_and_one_that_leaves_makes_room(
    start_keyed, dial, call, logged, monkeypatch
):
    monkeypatch.setattr(keyed_connection, "MAX_WAITING_AT_ONE_ADDRESS", 2)
    monkeypatch.setattr(keyed_connection, "_HANDSHAKE_SECONDS", 10 * PATIENCE)
    node = await start_keyed()
    first, second, third = [await dial(node) for _ in range(3)]
    await third.is_hung_up_on()
    await logged("too many connections are waiting")
    first.transport.write_eof()
    await first.is_hung_up_on()
    for _ in range(3):
        await call(node)
    assert second.is_open


async def test_an_allowed_ipad_that_speaks_first_loses_no_word(start_keyed, dial, monkeypatch):
    monkeypatch.setattr(keyed_connection, "_IPAD_SECONDS", 10 * PATIENCE)
    node = await start_keyed(allowed=(ip_network(HOST),))
    ipad = await (await dial(node)).register()
    assert ipad.addresses()[:2] == ["/Server/ProtocolVersion", "/Server/ConnectionOK"]


async def test_stopping_hangs_up_on_those_who_wait_at_the_door(
    start_keyed, dial, call, monkeypatch
):
    monkeypatch.setattr(keyed_connection, "_HANDSHAKE_SECONDS", 10 * PATIENCE)
    node = await start_keyed()
    waiting = await dial(node)
    await call(node)  # by now the earlier one has been accepted
    node.close()
    await waiting.is_hung_up_on()
