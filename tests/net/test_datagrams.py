"""The session's UDP port."""

from scoresync.net import driver
from scoresync.protocol.endpoints import Endpoint
from tests.support import wire
from tests.support.on_loop import until


def numbers(patch):
    return [heard.args[0] for heard in patch.all("/Renderer/Count")]


async def test_a_datagram_reaches_the_node_and_its_answer_comes_back(start_node, open_patch):
    node = await start_node()
    patch = await open_patch(node.endpoint)
    patch.send("/Master/GetStatus")
    assert (await patch.hears("/Status")).args == ["Study", "Anon", "ScrollScore", "0", 0, 0, 100]


async def test_timers_ring_with_nothing_coming_in(start_node, open_patch):
    node = await start_node()
    patch = await open_patch(node.endpoint)
    patch.send("/Control/Play")
    assert round((await patch.hears("/Tick")).args[0] * 100) >= 1
    assert node.moment.motion == "playing"


async def test_a_datagram_of_60_kb_comes_through_whole(start_node, open_patch, dial):
    node, blob = await start_node(), bytes(range(250)) * 240
    patch, ipad = await open_patch(node.endpoint), await (await dial(node)).register()
    patch.send("/Renderer/Bulk", blob)
    assert (await ipad.hears("/Renderer/Bulk")).args == [blob]


async def test_a_burst_cut_into_batches_keeps_its_order(start_node, open_patch, dial, monkeypatch):
    monkeypatch.setattr(driver, "_DRAIN_SECONDS", 0)
    monkeypatch.setattr(driver, "_LEAST_BATCH_BYTES", 1000)
    node = await start_node()
    patch, ipad = await open_patch(node.endpoint), await (await dial(node)).register()
    for number in range(100):
        patch.send("/Renderer/Count", number)
    await ipad.hears("/Renderer/Count", 100)
    assert (numbers(ipad), patch.errors) == (list(range(100)), [])


async def test_a_flood_is_told_to_the_sender_and_then_forgotten(
    start_node, open_patch, dial, monkeypatch
):
    monkeypatch.setattr(driver, "MAX_INBOX_BYTES", 4096)
    node = await start_node()
    patch, ipad = await open_patch(node.endpoint), await (await dial(node)).register()
    for number in range(100):
        patch.send("/Renderer/Count", number)
    assert "too fast" in (await patch.hears("/External/Error")).args[0]
    # What the inbox had no room for has waited in the socket.
    await ipad.hears("/Renderer/Count", 100)
    assert numbers(ipad) == list(range(100))
    patch.send("/Master/GetStatus")
    await patch.hears("/Status")


async def test_junk_costs_only_its_own_datagram(start_node, open_patch):
    node = await start_node()
    patch = await open_patch(node.endpoint)
    for junk in (b"\xff" * 99, wire.packet("/Control/Seek", 0.5)[:-2]):
        patch.transport.sendto(junk, node.endpoint)
    patch.send("/Control/Seek", 0.25)
    await until(lambda: node.moment.position == 25)


async def test_a_datagram_that_cannot_be_sent_is_as_good_as_lost(start_node, open_patch):
    node = await start_node()
    patch = await open_patch(node.endpoint)
    host, port = patch.transport.get_extra_info("sockname")
    node.driver.send_datagram(Endpoint(host, port), wire.packet("/Too/Large", bytes(70_000)))
    node.driver.send_datagram(Endpoint("localhost", port), wire.packet("/Needs/LookUp"))
    node.driver.send_datagram(Endpoint(host, port), wire.packet("/Sound"))
    await patch.hears("/Sound")
    assert patch.addresses("/Too") == patch.addresses("/Needs") == []
