"""The objects of a canvas as scene nodes."""

from collections.abc import Hashable
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.renderers.canvas import figures, maxscore, staves, typefaces
from scoresync.renderers.canvas.package import Package
from scoresync.renderers.canvas.things import IMAGES, ROOT, THINGS, Rgba, Thing
from scoresync.renderers.conditions import Conditions
from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.nodes import Ellipse, Group, Image, Node, Path, Rectangle, Shape, Text
from scoresync.scene.track import Animated, Track

# Helvetica's, in sizes, so that text sits where it does on an iPad.
_ASCENT, _LINE_HEIGHT = 0.92, 1.15


class _Drawn(NamedTuple):
    thing: Thing
    sources: Hashable
    """All that its own marks depend on besides the object itself."""
    marks: list[Node]
    children: list[Node]
    node: Node


class Draughtsman:
    """Reuses the nodes of whatever has not changed, which a painter then knows at a glance."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._drawn: dict[str, _Drawn] = {}

    def nodes(self, conditions: Conditions, part: int) -> list[Node]:
        families: dict[str, list[tuple[float, int, str, Thing]]] = {}
        for name, thing in conditions.table(THINGS, Thing).pairs():
            if not part or thing.part in (0, part):
                families.setdefault(thing.parent, []).append((thing.z, thing.order, name, thing))
        before, drawn = self._drawn, {}
        pages = maxscore.pens(conditions)

        def draw(parent: str) -> list[Node]:
            nodes = []
            for _, _, name, thing in sorted(families[parent]):
                children = draw(name) if name in families else []
                is_plain = not thing.image and thing.kind != "stave" and name not in pages
                sources = None if is_plain else self._sources(conditions, name, thing)
                last = before.get(name)
                is_same = last is not None and last.thing is thing and last.sources == sources
                if last is None or not is_same or last.children != children:
                    marks = last.marks if last and is_same else self._marks(conditions, name, thing)
                    inside = maxscore.on_page(conditions, name, thing, children)
                    last = _Drawn(
                        thing, sources, marks, children, _node(name, thing, marks, inside)
                    )
                drawn[name] = last
                nodes.append(last.node)
            return nodes

        top = draw(ROOT) if families else []
        self._drawn = drawn
        return top

    def _sources(self, conditions: Conditions, name: str, thing: Thing) -> Hashable:
        blob = conditions.blob(thing.image)
        is_sent = thing.image in conditions.table(IMAGES, object)
        notes = staves.notes_of(conditions, name)
        return blob and blob.digest, is_sent, notes, maxscore.shown_tables(conditions, name)

    def _marks(self, conditions: Conditions, name: str, thing: Thing) -> list[Node]:
        if thing.kind in ("layer", "scroller"):
            width = thing.strip if thing.kind == "scroller" else thing.width
            if not width or not thing.height:
                return []
            fill = _inked(Rectangle(width=width, height=thing.height), thing.colour)
            return [*fill, *self._image(conditions, thing, width)]
        if thing.kind == "stave":
            notes = staves.notes_of(conditions, name)
            return [*staves.stave_lines(thing), *staves.stave_marks(thing, notes)]
        if thing.kind == "text":
            return [node for line in _lines(thing) for node in _inked(line, thing.colour)]
        if thing.kind == "glyph":
            glyph = staves.anchored_glyph(thing.content, thing.size) if thing.content else None
            return _inked(glyph, thing.colour) if glyph else []
        return _figure(thing)

    def _image(self, conditions: Conditions, thing: Thing, width: float) -> list[Node]:
        if blob := conditions.blob(thing.image):
            return [Image(width=width, height=thing.height, files=(blob.digest,), data=blob.data)]
        is_on_its_way = thing.image in conditions.table(IMAGES, object)
        if thing.image in self._package.pictures and not is_on_its_way:
            return [Image(width=width, height=thing.height, files=(thing.image,))]
        return []


def measured(thing: Thing) -> tuple[float, float]:
    if thing.kind == "text":
        lines = _lines(thing)
        return max(map(fonts.width_of, lines), default=0), len(lines) * thing.size * _LINE_HEIGHT
    if thing.kind == "glyph" and thing.content:
        return smufl.symbol(thing.content).advance * thing.size, 4 * thing.size
    return thing.width, thing.height


def _node(name: str, thing: Thing, marks: list[Node], children: list[Node]) -> Node:
    content = (*marks, *children)
    if thing.kind == "scroller":
        strip = Group(x=_times(thing.scrolled, -1), children=content)
        content = (Group(clip=(0, 0, thing.width, thing.height), children=(strip,)),)
    if thing.rotation or thing.scale != 1:
        x, y = thing.pivot or _middle(thing)
        back = Group(x=-x, y=-y, children=content)
        content = (Group(x=x, y=y, rotation=thing.rotation, scale=thing.scale, children=(back,)),)
    elif len(content) == 1 and not children:
        # Most objects are one leaf, which moves faster without a group round it.
        only = content[0]
        assert not isinstance(only.x, Track) and not isinstance(only.y, Track)
        assert not isinstance(only.opacity, Track)
        return replace(
            only,
            id=name,
            x=_times(thing.x, 1, only.x),
            y=_times(thing.y, 1, only.y),
            opacity=_times(thing.opacity, only.opacity),
        )
    return Group(id=name, x=thing.x, y=thing.y, opacity=thing.opacity, children=content)


def _middle(thing: Thing) -> tuple[float, float]:
    if thing.kind == "glyph":
        return 0, 0
    if thing.kind in ("line", "path"):
        left, top, right, bottom = outlines.bounds_of(outlines.parsed(figures.path_of(thing)))
        return (left + right) / 2, (top + bottom) / 2
    width, height = measured(thing)
    return width / 2, height / 2


def _figure(thing: Thing) -> list[Node]:
    shape: Rectangle | Ellipse | Path
    if thing.kind == "rectangle" or (thing.kind == "cursor" and thing.content == "bar"):
        shape = Rectangle(width=thing.width, height=thing.height)
    elif thing.kind == "ellipse":
        shape = Ellipse(width=thing.width, height=thing.height)
    else:
        shape = Path(data=figures.path_of(thing))
    stroked = replace(shape, stroke=thing.line_width)
    if thing.kind in ("line", "curve"):
        return _inked(stroked, thing.colour) if thing.line_width else []
    outline = _inked(stroked, thing.outline) if thing.line_width else []
    return [*_inked(shape, thing.colour), *outline]


def _lines(thing: Thing) -> list[Text]:
    face, bold, italic = typefaces.style_of(thing.font) or fonts.Style()
    return [
        Text(
            y=(_ASCENT + number * _LINE_HEIGHT) * thing.size,
            text=line,
            size=thing.size,
            face=face,
            bold=bold,
            italic=italic,
        )
        for number, line in enumerate(thing.content.splitlines())
    ]


def _inked(shape: Shape, colour: Rgba) -> list[Node]:
    return [replace(shape, colour=colour[:3], opacity=colour[3] / 255)] if colour[3] else []


def _times(value: Animated, factor: float, offset: float = 0.0) -> Animated:
    return value.mapped(factor, offset) if isinstance(value, Track) else value * factor + offset
