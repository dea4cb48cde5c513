import asyncio
import logging
from contextlib import AsyncExitStack

import pytest

from tests.support import scores
from tests.support.on_loop import (
    HOST,
    LoopNode,
    LoopPatch,
    LoopPeer,
    connected,
    leaving_nothing,
    pytest_asyncio_loop_factories,  # noqa: F401
    until,
)


@pytest.fixture
async def cleanup(caplog):
    caplog.set_level(logging.INFO, "scoresync")
    async with leaving_nothing(caplog), AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def logged(caplog):
    """Waits for some words in the log."""
    return lambda words: until(lambda: words in caplog.text)


@pytest.fixture
def start_node(cleanup, tmp_path):
    """A server has one score unless it is given others, and a device has none."""

    async def start(*contents, name="server", **options):
        if not contents and "connect" not in options:
            contents = (scores.content(),)
        node = LoopNode(tmp_path / name, *contents, **options)
        cleanup.callback(node.close)
        await node.driver.start()
        return node

    return start


@pytest.fixture
def open_patch(cleanup):
    async def open_(server, register=True):
        loop = asyncio.get_running_loop()
        transport, patch = await loop.create_datagram_endpoint(LoopPatch, local_addr=(HOST, 0))
        cleanup.callback(transport.abort)
        patch.server = server
        if register:
            await patch.register()
        return patch

    return open_


@pytest.fixture
def dial(cleanup):
    async def dial_(node, narrow=False, first=b""):
        line = connected(node.endpoint, narrow)
        line.sendall(first)
        transport, peer = await asyncio.get_running_loop().create_connection(LoopPeer, sock=line)
        cleanup.callback(transport.abort)
        return peer

    return dial_
