"""From an address, which may be a pattern, to what it names."""

from typing import Literal, NamedTuple

from scoresync.inscore.language.calls import NoSuchAddress
from scoresync.inscore.language.patterns import is_pattern, matching
from scoresync.inscore.model.objects import APPLICATION
from scoresync.inscore.model.score_state import ScoreState
from scoresync.inscore.model.signals import signals_of

Node = Literal["application", "log", "thing", "new", "sync", "signals", "signal", "debug"]
_OWN: dict[str, Node] = {"sync": "sync", "signal": "signals", "debug": "debug"}


class Target(NamedTuple):
    """`address` is that of the object which owns the node, and `name` a signal's."""

    node: Node
    address: str
    name: str = ""


def targets_of(state: ScoreState, address: str) -> list[Target]:
    """A last name that is not there yet is `new`. Raises NoSuchAddress, but never for a pattern."""
    top, *names = address.rstrip("/").split("/")[1:] or [""]
    found = [Target("application", APPLICATION)] if matching(top, [APPLICATION[1:]]) else []
    for depth, name in enumerate(names, 1):
        found = [
            each for outer in found for each in _within(state, outer, name, depth == len(names))
        ]
    if not (found or is_pattern(address)):
        raise NoSuchAddress
    return found


def _within(state: ScoreState, outer: Target, name: str, is_last: bool) -> list[Target]:
    address, is_plain = outer.address, not is_pattern(name)
    if outer.node == "signals":
        names = [name] if is_plain else matching(name, signals_of(state, address))
        return [Target("signal", address, each) for each in names]
    if outer.node == "application" and name == "log":
        return [Target("log", address)]
    if outer.node == "thing" and name in _OWN:
        return [Target(_OWN[name], address)]
    if outer.node not in ("application", "thing"):
        return []
    found = [
        Target("thing", f"{address}/{each}") for each in matching(name, state.children(address))
    ]
    return found or ([Target("new", f"{address}/{name}")] if is_plain and is_last else [])
