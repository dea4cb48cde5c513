"""The architecture's rules, as docs/architecture.md states them."""

import ast
from functools import cache

import pytest

from tests.support.processes import ROOT

ROOMS = [
    "protocol",
    "timing",
    "scene",
    "ink",
    "notation",
    "milla",
    "engrave",
    "editing",
    "library",
    "renderers",
    "session",
    "paint",
    "net",
    "rig",
    "demos",
    "player",
    "web",
    "cli",
]
WITHOUT_IO = (
    "protocol",
    "timing",
    "ink",
    "notation",
    "milla",
    "engrave",
    "editing",
    "renderers",
    "session",
)


@cache
def imports_of(room):
    return list(_imports_of(room))


def _imports_of(room):
    for path in (ROOT / "scoresync" / room).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module.split(".")
            elif isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_from_those_before_it(room):
    used = {name[1] for name in imports_of(room) if name[0] == "scoresync" and len(name) > 1}
    assert not used & set(ROOMS[ROOMS.index(room) + 1 :])


@pytest.mark.parametrize("room", WITHOUT_IO)
def test_the_core_has_no_sockets_threads_or_screen(room):
    assert not {name[0] for name in imports_of(room)} & {"socket", "asyncio", "threading", "pygame"}
