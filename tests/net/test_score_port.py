"""The UDP port that an augmented score has to itself."""

import re
import socket

import pytest

from scoresync.errors import ScoresyncError
from scoresync.net import score_port
from scoresync.net.score_port import ScorePort
from scoresync.net.sockets import listen_for_itl
from scoresync.protocol.endpoints import Endpoint
from scoresync.renderer.abilities.parts import parts_in
from tests.support import augmented, scores, wire
from tests.support.on_loop import HOST, until

PLAIN, AUGMENTED = scores.content(name="Plain"), augmented.content("~dot set ellipse 1 1;")


def is_free(port):
    try:
        listen_for_itl(HOST, port, insist=True).close()
    except ScoresyncError:
        return False
    return True


def ports_opened(caplog):
    return [int(port) for port in re.findall(r"/ITL messages on UDP port (\d+)", caplog.text)]


def scenes(node):
    moment = node.moment
    return parts_in(node.packages.renderer(moment.state.listing), moment.conditions)


async def test_the_port_opens_and_closes_with_its_score(start_node, open_patch, caplog):
    node = await start_node(PLAIN, AUGMENTED)
    assert ports_opened(caplog) == []
    node.send("/Server/LoadRequest", "Study")
    (port,) = await until(lambda: ports_opened(caplog))
    (await open_patch(Endpoint(HOST, port), register=False)).send("/ITL/second", "new")
    await until(lambda: "second" in scenes(node))
    node.send("/Server/LoadRequest", "Plain")
    await until(lambda: is_free(port))
    assert node.driver.session_view.states[-1].listing.identity.name == "Plain"


async def test_stopping_frees_the_port(start_node, caplog):
    node = await start_node(AUGMENTED)
    (port,) = ports_opened(caplog)
    assert not is_free(port)
    node.close()
    assert is_free(port)


async def test_a_port_that_is_taken_is_reported_once_and_opened_when_it_is_free(
    start_node, caplog, monkeypatch
):
    monkeypatch.setattr(score_port, "_RETRY_SECONDS", 0)
    with listen_for_itl(HOST, 0, insist=True) as other_program:
        port, turns = other_program.getsockname()[1], []
        node = await start_node(AUGMENTED, score_port=port)
        node.driver.watchers.append(lambda: turns.append(None))
        await until(lambda: len(turns) >= 2)
        assert caplog.text.count("No /ITL messages can come in") == 1
    assert await until(lambda: ports_opened(caplog)) == [port]


@pytest.mark.parametrize("count", [10, 64, 100])
async def test_a_burst_is_gathered_in_order_and_the_port_listens_on(cleanup, count):
    first, batches = listen_for_itl(HOST, 0, insist=True), []
    cleanup.callback(ScorePort(HOST, first, batches.append).close)
    patch = cleanup.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    patch.bind((HOST, 0))
    packets = [wire.packet("/ITL/scene/signal/level", number) for number in range(count + 1)]
    for packet in packets[:-1]:
        patch.sendto(packet, first.getsockname())
    await until(lambda: sum(map(len, batches)) == count)
    assert len(batches) < count
    patch.sendto(packets[-1], first.getsockname())
    await until(lambda: sum(map(len, batches)) > count)
    assert [each for batch in batches for each in batch] == [(HOST, each) for each in packets]
