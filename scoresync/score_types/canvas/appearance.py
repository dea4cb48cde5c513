"""The verbs that change how an object looks."""

from difflib import get_close_matches

from scoresync.protocol.osc import ProtocolError
from scoresync.scene import smufl
from scoresync.score_types.canvas import figures, ipads, typefaces
from scoresync.score_types.canvas.command import ANY, Command, verb
from scoresync.score_types.canvas.objects import ROOT, Rgba

_RGBA = "red:whole green:whole blue:whole alpha:whole?"
_FILLED = "rectangle ellipse polygon path cursor"


@verb("setColour", ANY | {ROOT}, _RGBA, v16=True)
def set_colour(command: Command, *levels: int) -> None:
    if command.target is None:
        command.desk.set("colour", rgba(levels))
        return
    command.change(colour=rgba(levels))
    if not ipads.shows(command.item):
        command.translation = []


@verb("setOutline", _FILLED, "lineWidth:amount red:whole? green:whole? blue:whole? alpha:whole?")
def set_outline(command: Command, width: float, *levels: int) -> None:
    if len(levels) in (1, 2):
        raise ProtocolError("a colour needs red, green and blue")
    command.change(line_width=width, outline=rgba(levels) if levels else command.item.outline)


@verb("setWidth", "line curve", "lineWidth:length", v16=True)
@verb("setLineWidth", "stave", "lineWidth:length", v16=True)
def set_line_width(command: Command, width: float) -> None:
    command.change(line_width=width)
    # The app reads an argument of `setWidth` that is not there, and should crash.
    if command.item.kind != "stave":
        command.translation = ipads.redrawn_line(command.name, command.item, command.live)


@verb("setStartPoint", "line", "x:place y:place", v16=True)
def set_start_point(command: Command, x: float, y: float) -> None:
    command.change(points=(x, y, *command.item.points[2:]))


@verb("setEndPoint", "line", "x:place y:place", v16=True)
def set_end_point(command: Command, x: float, y: float) -> None:
    command.change(points=(*command.item.points[:2], x, y))


@verb("setPoints", "polygon curve", "points:numbers")
def set_points(command: Command, points: tuple[float, ...]) -> None:
    is_curve = command.item.kind == "curve"
    command.change(**(figures.curve_fields if is_curve else figures.polygon_fields)(points))


@verb("setPath", "path", "pathData:words")
def set_path(command: Command, data: str) -> None:
    command.change(content=figures.checked_path(data))


@verb("setShape", "cursor", "shape:words")
def set_shape(command: Command, shape: str) -> None:
    command.change(content=figures.checked_shape(shape))


@verb("setText", "text", "text:words", v16=True)
def set_text(command: Command, text: str) -> None:
    command.change(content=text)


@verb("setFont", "text", "font:words", v16=True)
def set_font(command: Command, font: str) -> None:
    if typefaces.style_of(font) is None:
        raise ProtocolError(
            f"there is no font {font!r:.60}; name an iOS one, such as Helvetica, "
            "TimesNewRomanPS-ItalicMT or Courier-Bold"
        )
    command.change(font=font)


@verb("setFontSize", "text", "size:amount", v16=True)
@verb("setGlyphSize", "glyph", "size:amount", v16=True)
def set_font_size(command: Command, size: float) -> None:
    command.change(size=size)


@verb("setGlyph", "glyph", "smuflName:word", v16=True)
def set_glyph(command: Command, name: str) -> None:
    if name not in smufl.names():
        # Few candidates, since a flood of mistakes must not hold up the clock.
        alike = [known for known in smufl.names() if known[:5].lower() == name[:5].lower()]
        near = get_close_matches(name[:60], sorted(alike)[:80], 1)
        hint = f" (did you mean {near[0]}?)" if near else ""
        raise ProtocolError(f"the font has no glyph {name!r:.60}{hint}")
    command.change(content=name)
    if name not in ipads.GLYPHS:
        command.translation = []


def rgba(levels: tuple[int, ...]) -> Rgba:
    return Rgba(*(level % 256 for level in levels))
