"""One object of a canvas as scene nodes."""

from msgspec.structs import replace

from scoresync.renderer.conditions import Conditions
from scoresync.scene import fonts, outlines, smufl
from scoresync.scene.nodes import Ellipse, Group, Image, Node, Path, Rectangle, Shape, Text
from scoresync.scene.track import Animated, Track
from scoresync.score_types.canvas import figures, staves, typefaces
from scoresync.score_types.canvas.objects import IMAGES, CanvasObject, Rgba
from scoresync.score_types.canvas.package import Package

# Helvetica's, in sizes, so that text sits where it does on an iPad.
_ASCENT, _LINE_HEIGHT = 0.92, 1.15


class ObjectDrawer:
    def __init__(self, package: Package) -> None:
        self._package = package

    def marks(self, conditions: Conditions, name: str, item: CanvasObject) -> list[Node]:
        """Its own ink, without its children."""
        if item.kind in ("layer", "scroller"):
            width = item.strip if item.kind == "scroller" else item.width
            if not width or not item.height:
                return []
            fill = _inked(Rectangle(width=width, height=item.height), item.colour)
            return [*fill, *self._image(conditions, item, width)]
        if item.kind == "stave":
            notes = staves.notes_of(conditions, name)
            return [*staves.stave_lines(item), *staves.stave_marks(item, notes)]
        if item.kind == "text":
            return [node for line in _lines(item) for node in _inked(line, item.colour)]
        if item.kind == "glyph":
            glyph = staves.anchored_glyph(item.content, item.size) if item.content else None
            return _inked(glyph, item.colour) if glyph else []
        return _figure(item)

    def _image(self, conditions: Conditions, item: CanvasObject, width: float) -> list[Node]:
        if blob := conditions.blob(item.image):
            return [Image(width=width, height=item.height, files=(blob.digest,), data=blob.data)]
        is_on_its_way = item.image in conditions.table(IMAGES, object)
        if item.image in self._package.pictures and not is_on_its_way:
            return [Image(width=width, height=item.height, files=(item.image,))]
        return []


def measured(item: CanvasObject) -> tuple[float, float]:
    if item.kind == "text":
        lines = _lines(item)
        return max(map(fonts.width_of, lines), default=0), len(lines) * item.size * _LINE_HEIGHT
    if item.kind == "glyph" and item.content:
        return smufl.symbol(item.content).advance * item.size, 4 * item.size
    return item.width, item.height


def assembled(name: str, item: CanvasObject, marks: list[Node], children: list[Node]) -> Node:
    content = (*marks, *children)
    if item.kind == "scroller":
        strip = Group(x=_times(item.scrolled, -1), children=content)
        content = (Group(clip=(0, 0, item.width, item.height), children=(strip,)),)
    if item.rotation or item.scale != 1:
        x, y = item.pivot or _middle(item)
        back = Group(x=-x, y=-y, children=content)
        content = (Group(x=x, y=y, rotation=item.rotation, scale=item.scale, children=(back,)),)
    elif len(content) == 1 and not children:
        # Most objects are one leaf, which moves faster without a group round it.
        only = content[0]
        assert not isinstance(only.x, Track) and not isinstance(only.y, Track)
        assert not isinstance(only.opacity, Track)
        return replace(
            only,
            id=name,
            x=_times(item.x, 1, only.x),
            y=_times(item.y, 1, only.y),
            opacity=_times(item.opacity, only.opacity),
        )
    return Group(id=name, x=item.x, y=item.y, opacity=item.opacity, children=content)


def _middle(item: CanvasObject) -> tuple[float, float]:
    if item.kind == "glyph":
        return 0, 0
    if item.kind in ("line", "path"):
        left, top, right, bottom = outlines.bounds_of(outlines.parsed(figures.path_of(item)))
        return (left + right) / 2, (top + bottom) / 2
    width, height = measured(item)
    return width / 2, height / 2


def _figure(item: CanvasObject) -> list[Node]:
    shape: Rectangle | Ellipse | Path
    if item.kind == "rectangle" or (item.kind == "cursor" and item.content == "bar"):
        shape = Rectangle(width=item.width, height=item.height)
    elif item.kind == "ellipse":
        shape = Ellipse(width=item.width, height=item.height)
    else:
        shape = Path(data=figures.path_of(item))
    stroked = replace(shape, stroke=item.line_width)
    if item.kind in ("line", "curve"):
        return _inked(stroked, item.colour) if item.line_width else []
    outline = _inked(stroked, item.outline) if item.line_width else []
    return [*_inked(shape, item.colour), *outline]


def _lines(item: CanvasObject) -> list[Text]:
    face, bold, italic = typefaces.style_of(item.font) or fonts.Style()
    return [
        Text(
            y=(_ASCENT + number * _LINE_HEIGHT) * item.size,
            text=line,
            size=item.size,
            face=face,
            bold=bold,
            italic=italic,
        )
        for number, line in enumerate(item.content.splitlines())
    ]


def _inked(shape: Shape, colour: Rgba) -> list[Node]:
    return [replace(shape, colour=colour[:3], opacity=colour[3] / 255)] if colour[3] else []


def _times(value: Animated, factor: float, offset: float = 0.0) -> Animated:
    return value.mapped(factor, offset) if isinstance(value, Track) else value * factor + offset
