"""Where a scene's papers are, and which stretches of them come on the screen."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import is_

from msgspec.structs import replace

from scoresync.ink.ink_set import Span
from scoresync.scene.nodes import Group, Node, Paper, Scene
from scoresync.scene.placement import Placer
from scoresync.scene.track import Instant, Track

_MOST_SAMPLES = 30
_SAMPLE_SECONDS = 0.5

_Route = tuple[tuple[int, "_Route | None"], ...]
"""The children that are papers, and those that lead to some, each with its own route."""


class _Same:
    """A scene as a key, by identity: to compare or hash one would cost the whole of it."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def __hash__(self) -> int:
        return id(self.scene)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.scene is self.scene


def with_papers(scene: Scene, change: Callable[[Paper], Node]) -> Scene:
    """With each paper changed. After the first time it visits nothing else in the scene."""

    def along(nodes: tuple[Node, ...], route: _Route) -> tuple[Node, ...]:
        new = list(nodes)
        for index, onward in route:
            if isinstance(node := nodes[index], Paper):
                new[index] = change(node)
            elif isinstance(node, Group) and onward:
                children = along(node.children, onward)
                new[index] = node if children is node.children else replace(node, children=children)
        return nodes if all(map(is_, new, nodes)) else tuple(new)

    nodes = along(scene.nodes, _routes(_Same(scene)))
    return scene if nodes is scene.nodes else replace(scene, nodes=nodes)


def in_view(scene: Scene, span: Span) -> dict[str, list[tuple[float, float]]] | None:
    """By paper: left and right edges in its pixels. None if the position alone does not tell."""
    return _in_view(_Same(scene), span)


@lru_cache(maxsize=32)
def _in_view(key: _Same, span: Span) -> dict[str, list[tuple[float, float]]] | None:
    if (bare := _only_papers(key)) is None:
        return None
    placer, seen = Placer(hidden=True), dict[str, set[tuple[float, float]]]()
    count = min(math.ceil((span.end - span.start) / _SAMPLE_SECONDS), _MOST_SAMPLES) or 1
    last = None
    for sample in range(count + 1):
        leaves = placer.place(bare, Instant(span.start + (span.end - span.start) * sample / count))
        for leaf in () if leaves is last else leaves:
            if isinstance(leaf.node, Paper):
                left, top, right, bottom = leaf.clip.window
                xs = [leaf.frame.from_screen(x, y)[0] for x in (left, right) for y in (top, bottom)]
                margin = (max(xs) - min(xs)) / 4  # for what passes between two samples
                seen.setdefault(leaf.node.paper, set()).add((min(xs) - margin, max(xs) + margin))
        last = leaves
    return {paper: _joined(edges) for paper, edges in seen.items()}


def _joined(edges: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for left, right in sorted(edges):
        if joined and left <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(right, joined[-1][1])
        else:
            joined.append((left, right))
    return joined


@lru_cache(maxsize=32)
def _routes(key: _Same) -> _Route:
    def route_in(nodes: tuple[Node, ...]) -> _Route:
        steps: list[tuple[int, _Route | None]] = []
        for index, node in enumerate(nodes):
            if isinstance(node, Group):
                if onward := route_in(node.children):
                    steps.append((index, onward))
            elif isinstance(node, Paper) and node.paper:
                steps.append((index, None))
        return tuple(steps)

    return route_in(key.scene.nodes)


@lru_cache(maxsize=32)
def _only_papers(key: _Same) -> Scene | None:
    """None if any of them moves by the live clock."""
    is_live = False

    def pruned(nodes: tuple[Node, ...], route: _Route, *, keeps_indices: bool) -> tuple[Node, ...]:
        nonlocal is_live
        kept: dict[int, Node] = {}
        for index, onward in route:
            node = nodes[index]
            moving = [node.x, node.y]
            if isinstance(node, Group) and onward:
                moving += (node.rotation, node.scale, node.only or 0.0)
                children = pruned(node.children, onward, keeps_indices=node.only is not None)
                node = replace(node, children=children)
            is_live = is_live or any(map(_is_live, moving))
            kept[index] = node
        if keeps_indices:
            return tuple(kept.get(index, Group(children=())) for index in range(len(nodes)))
        return tuple(kept.values())

    nodes = pruned(key.scene.nodes, _routes(key), keeps_indices=False)
    return None if is_live else replace(key.scene, nodes=nodes)


def _is_live(value: object) -> bool:
    return isinstance(value, Track) and (value.live or _is_live(value.source))
