"""Lays marks over the images and spots of a scene, so that every painter shows them."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from operator import is_

from msgspec.structs import replace

from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import ACROSS, Mark, Reader
from scoresync.protocol.arguments import label
from scoresync.scene.frame import Frame, union
from scoresync.scene.nodes import Bounds, Ellipse, Group, Node, Paper, Path, Scene, Text
from scoresync.scene.shapes import reach_of

_HIGHLIGHT_OPACITY = 0.35
_STRETCH = 1024


def inked(scene: Scene, marks: Iterable[Mark]) -> Scene:
    on_paper: dict[str, list[Mark]] = {}
    for mark in marks:
        on_paper.setdefault(mark.paper, []).append(mark)

    def over(node: Node) -> Node:
        if isinstance(node, Group):
            children = tuple(map(over, node.children))
            return (
                node if all(map(is_, children, node.children)) else replace(node, children=children)
            )
        if isinstance(node, Paper) and node.paper in on_paper:
            return _with_marks(node, on_paper[node.paper])
        return node

    return replace(scene, nodes=tuple(map(over, scene.nodes))) if on_paper else scene


def inked_for(scene: Scene, ink: InkSet, reader: Reader) -> Scene:
    return inked(scene, filter(reader.sees, ink))


def takes_ink(nodes: Iterable[Node]) -> bool:
    return any(
        takes_ink(node.children) if isinstance(node, Group) else bool(getattr(node, "paper", ""))
        for node in nodes
    )


@lru_cache(maxsize=8192)
def drawn(mark: Mark, width: float, height: float) -> tuple[Node, Bounds]:
    """On an image of that size, with the box that it stays within."""
    points, size = mark.points(width, height), max(mark.size * width / ACROSS, 1.0)
    (x, y), opacity = points[0], _HIGHLIGHT_OPACITY if mark.tool == "highlighter" else 1.0
    node: Node
    if mark.tool == "text":
        node = Text(x=x, y=y, text=label(mark.text, 200), size=size, colour=mark.colour, bold=True)
    elif len(set(points)) == 1:
        x, y = x - size * 0.75, y - size * 0.75
        node = Ellipse(x=x, y=y, width=1.5 * size, height=1.5 * size, colour=mark.colour)
    else:
        data = _smooth([(across - x, down - y) for across, down in points])
        node = Path(x=x, y=y, data=data, colour=mark.colour, stroke=size)
    return replace(node, id=mark.id, opacity=opacity), Frame(x, y).bounds(reach_of(node))


def _with_marks(image: Paper, marks: list[Mark]) -> Group:
    """In stretches, so that a long score costs only the marks on the screen."""
    stretches: dict[float, tuple[list[Node], Bounds]] = {}
    for mark in sorted(marks, key=lambda mark: (mark.tool != "highlighter", mark.id)):
        node, box = drawn(mark, image.width, image.height)
        nodes, extent = stretches.get(box[0] // _STRETCH, ([], box))
        nodes.append(node)
        stretches[box[0] // _STRETCH] = nodes, union(extent, box)
    groups = (
        Group(id=f"ink {number:g}", children=tuple(nodes), extent=extent)
        for number, (nodes, extent) in sorted(stretches.items())
    )
    bare = replace(image, x=0.0, y=0.0, opacity=1.0)
    return Group(id=image.id, x=image.x, y=image.y, opacity=image.opacity, children=(bare, *groups))


def _smooth(points: list[tuple[float, float]]) -> str:
    """Each point bends the line between the middles of its two steps."""
    bends = "".join(
        f"Q{x:.1f} {y:.1f} {(x + to_x) / 2:.1f} {(y + to_y) / 2:.1f}"
        for (x, y), (to_x, to_y) in pairwise(points[1:])
    )
    return f"M0 0{bends}L{points[-1][0]:.1f} {points[-1][1]:.1f}"
