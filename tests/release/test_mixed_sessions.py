"""Released and present programs in one session, with either leading."""

import json
import sys
from urllib.parse import urlsplit

import numpy as np
import pytest

from tests.release.releases import frozen
from tests.support.browsers import Tab, chromium
from tests.support.processes import eventually
from tests.support.sockets import UdpPatch
from tests.support.web_node import Caller, marks_listed

JUMP = 0.02
STROKE = {"id": "fromtheserver", "paper": "p1m1n1", "tool": "pen", "colour": [1, 2, 3]}
STROKE |= {"size": 60_000, "steps": [0, 0, 900_000, 900]}


@pytest.fixture(params=["released server", "released stand"])
def envs(request, release):
    """The server's, and that of the stand which takes over from it."""
    return (release.env, {}) if request.param == "released server" else ({}, release.env)


def test_the_released_program_is_what_runs(processes, release):
    asking = "import scoresync.plugin as p; print(p.__file__)"
    process = processes.start(sys.executable, "-c", asking, env=release.env)
    assert process.says(r"(.+)plugin\.py")[1].startswith(str(release.source))


def test_a_rehearsal_through_a_takeover(processes, version, envs):
    """The score, the clock, rates, edits, ink and a patch all cross between the versions."""
    own, other = envs
    server = processes.serve(frozen(version) / "etude.gmn", env=own)
    heir = processes.play("--connect", server.address, env=other)
    server.says("is the secondary")
    third = processes.play("--connect", server.address, env=own)
    console = Caller(server.link("conductor"))
    key = console.hears("programme")["score"]["key"]
    console.hears("scene")
    console.send("write", score=key, number=1, marks=[STROKE])
    editing = ("edit", "--connect", server.address, "--role", "conductor")
    processes.run(*editing, "add", "p1m1n2", "up-bow", env=other)
    eventually(lambda: all(d["has_score"] for d in processes.devices(server.address)[:3]))
    with UdpPatch(server.port) as patch:
        patch.send("/Control/Play")
        patch.hears("/Tick")
        patch.send("/Renderer/Rate", 2.0)
        patch.hears("/Tick", 2)
        server.kill()
        patch.hears("/External/NewServer")
        patch.hears("/External/Bar", 6)
        assert [bar.args[0] for bar in patch.all("/External/Bar")][:6] == [1, 2, 3, 4, 5, 6]
    assert np.ptp(np.concatenate([heir.starts(), third.starts()])) < JUMP
    assert len(json.loads(processes.run("edit", "--connect", heir.address, "history"))) == 1
    processes.run("send", heir.address, "/Control/Reset")
    watcher = Caller(heir.link("viewer"), part="1")
    eventually(lambda: "[1, 2, 3]" in json.dumps(watcher.all("scene")))


def test_a_mark_made_at_a_present_stand_keeps_its_bar_under_a_released_server(
    processes, version, release
):
    server = processes.serve(frozen(version) / "etude.gmn", env=release.env)
    stand = processes.play("--connect", server.address)
    server.says("is the secondary")
    processes.run("send", server.address, "/Renderer/GoTo", 57)
    here, there = (Caller(node.link("conductor")) for node in (stand, server))
    eventually(lambda: marks_listed(here))
    mark = {"id": "madeheretoday", "tool": "landmark", "text": "C", "steps": [700_000, 0]}
    key = here.all("programme")[-1]["score"]["key"]
    here.send("write", score=key, number=1, marks=[mark | {"paper": "position 112"}])
    eventually(lambda: (112, "C") in marks_listed(there))
    processes.run("send", server.address, "/Renderer/SetRates", 0, 1, 100, 0.5)
    eventually(lambda: (124, "C") in marks_listed(here))


def test_a_browser_goes_on_at_a_node_of_the_other_version(processes, version, envs):
    server = processes.serve(frozen(version) / "strip.dsz", env=envs[0])
    heir = processes.play("--connect", server.address, env=envs[1])
    server.says("is the secondary")
    with chromium() as browser:
        console = Tab(browser).open(server.link("conductor")).ready()
        console.page.click("#toggle")
        heir.shows("playing")
        server.kill()
        console.until(f"session.link.host === '{urlsplit(heir.link('viewer')).netloc}'")
        console.ready().page.click("text=Mark here")
        console.says("A", "#landmarks")
        console.page.click("#toggle")
        paused = heir.shows("paused")["position"]
        console.until(f"Math.abs(session.moment().position - {paused}) < 1e-4")
        assert console.faults == []


def test_a_released_stand_follows_versions_that_are_renamed_merged_and_deleted(
    processes, version, release
):
    editing = "edit", "--connect", processes.serve(frozen(version) / "etude.gmn").address
    steps = "save Guest|open Guest|add p1m1n2 up-bow|open working|merge Guest|delete-version Guest"
    for words in (*steps.split("|"), "rename-version working Tour"):
        processes.run(*editing, *words.split())
    versions = json.loads(processes.run(*editing, "versions", env=release.env))
    assert [each["name"] for each in versions if each["open"]] == ["Tour"]
    assert "up-bow" in processes.run(*editing, "show", "1", env=release.env)
