"""The verbs that make objects and remove them."""

from typing import Any

from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.desk import Desk
from scoresync.score_types.canvas import figures, ipads, pictures
from scoresync.score_types.canvas.command import ANY, PARENTS, Command, order, verb
from scoresync.score_types.canvas.objects import (
    CLEAR,
    MAX_DEPTH,
    MAX_NAME_CHARACTERS,
    MAX_OBJECTS,
    OBJECTS,
    PENS,
    ROOT,
    CanvasObject,
    Kind,
    Rgba,
    own_table,
)

_NEW = "name:word part:whole"
_BOX = f"{_NEW} x:place y:place width:length height:length"
_CURSOR_COLOUR = Rgba(255, 128, 0)
_OWN_TABLES = ("children", "notes", "page0", "page1", "highlights")
_DEFAULT_SIZE = 36.0


def create(command: Command, kind: Kind, name: str, part: int, **fields: Any) -> None:
    desk, parent, parts = command.desk, command.target, command.package.parts
    if not 0 < len(name) <= MAX_NAME_CHARACTERS or "/" in name:
        raise ProtocolError(f"a name has 1 to {MAX_NAME_CHARACTERS} characters, and no /")
    if name == ROOT or name in command.objects:
        raise ProtocolError(f"the name {name!r} is taken")
    if not 0 <= part <= parts:
        raise ProtocolError(f"the part of {name!r} must be from 0 to {parts}, not {part}")
    if len(command.objects) >= MAX_OBJECTS:
        raise ProtocolError(f"{name!r} would pass the limit of {MAX_OBJECTS} objects")
    if parent and parent.depth >= MAX_DEPTH:
        raise ProtocolError(f"{name!r} would pass the limit of {MAX_DEPTH} levels of nesting")
    number = desk.conditions.value("made", int, 0) + 1
    depth, part = (parent.depth + 1, parent.part or part) if parent else (1, part)
    item = CanvasObject(kind, number, command.name, depth, part, **fields)
    desk.set("made", number)
    desk.put(OBJECTS, name, item)
    _list_child(desk, command.name, name, True)
    if kind not in ipads.KINDS:
        command.translation = ipads.stand_in(name, item)


@verb("addLayer", PARENTS, _BOX, v16=True)
def add_layer(command: Command, name: str, part: int, *box: float) -> None:
    create(command, "layer", name, part, **_box(*box), colour=CLEAR)


@verb("addScroller", PARENTS, f"{_BOX} stripWidth:length speed:float", v16=True)
def add_scroller(command: Command, name: str, part: int, *numbers: float) -> None:
    *box, strip, speed = numbers
    create(command, "scroller", name, part, **_box(*box), strip=strip, speed=speed, colour=CLEAR)


@verb("addText", PARENTS, f"{_NEW} x:place y:place size:amount?", v16=True)
def add_text(
    command: Command, name: str, part: int, x: float, y: float, size: float = _DEFAULT_SIZE
) -> None:
    create(command, "text", name, part, x=x, y=y, size=size)


@verb("addGlyph", PARENTS, f"{_NEW} x:place y:place size:amount?", v16=True)
def add_glyph(
    command: Command, name: str, part: int, x: float, y: float, size: float = _DEFAULT_SIZE
) -> None:
    create(command, "glyph", name, part, x=x, y=y, size=size)


@verb("addStave", PARENTS, f"{_BOX} lineWidth:length", v16=True)
def add_stave(command: Command, name: str, part: int, *numbers: float) -> None:
    create(command, "stave", name, part, **_box(*numbers[:4]), line_width=numbers[4])


@verb("addLine", PARENTS, f"{_NEW} x1:place y1:place x2:place y2:place lineWidth:length", v16=True)
def add_line(command: Command, name: str, part: int, *numbers: float) -> None:
    create(command, "line", name, part, points=numbers[:4], line_width=numbers[4])


@verb("addRectangle", PARENTS, _BOX)
def add_rectangle(command: Command, name: str, part: int, *box: float) -> None:
    create(command, "rectangle", name, part, **_box(*box))


@verb("addEllipse", PARENTS, _BOX)
def add_ellipse(command: Command, name: str, part: int, *box: float) -> None:
    create(command, "ellipse", name, part, **_box(*box))


@verb("addPolygon", PARENTS, f"{_NEW} points:numbers")
def add_polygon(command: Command, name: str, part: int, points: tuple[float, ...]) -> None:
    create(command, "polygon", name, part, **figures.polygon_fields(points))


@verb("addCurve", PARENTS, f"{_NEW} points:numbers")
def add_curve(command: Command, name: str, part: int, points: tuple[float, ...]) -> None:
    create(command, "curve", name, part, **{"line_width": 2.0, **figures.curve_fields(points)})


@verb("addPath", PARENTS, f"{_NEW} x:place y:place pathData:words")
def add_path(command: Command, name: str, part: int, x: float, y: float, data: str) -> None:
    create(command, "path", name, part, x=x, y=y, content=figures.checked_path(data))


@verb("addCursor", PARENTS, f"{_BOX} shape:words?")
def add_cursor(command: Command, name: str, part: int, *rest: Any) -> None:
    shape = figures.checked_shape(rest[4] if rest[4:] else "bar")
    create(command, "cursor", name, part, **_box(*rest[:4]), content=shape, colour=_CURSOR_COLOUR)


@verb("remove", ANY, v16=True)
def remove(command: Command) -> None:
    desk, doomed = command.desk, [command.name]
    for name in doomed:
        doomed += desk.conditions.table(own_table(name, "children"), bool)
        desk.put(OBJECTS, name, None)
        _drop_belongings(desk, name)
    _list_child(desk, command.item.parent, command.name, None)


@verb("clear", f"{ROOT} stave", v16=True)
def clear(command: Command) -> None:
    if command.target:
        command.change(clefs=())
        command.desk.clear(own_table(command.name, "notes"))
    else:
        clear_canvas(command.desk)


def clear_canvas(desk: Desk) -> None:
    """The colour stays, and so do the images that were uploaded by name."""
    for name in desk.conditions.table(OBJECTS, CanvasObject):
        _drop_belongings(desk, name)
    desk.clear(OBJECTS)


def page_layer(command: Command, name: str) -> None:
    """A layer over the whole canvas, for a patch that draws on one without making it."""
    add_layer(command, name, 0, 0.0, 0.0, 1024.0, 768.0)
    command.desk.tell_ipads(order(ROOT, "addLayer", name, 0, 0, 0, 1024, 768))


def _drop_belongings(desk: Desk, name: str) -> None:
    desk.clear(*(own_table(name, purpose) for purpose in _OWN_TABLES))
    desk.put(PENS, name, None)
    pictures.forget(desk, pictures.private_name(name))


def _list_child(desk: Desk, parent: str, name: str, is_there: bool | None) -> None:
    """So that removing an object need not search the whole canvas."""
    if parent != ROOT:
        desk.put(own_table(parent, "children"), name, is_there)


def _box(*numbers: float) -> dict[str, float]:
    return dict(zip(("x", "y", "width", "height"), numbers, strict=True))
