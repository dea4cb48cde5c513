import io
import json
import zipfile

import pytest

from scoresync.ink.marks import Mark
from scoresync.net.node_thread import NodeThread
from scoresync.stores.ink_store import InkStore
from scoresync.stores.link_secret import FILE, link_secret
from tests.support import loop_gateway, scores

STROKE = Mark("a" * 8, tool="pen", paper="strip", steps=(1, 2, 3, 4))


@pytest.fixture(autouse=True)
def ink_is_kept(monkeypatch):
    def node(config, listeners, packages, **stores):
        stores["ink_store"] = InkStore(packages.data_folder)
        return NodeThread(config, listeners, packages, **stores)

    monkeypatch.setattr(loop_gateway, "NodeThread", node)


async def test_ink_goes_from_one_console_to_another_and_shows_at_once(gateway, start_gateway):
    other = await start_gateway(scores.content(), name="other")
    gateway.node.ink.put(gateway.state.listing, [STROKE])
    backup = await gateway.fetch("/backup", "conductor")
    assert "attachment" in backup.headers["Content-Disposition"]
    assert not list(other.node.ink.marks(other.state))
    reply = await other.fetch("/restore", "conductor", "POST", backup.body)
    assert "1 mark" in json.loads(reply.body)["brought"]
    assert [mark.id for mark in other.node.ink.marks(other.state)] == [STROKE.id]


async def test_only_the_archivist_takes_or_brings_the_link_secret(gateway):
    secret, path = link_secret(gateway.node.data_folder), gateway.node.data_folder / FILE
    assert secret.encode() not in (await gateway.fetch("/backup", "conductor")).body
    whole = (await gateway.fetch("/backup", "archivist")).body
    assert zipfile.ZipFile(io.BytesIO(whole)).read(FILE) == secret.encode()
    path.unlink()
    for role in ("conductor", "archivist"):
        assert (await gateway.fetch("/restore", role, "POST", whole)).status == 200
        assert path.exists() == (role == "archivist")


async def test_lesser_links_and_bad_files_are_refused(gateway):
    for role in (None, "player", "leader"):
        assert (await gateway.fetch("/backup", role)).status == 403
        assert (await gateway.fetch("/restore", role, "POST", b"")).status == 403
    reply = await gateway.fetch("/restore", "conductor", "POST", b"words")
    assert (reply.status, "Nothing was changed" in reply.text) == (400, True)
    assert not list(gateway.node.data_folder.glob(".*"))
