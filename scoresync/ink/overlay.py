"""Lays marks over the images and spots of a scene, so that every painter shows them."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import pairwise

from msgspec.structs import replace

from scoresync.ink.encoded_marks import EncodedMark
from scoresync.ink.ink_set import FEW_MARKS, Column, InkSet
from scoresync.ink.marks import ACROSS, Mark, Reader
from scoresync.ink.papers_in_view import in_view, with_papers
from scoresync.protocol.arguments import label
from scoresync.scene.frame import Frame, union
from scoresync.scene.nodes import Bounds, Ellipse, Group, Node, Paper, Path, Scene, Text
from scoresync.scene.shapes import reach_of

_HIGHLIGHT_OPACITY = 0.35
_STRETCH = 1024


def inked(scene: Scene, marks: Iterable[Mark]) -> Scene:
    """With all of these, whoever they are for."""
    for_all = InkSet(replace(mark, layer="everyone") for mark in marks)
    return inked_for(scene, for_all, Reader("", 0))


def inked_for(scene: Scene, ink: InkSet, reader: Reader) -> Scene:
    """It looks up only the scene's papers, and draws only the stretches that have changed."""
    if not ink.live_count:
        return scene
    shown = in_view(scene, ink.span) if ink.span and ink.count_for(reader) > FEW_MARKS else None

    def over(image: Paper) -> Node:
        if shown is not None and image.paper not in shown:
            return image
        columns = ink.columns(image.paper, reader)
        groups = (
            _stretches(image, columns, shown[image.paper] if shown else None) if columns else []
        )
        if not groups:
            return image
        bare = replace(image, x=0.0, y=0.0, opacity=1.0)
        return Group(
            id=image.id, x=image.x, y=image.y, opacity=image.opacity, children=(bare, *groups)
        )

    return with_papers(scene, over)


def takes_ink(nodes: Iterable[Node]) -> bool:
    return any(
        takes_ink(node.children) if isinstance(node, Group) else bool(getattr(node, "paper", ""))
        for node in nodes
    )


@lru_cache(maxsize=1024)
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


def _stretches(
    image: Paper,
    columns: list[tuple[Column, tuple[EncodedMark, ...]]],
    shown: list[tuple[float, float]] | None,
) -> list[Group]:
    """A group for each, so that a long score costs a painter only the marks on the screen."""
    scale, wanted = image.width / ACROSS, set[float]()
    stretches: dict[float, list[EncodedMark]] = {}
    for (left, right), marks in columns:
        number = max(left, 0) * scale // _STRETCH
        stretches.setdefault(number, []).extend(marks)
        if number not in wanted and (
            shown is None or any(left * scale <= to and at <= right * scale for at, to in shown)
        ):
            wanted.add(number)
    size = image.width, image.height
    groups = (_stretch(n, frozenset(stretches[n]), *size) for n in sorted(wanted))
    return [group for group in groups if group]


@lru_cache(maxsize=2048)
def _stretch(
    number: float, marks: frozenset[EncodedMark], width: float, height: float
) -> Group | None:
    ordered = sorted(filter(None, (_drawn_in_order(mark, width, height) for mark in marks)))
    if not ordered:
        return None
    extent = reduce(union, (box for *_, box in ordered))
    return Group(id=f"ink {number:g}", children=tuple(each[2] for each in ordered), extent=extent)


@lru_cache(maxsize=8192)
def _drawn_in_order(
    held: EncodedMark, width: float, height: float
) -> tuple[bool, str, Node, Bounds] | None:
    """Highlighter lies under the rest."""
    mark = held.decoded()
    if mark is None or not mark.steps:
        return None
    return mark.tool != "highlighter", held.id, *drawn(mark, width, height)


def _smooth(points: list[tuple[float, float]]) -> str:
    """Each point bends the line between the middles of its two steps."""
    bends = "".join(
        f"Q{x:.1f} {y:.1f} {(x + to_x) / 2:.1f} {(y + to_y) / 2:.1f}"
        for (x, y), (to_x, to_y) in pairwise(points[1:])
    )
    return f"M0 0{bends}L{points[-1][0]:.1f} {points[-1][1]:.1f}"
