"""A renderer of somebody else's that goes wrong, in each way that it can."""

import logging
from importlib.metadata import EntryPoint

import pygame
import pytest

from scoresync import plugin
from scoresync.player.score_view import ScoreView
from scoresync.renderer import loading
from tests.support import scores
from tests.support.peers import Patch
from tests.support.pixels import pixels
from tests.support.processes import eventually
from tests.support.virtual import ensemble


class Faulty(plugin.Renderer):
    """Fails in the way that the board's `fault` names."""

    def __init__(self, score):
        super().__init__(score)
        if score.identity.name == "Stillborn":
            raise KeyError("at birth")

    def receive(self, incoming, desk):
        desk.set("fault", incoming.args[0])
        if incoming.args[0] == "exit":
            raise SystemExit(3)
        if incoming.args[0] == "receive":
            desk.tell_externals(plugin.Message("/External/Never"))
            raise ZeroDivisionError("no luck")
        if incoming.args[0] == "unsendable":
            desk.tell_externals(plugin.Message("/External/List", ([1],)))

    def changed(self, event, desk):
        assert desk.conditions.value("fault", str, "") != "changed"

    def cues(self, conditions, start, end):
        return [None] if conditions.value("fault", str, "") == "cues" else []

    def scene(self, conditions, view):
        fault = conditions.value("fault", str, "")
        nodes = {
            "glyph": (plugin.Glyph(name="nonesuch", size=9),),
            "number": (plugin.Rectangle(x="left", width=9, height=9),),
            "image": (plugin.Image(width=9, height=9, files=()),),
        }
        good = plugin.Scene(view.width, view.height, (0, 0, 255), nodes.get(fault, ()))
        return None if fault == "nothing" else good


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    points = {"Faulty": f"{__name__}:Faulty", "Absent": "no_such_module:Renderer"}
    found = {name: EntryPoint(name, value, "") for name, value in points.items()}
    monkeypatch.setattr(loading, "_installed", lambda: found)


FAULTY = scores.zipped(scores.typed("Faulty"))


@pytest.mark.parametrize(
    ("kind", "cause"), [("Faulty", r"test_plugins.py:\d+: KeyError"), ("Absent", "no_such_module")]
)
def test_one_that_cannot_open_its_score(kind, cause):
    with pytest.raises(plugin.ScoreError, match=f"the {kind} renderer failed at .*{cause}"):
        scores.open_typed(kind, name="Stillborn")


@pytest.mark.parametrize("fault", ["receive", "exit", "unsendable", "changed", "cues"])
def test_the_clock_and_the_network_go_on(fault, caplog):
    world, server, (stand,) = ensemble(1, FAULTY)
    patch = Patch(world, server)
    patch.send("/Renderer/Break", fault)
    patch.send("/Control/Play")
    with caplog.at_level(logging.WARNING):
        world.run(3.5)
    assert [error.startswith("the Faulty renderer failed at") for error in patch.errors] == [True]
    assert "the Faulty renderer failed" in caplog.text
    assert (len(patch.all("/Tick")), stand.health, stand.moment.motion) == (3, "good", "playing")
    is_kept = stand.moment.conditions.value("fault", str, "") == fault
    assert (is_kept, patch.all("/External/Never")) == (fault in ("changed", "cues"), [])


@pytest.mark.parametrize("fault", ["nothing", "glyph", "number", "image"])
def test_a_stand_says_so_once_and_keeps_the_last_good_picture(fault):
    world, server, _ = ensemble(0, FAULTY)
    reports, surface = [], pygame.Surface((64, 64), 0, 32)
    score_view = ScoreView(server.packages.renderer(server.moment.state.listing), reports.append)

    def show(word):
        server.send("/Renderer/Break", word)
        world.run(0.1)
        score_view.prepare(server.session_view, server.local_time, plugin.View(64, 64), dark=False)
        score_view.follow(server.moment, (64, 64), server.local_time)
        score_view.paint(surface, server.moment.instant)

    show("none")
    eventually(lambda: show(fault) or reports)  # an image is opened on another thread
    show(fault)
    assert [report.startswith("the Faulty renderer failed at") for report in reports] == [True]
    assert tuple(pixels(surface)[30, 30]) == (0, 0, 255)
