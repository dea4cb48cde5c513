"""What a release stored opens whole: its data folder, its recording and its other files."""

import json

import numpy as np
import pytest
from PIL import Image

from tests.release.releases import copy_of_data, frozen
from tests.support.pieces import DataFolder
from tests.support.processes import LOOPBACK, SCORESYNC, eventually
from tests.support.sockets import UdpPatch
from tests.support.web_node import Caller, marks_listed


@pytest.fixture
def files(version):
    return frozen(version)


@pytest.fixture
def data(version, tmp_path):
    return copy_of_data(version, tmp_path)


def has_red_ink(path):
    return bool((np.asarray(Image.open(path).convert("RGB")) == (255, 0, 0)).all(axis=2).any())


def test_its_ink_edits_marks_and_links(processes, files, data, tmp_path):
    (ensemble := tmp_path / "ensemble.toml").write_bytes((files / "ensemble.toml").read_bytes())
    scores = (files / "etude.gmn", files / "strip.dsz")
    server = processes.serve(*scores, "--data", data, "--ensemble", ensemble)
    assert server.link("player").endswith(json.loads((files / "facts.json").read_text())["key"])
    assert ensemble.read_bytes() == (files / "ensemble.toml").read_bytes()
    (edit,) = json.loads(processes.run("edit", "--connect", server.address, "history"))
    assert (edit["author"], "up-bow" in json.dumps(edit)) == ("Ada", True)
    console = Caller(server.link("conductor"), part="1")
    eventually(lambda: marks_listed(console) == [(16, "A"), (112, "C")])
    eventually(lambda: "[255, 0, 0]" in json.dumps(console.all("scene")))
    processes.run("send", server.address, "/Server/LoadRequest", "Strip")
    eventually(lambda: marks_listed(console) == [(25, "Gong")])


def test_its_saved_session_and_its_rates(processes, files, data, tmp_path):
    facts = json.loads((files / "facts.json").read_text())
    server = processes.serve(files / "strip.dsz", files / "etude.gmn", "--data", data, "--resume")
    with UdpPatch(server.port) as patch:
        patch.send("/Master/GetStatus")
        name, *_, motion, location, duration = patch.hears("/Status").args
    assert (name, motion, location, duration) == ("Etude", 2, facts["location"], facts["duration"])
    processes.run("rates", server.address, "--save", tmp_path / "kept.json")
    processes.run("send", server.address, "/Renderer/Rate", 1)
    replaying = ("--replay", files / "rates.json", "--save", tmp_path / "replayed.json")
    processes.run("rates", server.address, *replaying)
    for name in ("kept.json", "replayed.json"):
        assert (tmp_path / name).read_bytes() == (files / "rates.json").read_bytes()


def test_its_mark_keeps_its_bar_in_a_slowed_session_and_is_stored_anew(processes, files, data):
    for flags in (("--resume",), ()):
        server = processes.serve(files / "etude.gmn", "--data", data, *flags)
        if flags:
            server.says("C at bar 57")
        with UdpPatch(server.port) as patch:
            console = Caller(server.link("conductor"))
            eventually(lambda console=console: len(marks_listed(console)) == 2)
            patch.send("/Renderer/GoTo", "C")
            patch.send("/Control/Play")
            assert patch.hears("/External/Bar").args == [57, 1]
        server.terminate()
        server.wait(20)
    assert "keep their bars" not in server.output


def test_its_copies_of_scores_need_no_fetching(processes, files, data):
    server = processes.serve(files / "etude.gmn", files / "strip.dsz")
    stand = processes.play("--connect", server.address, "--data", data)
    eventually(lambda: [d["has_score"] for d in processes.devices(server.address)] == [True, True])
    assert "Fetching" not in stand.output


def test_its_recording_is_replayed_and_drawn(processes, files, tmp_path):
    facts, take = json.loads((files / "facts.json").read_text()), files / "night.take"
    processes.run("render", take, "--at", "60", "--part", "1", "-o", tmp_path / "end.png")
    assert has_red_ink(tmp_path / "end.png")
    replay = processes.start(*SCORESYNC, "replay", take, "--wait", "1", *LOOPBACK[:-2])
    with UdpPatch(replay.port) as patch:
        replay.says("The replay is over", 40)
        assert patch.hears("/Score/Load").args[0] == "Etude"
        assert [bar.args for bar in patch.all("/External/Bar")][:2] == [[1, 1], [2, 1]]
        assert patch.hears("/Control/Pause").args == [facts["location"]]


def test_its_scores_are_in_the_library_and_its_work_follows_a_new_edition(
    processes, files, data, tmp_path
):
    music = (files / "etude.gmn").read_text()
    (again := tmp_path / "renamed.gmn").write_text(music.replace("Etude", "Study") + "\n")
    said = processes.run("export", again, "--part", "1", "--data", data, "-o", tmp_path / "a.pdf")
    assert "1 edit were carried over" in said and "with 1 mark of ink" in said
    assert sorted(DataFolder(data).titles) == ["Etude", "Strip"]
