"""Plain HTTP: what is served, to whom, and what an error looks like."""

import asyncio
import json
import socket
import threading

import aiohttp
import pytest

from scoresync.formats.sources import blank_staves
from scoresync.net.key_attempts import FREE_FAILURES
from scoresync.protocol.admission import Admission
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.roles import ROLES
from scoresync.web import tiles
from tests.support import scores
from tests.support.on_loop import HOST, PATIENCE, until


async def tile_path(gateway):
    scene = await (await gateway.page(name="Oboe")).hears("scene")
    key = json.dumps(scene).partition('"key": "')[2][:20]
    return f"/tile/{key}/light/2000/400"


@pytest.mark.parametrize(
    ("path", "kind", "caching"),
    [
        ("/", "text/html", "no-cache"),
        ("/console", "text/html", "no-cache"),
        ("/js/tiles.js", "text/javascript", "no-cache"),
        ("/fonts/bold.ttf", "font/ttf", "immutable"),
    ],
)
async def test_a_file_comes_with_its_type_and_its_guards(gateway, path, kind, caching):
    status, headers, body = await gateway.fetch(path)
    assert (status, headers["Content-Type"].partition(";")[0], len(body) > 0) == (200, kind, True)
    assert caching in headers["Cache-Control"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    # A link's key is in its address.
    assert headers["Referrer-Policy"] == "no-referrer"


async def test_what_is_not_served_has_the_right_status(gateway):
    for method, path, status in (
        ("GET", "/fonts/italic.ttf", 404),
        ("GET", "/export.exe", 404),
        ("GET", "/tile/abc/sepia/1/1/0/0", 404),
        ("GET", "/scores", 405),
        ("POST", "/", 405),
        ("GET", "/socket", 400),
    ):
        assert (await gateway.fetch(path, "conductor", method)).status == status, path


@pytest.mark.parametrize(
    "head",
    [b"\x16\x03\x01\x02\x00\x01", b"GET / HTTP/1.1\r\nno colon"],
    ids=["https", "bad header"],
)
async def test_what_is_not_http_is_refused_without_a_traceback(gateway, caplog, head):
    reader, writer = await asyncio.open_connection(*gateway.endpoint)
    writer.write(head + b"\r\n\r\n")
    assert b" 400 " in await asyncio.wait_for(reader.read(), PATIENCE)
    writer.close()
    assert not any(record.exc_info for record in caplog.records)


@pytest.mark.parametrize("path", ["/invitation", "/export.pdf", "/scores"])
async def test_only_those_who_conduct_may_invite_export_or_add(gateway, path):
    method = "POST" if path == "/scores" else "GET"
    let_in = [r for r in (None, *ROLES) if (await gateway.fetch(path, r, method)).status != 403]
    assert let_in == ["conductor", "archivist"]


async def test_the_invitation_is_the_players_link_and_not_the_conductors(gateway):
    invitation = json.loads((await gateway.fetch("/invitation", "conductor")).body)
    assert invitation["link"] == f"{gateway.origin}/?key={gateway.key('player')}"
    assert "<svg" in invitation["code"]


async def test_an_export_is_a_named_file_or_says_what_is_wrong(gateway, start_gateway):
    reply = await gateway.fetch("/export.pdf", "conductor")
    assert (reply.status, reply.text) == (400, "Only staff notation can be exported.")
    staves = await start_gateway(blank_staves(1), name="staves")
    reply = await staves.fetch("/export.musicxml", "conductor")
    assert (reply.status, "<score-partwise" in reply.text) == (200, True)
    assert reply.headers["Content-Disposition"].endswith(".musicxml")
    for query in ({"version": "Nowhere"}, {"part": "Nowhere"}):
        reply = await staves.fetch("/export.pdf", "conductor", **query)
        assert (reply.status, "Nowhere" in reply.text) == (400, True)


async def test_another_nodes_page_is_let_in_with_a_link_even_after_that_node_has_gone(
    gateway, start_gateway
):
    device = await start_gateway(name="device", connect=Endpoint(HOST, gateway.node.config.port))
    await until(lambda: device.state.listing and device.node.session_view.gateways)
    await (await device.page()).ping()
    await gateway.aclose()
    await until(lambda: device.node.session_view.connection.health in ("leading", "cut off"))
    origin = {"Origin": gateway.origin}
    reply = await device.fetch("/invitation", headers=origin, key=gateway.key("conductor"))
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (200, gateway.origin)
    assert (await device.fetch("/", headers=origin)).status == 403
    elsewhere = {"Origin": f"http://{HOST}:1"}
    assert (await device.fetch("/", "conductor", headers=elsewhere)).status == 403


async def test_under_a_key_only_wrong_links_count_as_guesses(start_gateway, monkeypatch):
    monkeypatch.setattr("scoresync.net.key_attempts.SECONDS_A_FAILURE", 1000)
    gateway = await start_gateway(scores.content(), admission=Admission(is_keyed=True))
    bare = [(await gateway.fetch("/")).status for _ in range(2 * FREE_FAILURES)]
    wrong = [(await gateway.fetch("/", key="guess")).status for _ in range(FREE_FAILURES + 1)]
    assert (set(bare), wrong) == ({403}, [403] * FREE_FAILURES + [429])
    assert (await gateway.fetch("/js/tiles.js")).status == 200


async def test_a_node_without_a_session_serves_its_page_but_no_socket_yet(start_gateway):
    with socket.socket() as deaf:
        deaf.bind((HOST, 0))
        gateway = await start_gateway(connect=Endpoint(*deaf.getsockname()))
        assert (await gateway.fetch("/")).status == 200
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await gateway.page()
        await gateway.aclose()


async def test_a_slow_tile_is_made_once_for_all_and_holds_up_no_ping(gateway, monkeypatch):
    path, page = await tile_path(gateway), await gateway.page()
    make, orders, go_on = tiles._make, [], threading.Event()

    def slowly(order, *image):
        orders.append(order)
        go_on.wait(PATIENCE)
        return make(order, *image)

    monkeypatch.setattr(tiles, "_make", slowly)
    monkeypatch.setattr(tiles, "MAX_WAITING", 1)
    replies = asyncio.gather(*(gateway.fetch(f"{path}/0/0") for _ in range(3)))
    await until(lambda: orders)
    await page.ping()
    assert (await gateway.fetch(f"{path}/1/0")).status == 503
    assert not replies.done()
    go_on.set()
    assert {reply.body[:4] for reply in await replies} == {b"\x89PNG"}
    assert len(orders) == 1
    assert (await gateway.fetch(f"{path}/1/0")).status == 200
