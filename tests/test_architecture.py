"""The architecture's rules, as docs/architecture.md states them."""

import ast
import re
from functools import cache

import pytest

from scoresync.plugin import Renderer
from tests.support import scores
from tests.support.processes import ROOT

SOURCE = ROOT / "scoresync"
LAYERS = [
    "protocol",
    "timing",
    "musical_time",
    "scene",
    "ink",
    "notation",
    "milla",
    "engrave",
    "editing",
    "formats",
    "bar_finding",
    "renderer",
    "inscore",
    "score_types",
    "session",
    "stores",
    "library",
    "paint",
    "net",
    "rig",
    "demos",
    "player",
    "web",
    "cli",
]
WITHOUT_IO = [name for name in LAYERS[: LAYERS.index("stores")] if name not in ("scene", "formats")]


@cache
def imports_of(folder):
    """The dotted name of each thing that a file in it imports."""
    found = set()
    for path in (SOURCE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                found |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
    assert found, f"{folder} is not a folder of source"
    return found


def taken_from(folder, *prefixes):
    wanted = tuple(f"scoresync.{prefix}." for prefix in prefixes)
    return {name for name in imports_of(folder) if f"{name}.".startswith(wanted)}


def files_that_say(pattern, folder=""):
    paths = (SOURCE / folder).rglob("*.py")
    return {path.name for path in paths if re.search(pattern, path.read_text(encoding="utf-8"))}


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    assert not taken_from(layer, *LAYERS[LAYERS.index(layer) + 1 :])


@pytest.mark.parametrize("layer", WITHOUT_IO)
def test_the_logic_has_no_sockets_threads_or_screen(layer):
    used = {name.partition(".")[0] for name in imports_of(layer)}
    assert not used & {"socket", "asyncio", "threading", "pygame"}


def test_the_session_knows_no_type_of_score():
    known = ("score_types", "inscore", "notation", "engrave", "milla", "protocol.itl")
    assert not taken_from("session", *known, "editing.work")


def test_only_a_role_is_handed_all_of_a_nodes_parts():
    assert files_that_say("LastingParts") == {"role.py", "node.py", "primary.py", "follower.py"}


def test_no_type_of_score_has_its_own_go_to_or_rate():
    assert not taken_from(
        "score_types", "renderer.go_to_and_rate.go_to", "renderer.go_to_and_rate.set_rate"
    )
    assert not files_that_say(r'"(GoTo|Rate|Faster|Slower)"', "score_types")


def test_the_renderer_has_only_what_the_manual_offers():
    class Bare(Renderer):
        def scene(self, conditions, view): ...

    manual = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    members = [name for name in dir(Bare(scores.renderer().score)) if name[0] != "_"]
    assert [name for name in members if not re.search(rf"`(self\.)?{name}\b", manual)] == []
