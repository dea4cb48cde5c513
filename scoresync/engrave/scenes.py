"""Marks as the nodes of a scene, with thin lines on whole pixels so that they stay black."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from scoresync.engrave.line.system import System
from scoresync.engrave.marks import Mark, Shape, Symbol, Words
from scoresync.engrave.pages import Page
from scoresync.pause_points import pause_point
from scoresync.scene.nodes import (
    BLACK,
    WHITE,
    Colour,
    Glyph,
    Group,
    Node,
    Path,
    Rectangle,
    Scene,
)

_STRETCH = 256
"""Nodes are grouped by this many pixels across, so that a painter can pass over the unseen."""


def system_nodes(
    system: System, space: float, colours: Mapping[str, Colour] | None = None
) -> tuple[Node, ...]:
    """`space` is a staff space in pixels. The origin is the system's, and must be on a pixel.

    `colours` are by the id of a mark or of its figure.
    """
    scale = space * system.scale
    half_line = _half_line(scale)
    stretches = defaultdict[int, list[tuple[float, float, Node]]](list)
    top, bottom = (system.top - 2) * scale, (system.bottom + 2) * scale
    for lane, x, marks in system.runs():
        pause_point()
        dx, dy = x * scale, round(lane.y * scale) + half_line
        for mark in marks:
            left, right = dx + mark.left * scale, dx + mark.right * scale
            key = int(left // _STRETCH) if right - left < _STRETCH else -1000
            colour = colours and (colours.get(mark.id) or colours.get(mark.figure))
            stretches[key].append((left, right, _node(mark, dx, dy, scale, colour or BLACK)))
    groups = []
    for key in sorted(stretches):
        lefts, rights, nodes = zip(*stretches[key], strict=True)
        extent = min(lefts) - scale, top, max(rights) + scale, bottom
        groups.append(Group(children=nodes, extent=extent if system.slots else None))
    return tuple(groups)


def marks_nodes(marks: Iterable[Mark], y: float, space: float) -> list[Node]:
    dy = round(y * space) + _half_line(space)
    return [_node(mark, 0, dy, space, BLACK) for mark in marks]


def page_scene(page: Page, space: float) -> Scene:
    nodes = (
        Group(x=round(x * space), y=round(y * space), children=system_nodes(system, space))
        for system, x, y in page.systems
    )
    return Scene(round(page.width * space), round(page.height * space), WHITE, tuple(nodes))


def _half_line(scale: float) -> float:
    """A staff line of an odd number of pixels has its middle half way across one."""
    return max(round(0.11 * scale), 1) % 2 / 2


def _node(mark: Mark, dx: float, dy: float, scale: float, colour: Colour) -> Node:
    if isinstance(mark, Symbol):
        # In hundredths by hand, as `round` takes several times as long when given a place.
        x, y = round((dx + mark.x * scale) * 100) / 100, round((dy + mark.y * scale) * 100) / 100
        size = round(400 * scale * mark.scale) / 100
        return Glyph(x=x, y=y, name=mark.glyph, size=size, colour=colour)
    if isinstance(mark, Words):
        return Group(x=dx, y=dy, children=(replace(mark.node(scale), colour=colour),))
    if isinstance(mark, Shape):
        x, y = origin = mark.outline[0][1]
        form = "".join([step + " ".join(["%.2f"] * len(values)) for step, values in mark.outline])
        numbers = enumerate([value for _, values in mark.outline for value in values])
        data = form % tuple([(value - origin[n & 1]) * scale for n, value in numbers])
        x, y = round(dx + x * scale, 2), round(dy + y * scale, 2)
        stroke = mark.stroke and max(mark.stroke * scale, 1.0)
        return Path(x=x, y=y, data=data, stroke=stroke, colour=colour)
    x, width = _on_pixels(dx + mark.left * scale, dx + mark.right * scale)
    y, height = _on_pixels(dy + mark.top * scale, dy + mark.bottom * scale)
    return Rectangle(x=x, y=y, width=width, height=height, colour=colour)


def _on_pixels(start: float, end: float) -> tuple[int, int]:
    size = max(round(end - start), 1)
    return round((start + end - size) / 2 + 1e-6), size
