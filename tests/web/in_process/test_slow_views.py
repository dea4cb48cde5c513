"""A slow view, history or image holds up only those who look at it."""

import asyncio
import threading

import pytest

from scoresync.formats.sources import blank_staves
from scoresync.ink.marks import edition_key
from scoresync.scene.nodes import Image
from scoresync.web import edit_history, session_updates, tiles, view_scenes, workers
from tests.support import scores
from tests.support.held_renderer import HeldViews
from tests.support.on_loop import PATIENCE, take_tracebacks, until


@pytest.fixture
def hold(monkeypatch):
    held = []

    async def hold_views(gateway, **options):
        listing = await until(lambda: gateway.state.listing)
        held.append(HeldViews(gateway.node.packages.renderer(listing), monkeypatch, **options))
        return held[-1]

    yield hold_views
    for each in held:
        each.release.set()


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()


async def show(page, width, **fields):
    await page.send("show", name="Stand", width=width, height=768, **fields)
    return page


def widths(page):
    return [news["scene"]["width"] for news in page.all("scene")]


def threads():
    return {each for each in threading.enumerate() if each.name == "scoresync-web-worker"}


async def test_others_get_pongs_turns_edits_and_their_next_scene(start_gateway, hold):
    gateway = await start_gateway(blank_staves(1))
    held, player = await hold(gateway), await gateway.page("conductor", "Oboe")
    slow = [await show(await gateway.page(), width) for width in (2000, 2001, 2002)]
    await until(lambda: len(held.begun) == 3)
    await player.ping()
    await show(player, 1024, look=[0, 1])
    await player.hears("scene", 2)
    await player.send("edit", token="a" * 10, words=["insert", "p1m1n1", "g"], part=1)
    await player.hears("scene", 3)
    made = held.made.count(1024)
    gateway.node.send("/Renderer/Rate", 0.5)
    await until(lambda: held.made.count(1024) > made)
    await gateway.page(name="Late")
    for page in slow:
        await page.hears("transport", 2)
        assert page.all("scene") == []
    held.release.set()
    for page in slow:
        await page.hears("scene", 2)  # the one that was begun, and then the edited one


async def test_ink_shows_while_another_view_is_being_made(gateway, hold):
    held, player = await hold(gateway), await gateway.page("conductor", "Oboe")
    await show(await gateway.page(), 2000)
    await until(lambda: held.begun)
    listing = gateway.state.listing
    mark = {"id": "a" * 12, "tool": "text", "layer": "everyone", "text": "Breathe"}
    mark |= {"paper": "strip", "size": 100, "steps": [100, 100]}
    key = edition_key(listing.digest, listing.index)
    await player.send("write", score=key, number=1, marks=[mark])
    await until(lambda: player.all("refusal") or player.all("scene")[1:])
    assert player.all("refusal") == []
    assert "Breathe" in str(player.all("scene")[1])


async def test_a_waiting_page_is_told_so_and_those_alike_share_the_work(start_gateway, hold):
    gateway = await start_gateway(blank_staves(1))
    held, first = await hold(gateway), await show(await gateway.page(), 2000, part="1")
    assert (await first.hears("preparing"))["part"] == 1
    second = await gateway.page(name="Had another")
    await (await show(second, 2000, part="1")).hears("preparing")
    held.release.set()
    for page in (first, second):
        await until(lambda page=page: page.heard[-1] == {"type": "preparing", "part": None})
        assert widths(page)[-1] == 2000
    assert held.begun == [2000]


async def test_a_window_that_is_resized_takes_one_thread_and_gets_its_last_size(gateway, hold):
    held, page = await hold(gateway), await show(await gateway.page(), 2000)
    await until(lambda: held.begun)
    for width in range(2001, 2020):
        await (await show(page, width)).ping()
    await gateway.page(name="Oboe")
    held.release.set()
    await page.hears("scene")
    assert (held.begun, widths(page)) == ([2000, 2019], [2019])


async def test_work_that_nobody_wants_is_stopped(gateway, hold):
    held = await hold(gateway, pauses=True)
    resized, gone = [await show(await gateway.page(), width) for width in (2000, 2001)]
    await until(lambda: len(held.begun) == 2)
    await show(resized, 800)
    await gone.unplug()
    await until(lambda: sorted(held.stopped) == [2000, 2001] and widths(resized) == [800])


async def test_another_score_does_not_wait_for_the_last_and_is_announced_first(start_gateway, hold):
    gateway = await start_gateway(scores.content(), scores.content(name="Encore"))
    held, page = await hold(gateway), await show(await gateway.page(), 2000)
    await until(lambda: held.begun)
    gateway.node.send("/Server/LoadRequest", "Encore")
    scene = await page.hears("scene")
    before = [news for news in page.heard[: page.heard.index(scene)] if news["type"] == "programme"]
    assert before[-1]["score"]["identity"][0] == "Encore"
    held.release.set()
    await until(lambda: held.made)
    await gateway.page(name="Oboe")
    await page.ping()
    assert page.all("scene") == [scene]


async def test_views_that_never_pause_leave_threads_for_quick_ones(
    start_gateway, hold, monkeypatch
):
    monkeypatch.setattr(workers, "MAX_THREADS", 4)
    monkeypatch.setattr(workers.Job, "is_quick", True)  # however busy the machine is
    before, gateway = threads(), await start_gateway(blank_staves(1))
    held, player = await hold(gateway), await gateway.page(name="Oboe")
    slow = [await show(await gateway.page(), 2000 + n) for n in range(6)]
    await slow[-1].hears("preparing")
    await until(lambda: len(held.begun) == 4 - workers.KEPT_FOR_QUICK)
    await (await show(player, 1024, look=[0, 1])).hears("scene", 2)
    assert len(held.begun) == 4 - workers.KEPT_FOR_QUICK
    held.release.set()
    for page in slow:
        await page.hears("scene")
    assert len(threads() - before) <= 4


async def test_long_engraving_gives_its_thread_to_a_newcomer_and_goes_on_later(
    gateway, hold, monkeypatch
):
    monkeypatch.setattr(workers, "MAX_THREADS", 4)
    held = await hold(gateway, pauses=True)
    slow = [await show(await gateway.page(), 2000 + n) for n in range(5)]
    await until(lambda: len(set(held.begun)) == 5)
    await gateway.page(name="Late")
    assert held.stopped
    held.release.set()
    for number, page in enumerate(slow):
        await page.hears("scene")
        assert widths(page) == [2000 + number]


@pytest.mark.parametrize("pauses", [False, True])
async def test_closing_waits_for_no_view(gateway, hold, pauses):
    before, held = threads(), await hold(gateway, pauses=pauses)
    await show(await gateway.page(), 2000)
    await until(lambda: held.begun)
    await gateway.server.aclose()
    assert held.made == []
    assert all(thread.daemon for thread in threads())
    if not pauses:
        held.release.set()
    await until(lambda: threads() <= before)


async def test_a_bug_in_a_view_is_said_once_and_the_next_is_drawn(gateway, caplog, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(view_scenes, "takes_ink", lambda *_: 1 / 0)
        page = await show(await gateway.page(), 800)
        assert "could not be drawn" in (await page.hears("refusal"))["text"]
    await (await show(page, 900)).hears("scene")
    assert [type(error) for error in take_tracebacks(caplog)] == [ZeroDivisionError]


@pytest.mark.parametrize(
    ("module", "name", "kind"),
    [(edit_history, "update", "archive"), (session_updates, "open_score", "programme")],
)
async def test_a_slow_history_or_map_holds_up_no_stand(
    start_gateway, monkeypatch, release, module, name, kind
):
    gateway = await start_gateway(blank_staves(1))
    player, console = await gateway.page("conductor", "Oboe"), await gateway.page("archivist")
    await console.send("watch")
    await console.hears("archive")
    late = b'{"type": "%s", "isLate": true}' % kind.encode()
    monkeypatch.setattr(module, name, lambda *_: release.wait(2 * PATIENCE) and late)
    await player.send("edit", token="a" * 10, words=["insert", "p1m1n1", "g"], part=1)
    await player.hears("scene", 2)
    await player.send("command", address="/Control/Play")
    await console.hears("transport", 2)
    assert "isLate" not in console.all(kind)[-1]
    release.set()
    await until(lambda: "isLate" in console.all(kind)[-1])


async def test_slow_images_leave_threads_for_the_tiles_of_others(monkeypatch, release):
    begun = []

    def make(order, *_):
        begun.append(order.key)
        assert order.key == "part" or release.wait(2 * PATIENCE)
        return order.key.encode()

    def tile(key, column):
        return asyncio.ensure_future(cutter.tile(tiles.TileRequest(key, 9000, 9, column, 0, False)))

    monkeypatch.setattr(tiles, "_make", make)
    monkeypatch.setattr(tiles, "_QUICK_SECONDS", PATIENCE)
    cutter, scans = tiles.TileCutter(), [f"scan {n}" for n in range(tiles.MAX_THREADS + 1)]
    image = Image(files=("score.png",), width=1, height=1)
    cutter.offer(scores.renderer(), dict.fromkeys(("part", *scans), image))
    slow = [tile(scans[0], column) for column in range(8)]
    assert await asyncio.wait_for(tile("part", 0), PATIENCE) == b"part"
    slow += [tile(scan, 0) for scan in scans[1:]]
    assert await asyncio.wait_for(tile("part", 1), PATIENCE) == b"part"
    await until(lambda: set(begun) == {"part", *scans[: tiles.MAX_THREADS - 1]})
    assert begun.count(scans[0]) == 1
    release.set()
    assert {data.decode() for data in await asyncio.gather(*slow)} == set(scans)
    cutter.close()
