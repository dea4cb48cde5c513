"""A page's socket."""

import asyncio
import json
from socket import SO_RCVBUF, SOL_SOCKET

import aiohttp
import pytest

from scoresync import __version__
from scoresync.formats.sources import blank_staves
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.roles import ROLES
from scoresync.web import browser_socket, browsers, routes, session_updates
from scoresync.web.browser_socket import MAX_BACKLOG_BYTES, packed
from scoresync.web.requests import MAX_REQUEST_BYTES
from tests.support.on_loop import HOST, take_tracebacks, until


def devices(console):
    return {row["name"]: row for news in console.all("devices")[-1:] for row in news["devices"]}


async def stalled_page(gateway):
    """One that has stopped reading, and the gateway's end of it."""
    page = await gateway.page(name="Stalled")
    page.transport.get_extra_info("socket").setsockopt(SOL_SOCKET, SO_RCVBUF, 2**16)
    page.transport.pause_reading()
    return page, gateway.browsers.sockets[-1]


async def test_a_page_is_welcomed_first_and_then_told_of_the_session(gateway):
    page = await gateway.page("leader")
    await page.hears("whereabouts")
    assert [news["type"] for news in page.heard[:3]] == ["welcome", "transport", "programme"]
    assert page.heard[0] == {
        "type": "welcome",
        "version": __version__,
        "session": gateway.state.session,
        "commanded": False,
        "role": "leader",
        "badKey": False,
        "key": gateway.key("leader"),
    }
    assert [each["duration"] for each in page.heard[2]["setList"]] == [100]


async def test_a_devices_own_link_is_swapped_for_one_that_opens_every_node(gateway, start_gateway):
    device = await start_gateway(name="device", connect=Endpoint(HOST, gateway.node.config.port))
    await until(lambda: device.state.session)
    for role in ROLES:
        welcome = await (await device.page(role)).hears("welcome")
        assert welcome["key"] == gateway.key(role) != device.key(role)
        assert welcome["role"] == role


async def test_a_pong_has_the_sessions_time(gateway):
    page, node = await gateway.page(None), gateway.node
    before = node.session_view.clock.read(node.clock())
    await page.send("ping", sent=12.5)
    pong = await page.hears("pong")
    assert pong["sent"] == 12.5
    assert before - 1e-6 <= pong["time"] <= node.session_view.clock.read(node.clock()) + 1e-6


async def test_a_command_reaches_every_page_and_nothing_is_said_twice(gateway):
    conductor, viewer = await gateway.page("conductor"), await gateway.page(None)
    await viewer.hears("programme")
    await conductor.send("command", address="/Control/Play")
    for page in (conductor, viewer):
        await until(lambda page=page: len(page.all("transport")) > 1)
        timeline = page.all("transport")[-1]["states"][-1]["timeline"]
        assert timeline == json.loads(packed("", it=gateway.state.timeline))["it"]
    await viewer.ping()
    assert len(viewer.all("programme")) == 1
    assert (await (await gateway.page()).hears("welcome"))["commanded"]


async def test_the_sessions_refusal_goes_only_to_the_page_that_asked(gateway, monkeypatch):
    monkeypatch.setattr(browsers, "_ANSWER_SECONDS", 1000)
    other, asker = await gateway.page("conductor"), await gateway.page("conductor")
    await asker.send("command", address="/Server/LoadRequest", args=["Nowhere"])
    assert "Nowhere" in (await asker.hears("refusal"))["text"]
    await other.ping()
    assert other.all("refusal") == []


async def test_an_edit_is_answered_to_its_own_page(start_gateway):
    gateway = await start_gateway(blank_staves(1))
    other, editor = await gateway.page("archivist"), await gateway.page("archivist", "Ines")
    await editor.send("edit", token="a" * 10, words=["insert", "p1m1n1", "g"], part=1)
    answer = await editor.hears("answer")
    assert (answer["token"], answer["error"], answer["command"]) == ("a" * 10, "", 1)
    await other.send("watch")
    await until(lambda: ["Ines"] in [news["archive"]["authors"] for news in other.all("archive")])
    assert other.all("answer") == []


async def test_what_is_not_a_request_is_refused_and_the_line_stays_open(gateway):
    page = await gateway.page()
    texts = ("", "{", "null", "[]", '{"sent": 1}', '{"type": "ping", "sent": 1e999}')
    texts += ('{"type": "ping", "sent": NaN}', '{"x": ' + "[" * 50_000)
    for text in texts:
        await page.socket.send_str(text)
    await page.socket.send_bytes(b'{"type": "act", "action": "\xff"}')
    await page.ping()
    causes = [news["text"].partition(":")[0] for news in page.all("refusal")]
    assert causes == ["unreadable request"] * (len(texts) + 1)


async def test_an_oversized_message_closes_that_page_alone_and_says_why(gateway):
    wordy, other = await gateway.page(), await gateway.page()
    ping = '{"type": "ping", "sent": 1}'
    await wordy.socket.send_str(ping.ljust(MAX_REQUEST_BYTES - 1))
    await wordy.hears("pong")
    await wordy.socket.send_str(ping.ljust(MAX_REQUEST_BYTES + 1))
    await wordy.is_hung_up_on()
    assert wordy.socket.close_code == aiohttp.WSCloseCode.MESSAGE_TOO_BIG
    await other.ping()


async def test_a_page_that_floods_is_dropped_with_one_line_in_the_log(gateway, caplog, monkeypatch):
    monkeypatch.setattr(browser_socket, "REQUESTS_PER_SECOND", 0.001)
    monkeypatch.setattr(browser_socket, "REQUEST_BURST", 10)
    hasty, other = await gateway.page(), await gateway.page()
    for number in range(200):
        await hasty.send("ping", sent=number)
    await hasty.is_hung_up_on()
    await until(lambda: len(gateway.browsers.sockets) == 1)
    assert caplog.text.count("requests a second") == 1
    await other.ping()


async def test_a_page_that_leaves_makes_room_for_another(gateway, monkeypatch):
    monkeypatch.setattr(routes, "MAX_BROWSERS", 1)
    first = await gateway.page(name="Oboe")
    with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
        await gateway.page()
    await first.socket.close()
    await until(lambda: not gateway.browsers.sockets)
    await gateway.page(name="Tuba")


async def test_a_console_sees_a_stand_come_report_and_fall_silent(gateway, monkeypatch):
    monkeypatch.setattr(browsers, "_REVIEW_SECONDS", 0.01)
    console, stand = await gateway.page("conductor"), await gateway.page(name="Oboe")
    await console.send("watch")
    await stand.send("report", delay=0.25, clock_error=0.125, has_score=True)
    await until(lambda: devices(console).get("Oboe", {}).get("delay") == 0.25)
    assert devices(console)["Oboe"]["player"] == "browser, player"
    assert stand.all("devices") == []
    gateway.browsers.sockets[-1].heard_at -= browsers._SILENCE_SECONDS
    await stand.is_hung_up_on()
    await until(lambda: "Oboe" not in devices(console))


async def test_a_page_that_is_behind_is_spared_old_news_and_then_told_the_latest(gateway):
    quick = await gateway.page()
    slow, its_end = await stalled_page(gateway)
    # Far behind, since the system's buffers may yet take some of it.
    while its_end._backlog < MAX_BACKLOG_BYTES * 3 // 4:
        for _ in range(8):
            its_end.send(packed("filler", text="x" * 2**14))
        await quick.ping()
    for location in (0.25, 0.5, 0.75):
        count = len(quick.all("transport"))
        gateway.node.send("/Control/Seek", location)
        await quick.hears("transport", count + 1)
    assert its_end.is_behind
    slow.transport.resume_reading()
    await until(lambda: slow.all("transport")[-1] == quick.all("transport")[-1])
    assert len(slow.all("transport")) < len(quick.all("transport"))


async def test_a_page_that_never_reads_is_dropped_before_its_backlog_grows(gateway):
    quick = await gateway.page()
    _, its_end = await stalled_page(gateway)
    for _ in range(8 * MAX_BACKLOG_BYTES // 2**16):
        its_end.send(packed("filler", text="x" * 2**16))
        await asyncio.sleep(0)
    await quick.ping()
    assert its_end not in gateway.browsers.sockets


async def test_a_bug_in_one_update_is_logged_and_the_next_is_sent(gateway, caplog, monkeypatch):
    page = await gateway.page(name="Oboe")
    with monkeypatch.context() as patched:
        patched.setattr(session_updates, "transport", lambda *_: 1 / 0)
        gateway.node.send("/Control/Seek", 0.25)
        await until(lambda: any(record.exc_info for record in caplog.records))
    assert {type(error) for error in take_tracebacks(caplog)} == {ZeroDivisionError}
    gateway.node.send("/Control/Seek", 0.5)
    await page.hears("transport", 2)


async def test_closing_hangs_up_on_every_page_and_the_session_goes_on(gateway):
    pages = [await gateway.page(name=name) for name in ("Oboe", "Tuba")]
    await gateway.server.aclose()
    for page in pages:
        await page.is_hung_up_on()
    assert (gateway.browsers.sockets, gateway.listener.fileno()) == ([], -1)
    await until(lambda: asyncio.all_tasks() == {asyncio.current_task()})
    gateway.node.send("/Control/Seek", 0.25)
    await until(lambda: gateway.node.session_view.at(gateway.node.clock()).position == 25)
