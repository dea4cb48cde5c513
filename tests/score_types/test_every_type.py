"""What must hold whatever the type, tried on the demos."""

import subprocess
import sys
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scoresync.demos import DEMOS
from scoresync.protocol import osc
from scoresync.protocol.osc import Message
from scoresync.renderer.conditions import View
from tests.support.peers import Patch
from tests.support.pixels import alike, screen
from tests.support.processes import ROOT
from tests.support.virtual import World, ensemble

TIMED = [name for name in DEMOS if name not in ("estuary", "canvas", "signal", "voice")]
SIZE = (320, 240)


@cache
def demo(name):
    return (ROOT / "scoresync" / "demos" / f"{name}.dsz").read_bytes()


def shown(machine):
    """As on stands of one name, since some types give each name its own material."""
    part = min(1, len(machine.packages.renderer(machine.moment.state.listing).parts) - 1)
    return screen(machine, part, SIZE, device="stand")


@pytest.mark.parametrize("name", TIMED)
def test_late_join_pause_seek_and_takeover(name):
    world, server, (stand,) = ensemble(1, demo(name))
    patch = Patch(world, server)
    patch.send("/Control/Play")
    world.run(6.2)
    late = world.player(server, offset=4321.0)
    world.run(1.5)
    early = shown(stand)
    assert alike(shown(late), early)

    patch.send("/Control/Seek", 0.4)
    world.run(1.2)
    server.kill()
    world.run(1)
    assert alike(shown(late), shown(stand))
    assert not alike(shown(stand), early, 0)

    patch.send("/Control/Pause")
    world.run(0.2)
    paused = shown(stand)
    world.run(3)
    assert (shown(late) == paused).all()
    assert not patch.errors


@pytest.mark.parametrize(
    ("name", "reset_draws_anew"),
    [("talkingboard", True), ("rodinia", True), ("cage", True), ("flashcards", False)],
)
def test_randomness_comes_from_the_sessions_seed(name, reset_draws_anew):
    def perform(seed, resets=0):
        world = World(seed)
        server = world.server(demo(name))
        for _ in range(resets):
            server.send("/Control/Reset")
        scenes = []
        for location in (0.2, 0.5, 0.7):
            server.send("/Control/Seek", location)
            world.run(0.1)
            scenes.append(shown(server).tobytes())
        return scenes

    first = perform(1)
    assert (perform(1) == first, perform(2) == first) == (True, False)
    assert (perform(1, resets=1) != first) == reset_draws_anew


def cues(patch):
    ours = [h for h in patch.heard if h.address.startswith("/External/")]
    return [(h.address, *h.args) for h in ours if h.address != "/External/NewServer"]


@pytest.mark.parametrize("fault", ["kill", "freeze", "freeze and thaw", "cut"])
@pytest.mark.parametrize("name", ["talkingboard", "rodinia", "pages"])
def test_externals_hear_each_cue_once_across_a_takeover(name, fault):
    def perform(when):
        world, server, _ = ensemble(2, demo(name), seed=5)
        patch = Patch(world, server)
        patch.send("/Control/Play")
        world.run(when)
        if when < 30:
            {"kill": server.kill, "cut": lambda: world.cut(server)}.get(fault, server.freeze)()
        world.run(min(3, 30.2 - when))
        if "thaw" in fault:
            server.thaw()
        world.run(max(27.2 - when, 0))
        return sorted(cues(patch))

    undisturbed = perform(30.2)
    assert len(undisturbed) > 3
    # Just before a whole second, so that the takeover falls across the cues on it.
    assert perform(23.98) == undisturbed


WORDS = "InitData DataRequest ExternalForm Hold Articulation DurationType PlayerNumbers BarValue "
WORDS += (
    "Event StreamStates DisplaySlide CurrentSlide SlideNumberRequest Turn DisplayPage NextPage "
)
WORDS += "DuoCards CardsRequest LayersData Create MaxScore Upload Forget"
ADDRESSES = [f"/Renderer/{word}" for word in WORDS.split()]
ADDRESSES += [f"/Control/{word}" for word in ("SetOptions", "SetDuration", "Play", "Reset", "Seek")]
values = st.sampled_from([0, 0, 1, 1, 2, 3, 6, -1, 0.5, 500, 2**31 - 1, 1e30, "New", "paper", b""])
messages = st.builds(Message, st.sampled_from(ADDRESSES), st.lists(values, max_size=13).map(tuple))


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from([*TIMED, "canvas"]), st.lists(messages, max_size=30))
def test_no_message_breaks_a_renderer(name, sent):
    world = World()
    server = world.server(demo(name))
    patch = Patch(world, server)
    for message in sent:
        patch.send_raw(osc.encode(message))
        world.run(0.05)
    moment = server.moment
    renderer = server.packages.renderer(moment.state.listing)
    assert renderer.scene(moment.conditions, View(*SIZE)).nodes
    assert not [error for error in patch.errors if "renderer failed" in error]


def test_every_demo_passes_check():
    script = (
        "import sys; from scoresync.cli.check_and_pack import check; from pathlib import Path\n"
    )
    script += "for name in sys.argv[1:]: check(Path(f'scoresync/demos/{name}.dsz'))"
    command = (sys.executable, "-c", script, *TIMED, "canvas", "signal", "voice")
    report = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout
    assert report.count("It will play as written.") == len(DEMOS) - 1
