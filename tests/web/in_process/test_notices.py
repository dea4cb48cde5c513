"""Which pages hear of the node's notices, and of its disk."""

from scoresync.web import browsers, page_notices
from tests.support.on_loop import until


async def console_of(gateway):
    console = await gateway.page("conductor")
    await console.send("watch")
    await console.hears("archive")
    return console


async def notice(gateway, word):
    """One that no page has caused."""
    gateway.node.send("/Server/LoadRequest", word)
    await until(lambda: word in str(gateway.node.session_view.notice))


def heard(console):
    return [text for news in console.all("notices") for text in news["texts"]]


async def test_consoles_hear_once_what_no_page_caused_even_if_they_come_later(gateway):
    await notice(gateway, "First")
    await notice(gateway, "Second")
    stand, console = await gateway.page("conductor", "Oboe"), await console_of(gateway)
    await notice(gateway, "First")
    await notice(gateway, "Third")
    await until(lambda: len(heard(console)) == 3)
    for word, text in zip(("First", "Second", "Third"), heard(console), strict=True):
        assert word in text
    assert heard(await console_of(gateway)) == heard(console)
    await stand.ping()
    assert stand.all("notices") == stand.all("refusal") == []


async def test_a_console_is_spared_old_notices_and_other_pages_refusals(gateway, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(page_notices, "KEPT_SECONDS", 0)
        await notice(gateway, "Old")
        console = await console_of(gateway)
    monkeypatch.setattr(browsers, "_ANSWER_SECONDS", 1000)
    asker = await gateway.page("conductor")
    await asker.send("command", address="/Server/LoadRequest", args=["Nowhere"])
    await asker.hears("refusal")
    assert heard(await console_of(gateway)) == []
    await console.ping()
    assert heard(console) == console.all("refusal") == []


async def test_pages_hear_when_the_disk_fails_and_mends_and_viewers_hear_no_path(
    gateway, monkeypatch
):
    def set_trouble(text):
        monkeypatch.setattr(type(gateway.node), "disk_trouble", text, raising=False)
        gateway.browsers.stir()

    player, viewer = await gateway.page(name="Oboe"), await gateway.page(None, "Guest")
    assert player.all("disk") == []
    set_trouble("/home/ines/data is full.")
    assert (await player.hears("disk"))["trouble"] == "/home/ines/data is full."
    assert "ines" not in (told := (await viewer.hears("disk"))["trouble"])
    assert "disk" in told
    assert (await (await gateway.page()).hears("disk"))["trouble"]
    set_trouble("")
    for page in (player, viewer):
        assert (await page.hears("disk", 2))["trouble"] == ""
    assert (await gateway.page(name="Late")).all("disk") == []
