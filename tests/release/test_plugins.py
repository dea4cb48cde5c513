"""A plugin written against a release works as it did."""

import shutil

import pytest
from PIL import Image

from tests.release.releases import install_entry_points
from tests.support import scores
from tests.support.processes import eventually
from tests.support.sockets import UdpPatch
from tests.support.web_node import Caller

# The manual did not offer these members, but nothing in 0.1.0 warned a plugin off them.
CURIOUS = """
from scoresync import plugin

class Curious(plugin.Renderer):
    option_fields = (("Voices", 1, 4),)
    first_part = 1

    def __init__(self, score):
        super().__init__(score)
        self.parts = ("All", "High", "Low")

    def scene(self, conditions, view):
        return plugin.Scene(view.width, view.height, (0, 0, 0), ())

    def fit_duration(self, wanted):
        return super().fit_duration(wanted) + 1

    def earliest(self, conditions):
        return -5.0

    def landmarks(self, conditions):
        return [(30, "Middle")]

    def receive(self, incoming, desk):
        part = self.part_number(plugin.text(incoming, 0, "part"))
        desk.tell_externals(plugin.Message("/External/Heard", (incoming.address, part)))
"""
PROJECT = """
[project]
name = "curious"
entry-points."scoresync.renderers".Curious = "curious:Curious"
"""


def test_its_example_plugin_sounds_and_looks_the_same(processes, release, tmp_path):
    site = shutil.copytree(release.source / "examples" / "pendulums", tmp_path / "site")
    install_entry_points(site / "pyproject.toml", site)
    today = {"PYTHONPATH": str(site)}
    for name, env in (("today.png", today), ("before.png", release.env_with(site))):
        drawing = ("render", site / "score", "--at", "7", "--seed", "3", "--part", "2")
        processes.run(*drawing, "-o", tmp_path / name, env=env)
    pictures = [Image.open(tmp_path / name).tobytes() for name in ("today.png", "before.png")]
    assert (pictures[0] == pictures[1], len(set(pictures[0])) > 2) == (True, True)
    server = processes.serve(site / "score", env=today)
    with UdpPatch(server.port) as patch:
        for player in (1, 2, 4, 5, 9):
            patch.send("/Renderer/Rest", player)
        patch.send("/Control/Play")
        assert patch.hears("/External/Note").args == [3]
        assert patch.errors == ["/Renderer/Rest: expected a player, 1 to 5"]


@pytest.mark.parametrize("is_today", [False, True])
def test_a_plugin_that_went_beyond_the_manual(processes, release, tmp_path, is_today):
    (site := tmp_path / "site").mkdir()
    (site / "curious.py").write_text(CURIOUS)
    (site / "pyproject.toml").write_text(PROJECT)
    install_entry_points(site / "pyproject.toml", site)
    env = {"PYTHONPATH": str(site)} if is_today else release.env_with(site)
    score = scores.package(tmp_path / "curious.dsz", scores.typed("Curious"))
    server = processes.serve(score, env=env)
    told = Caller(server.link("conductor")).hears("programme")["score"]
    wanted = {"firstPart": 1, "earliest": -5, "optionFields": [["Voices", 1, 4]]}
    assert {name: told[name] for name in wanted} == wanted
    assert [mark[:2] for mark in told["landmarks"]] == [[30, "Middle"]]
    with UdpPatch(server.port) as patch:
        patch.send("/Control/SetDuration", 60)
        assert patch.hears("/Control/SetDuration").args == [61]
        for verb in ("GoTo", "Rate"):
            patch.send(f"/Renderer/{verb}", "low")
        eventually(lambda: len(patch.all("/External/Heard")) == 2)
        heard = [each.args for each in patch.all("/External/Heard")]
        assert (heard, patch.errors) == ([["/Renderer/GoTo", 2], ["/Renderer/Rate", 2]], [])
