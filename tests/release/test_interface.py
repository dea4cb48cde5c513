"""A program written against a release keeps working: its commands, flags and Python names."""

import json

import pytest

from tests.release import interface
from tests.release.releases import frozen


@pytest.fixture
def released(version):
    return json.loads((frozen(version) / "interface.json").read_text())


def test_every_command_and_option_is_as_it_was(released):
    today = interface.commands()
    assert len(released["commands"]) > 20
    for command, options in released["commands"].items():
        assert command in today
        assert {name: today[command].get(name) for name in options} == options, command
        added = {name: how for name, how in today[command].items() if name not in options}
        assert [name for name, how in added.items() if how["required"]] == [], command


def test_every_public_name_takes_the_arguments_that_it_did(released):
    today = interface.public_names()
    assert len(released["python"]) > 200
    assert [name for name in released["python"] if name not in today] == []
    broken = {
        name: (before, today[name])
        for name, before in released["python"].items()
        if before is not None and not accepts_the_same(before, today[name])
    }
    assert broken == {}


def accepts_the_same(before, after):
    """The old parameters are in their places, and all new ones have defaults."""
    if after is None:
        return False
    places = [[p.rstrip("=") for p in each if p[0] != "*"] for each in (before, after)]
    is_kept = all(p in after or f"{p}=" in after for p in before)
    added = (p for p in after if p not in before and not p.startswith(("...", "**")))
    is_in_order = places[1][: len(places[0])] == places[0]
    return is_kept and is_in_order and all(p.endswith("=") for p in added)


@pytest.mark.parametrize(
    ("after", "is_fine"),
    [
        (["a", "b=", "*c="], True),
        (["a=", "b=", "d=", "*c=", "*e="], True),
        (["a", "b", "*c="], False),
        (["a", "d=", "b=", "*c="], False),
        (["a", "b="], False),
        (["a", "b=", "*c=", "*e"], False),
        (["renamed", "b=", "*c="], False),
    ],
)
def test_what_counts_as_a_break(after, is_fine):
    assert accepts_the_same(["a", "b=", "*c="], after) == is_fine
