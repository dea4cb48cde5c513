from contextlib import AsyncExitStack

import pytest

from tests.support import scores
from tests.support.loop_gateway import LoopGateway
from tests.support.on_loop import leaving_nothing, pytest_asyncio_loop_factories  # noqa: F401


@pytest.fixture
async def start_gateway(tmp_path, caplog):
    async with leaving_nothing(caplog), AsyncExitStack() as cleanup:

        async def start(*contents, name="server", **options):
            gateway = await cleanup.enter_async_context(LoopGateway())
            await gateway.start(tmp_path / name, contents, **options)
            return gateway

        yield start


@pytest.fixture
async def gateway(start_gateway):
    return await start_gateway(scores.content())
