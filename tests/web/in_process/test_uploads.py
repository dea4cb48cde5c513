"""A score on its way from the console."""

import asyncio
import json
import tempfile

import pytest

from scoresync.web import uploads
from tests.support import scores
from tests.support.on_loop import PATIENCE, until

ENCORE = scores.zipped(scores.content(name="Encore"))


@pytest.fixture(autouse=True)
def spool(tmp_path, monkeypatch):
    """Where uploads lie as they arrive. None may be left there."""
    (folder := tmp_path / "spool").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert list(folder.iterdir()) == []


def names(gateway):
    return [listing.identity.name for listing in gateway.state.set_list]


async def half_sent(gateway):
    reader, writer = await asyncio.open_connection(*gateway.endpoint)
    gateway.callback(writer.close)
    head = (
        f"POST /scores?name=encore.dsz&key={gateway.key('conductor')} HTTP/1.1\r\n"
        f"Host: localhost\r\nContent-Length: {len(ENCORE)}\r\n\r\n"
    )
    writer.write(head.encode() + ENCORE[:100])
    return reader, writer


async def test_an_image_gets_its_name_and_duration_and_every_page_is_told(gateway):
    page = await gateway.page(None)
    await page.hears("programme")
    reply = await gateway.upload(scores.plain(900, 90), name=r"C:\Scans\Étude.png", duration="1:30")
    assert (reply.status, "Étude" in json.loads(reply.body)["added"][0]) == (200, True)
    set_list = (await page.hears("programme", 2))["setList"]
    assert [each["duration"] for each in set_list] == [100, 90]
    assert names(gateway) == ["Study", "Étude"]


@pytest.mark.parametrize(
    ("body", "query", "cause"),
    [
        (ENCORE, {"duration": "0"}, "duration"),
        (ENCORE, {"duration": "soon"}, "soon"),
        (ENCORE[:-40], {}, "zip"),
        (b"", {}, "zip"),
        (ENCORE, {"headers": {"Content-Encoding": "gzip"}}, "damaged"),
    ],
    ids=["no time", "no number", "cut short", "empty", "not gzip"],
)
async def test_a_bad_upload_is_refused_and_the_next_is_taken(gateway, body, query, cause):
    reply = await gateway.upload(body, name="encore.dsz", **query)
    assert reply.status == 400
    assert cause in reply.text.lower()
    assert (await gateway.upload(ENCORE, name="encore.dsz")).status == 200
    await until(lambda: names(gateway) == ["Study", "Encore"])


async def test_the_limit_holds_when_no_length_is_declared(gateway, monkeypatch):
    async def pieces():
        for _ in range(3):
            yield bytes(2**19)

    monkeypatch.setattr(uploads, "MAX_UPLOAD_BYTES", 2**20)
    reply = await gateway.upload(pieces(), name="long.dsz")
    assert (reply.status, "at most 1 MiB" in reply.text) == (400, True)


async def test_one_score_comes_at_a_time_and_pages_are_served_meanwhile(gateway, spool):
    reader, writer = await half_sent(gateway)
    await until(lambda: list(spool.iterdir()))
    assert (await gateway.upload(ENCORE, name="encore.dsz")).status == 503
    await (await gateway.page()).ping()
    writer.write(ENCORE[100:])
    assert b" 200 " in await asyncio.wait_for(reader.readline(), PATIENCE)
    await until(lambda: names(gateway) == ["Study", "Encore"])


async def test_an_upload_that_is_broken_off_does_not_bar_the_next(gateway, spool):
    _, writer = await half_sent(gateway)
    await until(lambda: list(spool.iterdir()))
    writer.close()
    await until(lambda: not list(spool.iterdir()))
    assert names(gateway) == ["Study"]
    assert (await gateway.upload(ENCORE, name="encore.dsz")).status == 200


async def test_an_upload_that_stalls_is_given_up(gateway, monkeypatch):
    monkeypatch.setattr(uploads, "_STALL_SECONDS", 0.05)
    reader, writer = await half_sent(gateway)
    assert b" 400 " in await asyncio.wait_for(reader.readuntil(b"the upload stalled"), PATIENCE)
    writer.write(ENCORE[100:] + b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert b" 200 " in await asyncio.wait_for(reader.readline(), PATIENCE)
    assert names(gateway) == ["Study"]
