"""One object of a canvas as scene nodes."""

from msgspec.structs import replace

from scoresync.renderer.conditions import Conditions
from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.nodes import Ellipse, Group, Image, Node, Path, Rectangle, Shape, Text
from scoresync.scene.track import Animated, Track
from scoresync.score_types.canvas import figures, staves, typefaces
from scoresync.score_types.canvas.objects import IMAGES, Rgba, Thing
from scoresync.score_types.canvas.package import Package

# Helvetica's, in sizes, so that text sits where it does on an iPad.
_ASCENT, _LINE_HEIGHT = 0.92, 1.15


class Draughtsman:
    def __init__(self, package: Package) -> None:
        self._package = package

    def marks(self, conditions: Conditions, name: str, thing: Thing) -> list[Node]:
        """Its own ink, without its children."""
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


def assembled(name: str, thing: Thing, marks: list[Node], children: list[Node]) -> Node:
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
