"""Nodes together, bugs, and the end."""

import asyncio

import pytest

from scoresync.errors import ScoresyncError
from scoresync.net.loop_thread import LoopThread
from scoresync.net.sockets import listen
from scoresync.protocol.endpoints import Endpoint
from scoresync.session.node import Node
from tests.support.on_loop import HOST, PATIENCE, take_tracebacks, until


def fail(*_):
    raise ZeroDivisionError


async def test_a_device_joins_gets_the_score_and_conducts(start_node):
    server = await start_node()
    device = await start_node(name="device", connect=server.endpoint)
    await until(lambda: device.packages.renderer(server.config.scores[0]))
    assert device.connection.leader == "server"
    device.send("/Control/Seek", 0.25)
    await until(lambda: server.moment.position == device.moment.position == 25)


async def test_a_device_takes_over_in_time_when_the_server_closes(start_node, open_patch, logged):
    server = await start_node()
    device = await start_node(name="device", connect=server.endpoint)
    patch = await open_patch(server.endpoint)
    await logged("device is the secondary")
    patch.send("/Control/Play")
    await until(lambda: device.moment.motion == "playing")
    timeline = server.moment.state.timeline
    server.close()
    patch.server = Endpoint(*(await patch.hears("/External/NewServer")).args)
    assert patch.server == device.endpoint
    await patch.register()
    assert device.moment.state.timeline == timeline
    patch.send("/Control/Pause", 0.5)
    await until(lambda: (device.moment.motion, device.moment.position) == ("paused", 50))


async def test_watchers_see_the_view_that_an_event_made(start_node):
    node, seen = await start_node(), []
    node.driver.watchers.append(lambda: seen.append(node.driver.session_view.states[-1]))
    before = node.driver.session_view.states[-1]
    node.send("/Control/Play")
    assert (await until(lambda: seen))[0].timeline != before.timeline


async def test_a_bug_in_one_event_is_logged_and_the_connection_goes_on(
    start_node, dial, caplog, monkeypatch
):
    node = await start_node()
    ipad = await (await dial(node)).register()
    with monkeypatch.context() as patched:
        patched.setattr(Node, "received", fail)
        ipad.send("/Control/Play")
        (error,) = await until(lambda: take_tracebacks(caplog))
    assert isinstance(error, ZeroDivisionError)
    ipad.send("/Control/Seek", 0.25)
    assert (await ipad.hears("/Control/Seek")).args == [0.25]


async def test_a_bug_in_a_timer_does_not_stop_the_clock(start_node, caplog, monkeypatch):
    node, turns = await start_node(), []
    node.driver.watchers.append(lambda: turns.append(None))
    with monkeypatch.context() as patched:
        patched.setattr(Node, "poll", fail)
        await until(lambda: len(turns) >= 20)
    assert 1 <= len(take_tracebacks(caplog)) < 20, "the log is not flooded"
    turns.clear()
    await until(lambda: turns)


async def test_stopping_says_goodbye_hangs_up_and_frees_the_port(start_node, open_patch, dial):
    node = await start_node()
    patch, ipad = await open_patch(node.endpoint), await (await dial(node)).register()
    stranger = await dial(node)
    await stranger.hears("/Server/ProtocolVersion")
    node.close()
    await patch.hears("/Server/Bye!")
    await ipad.is_hung_up_on()
    await stranger.is_hung_up_on()
    assert (node.listeners.tcp.fileno(), node.listeners.udp.fileno()) == (-1, -1)


async def test_a_stopped_node_is_told_nothing(start_node):
    node, events = await start_node(), []
    node.close()
    node.driver.deliver(lambda *event: events.append(event))
    assert events == []


async def test_stopping_gives_up_a_call_that_is_not_answered(start_node, monkeypatch):
    server, calls = await start_node(), []

    async def unanswered(*args, **options):
        calls.append(asyncio.current_task())
        await asyncio.Event().wait()

    monkeypatch.setattr(asyncio.get_running_loop(), "create_connection", unanswered)
    device = await start_node(name="device", connect=server.endpoint)
    await until(lambda: calls)
    device.close()
    await until(lambda: all(call.cancelled() for call in calls))


@pytest.mark.parametrize("taken", ["tcp", "udp"])
async def test_a_port_that_is_half_taken_is_refused_or_given_up(cleanup, taken):
    first = listen(HOST, 0, insist=True)
    port = first.port
    cleanup.enter_context(getattr(first, taken))
    (first.udp if taken == "tcp" else first.tcp).close()
    with pytest.raises(ScoresyncError, match=f"cannot listen on {HOST}:{port}"):
        listen(HOST, port, insist=True)
    other = listen(HOST, port, insist=False)
    with other.tcp, other.udp:
        assert other.udp.getsockname()[1] == other.port != port


async def test_a_loop_thread_does_what_is_posted_until_it_has_wound_up():
    done = []

    async def serve():
        thread.started.set_result(asyncio.get_running_loop())
        await asyncio.wait_for(thread.stopping.wait(), PATIENCE)
        done.append("wound up")

    thread = LoopThread("test", serve)
    its_loop = thread.start()
    thread.post(lambda: done.append(asyncio.get_running_loop()))
    thread.stop()
    await until(its_loop.is_closed)
    thread.post(lambda: done.append("too late"))
    assert done == [its_loop, "wound up"]


async def test_a_loop_thread_that_fails_to_start_raises_in_its_caller():
    async def serve():
        fail()

    with pytest.raises(ZeroDivisionError):
        LoopThread("test", serve).start()
