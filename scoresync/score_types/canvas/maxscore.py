"""A page that MaxScore draws on a layer. It is made out of sight, and shown when it is whole."""

from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import Conditions
from scoresync.scene.nodes import BLACK, Colour, Group, Node
from scoresync.score_types.canvas import maxscore_marks
from scoresync.score_types.canvas.command import Command
from scoresync.score_types.canvas.maxscore_marks import Mark
from scoresync.score_types.canvas.objects import PENS, CanvasObject, own_table

MAX_MARKS = 6000
_HIGHLIGHT: Colour = (220, 30, 30)
_AFTER_TEMPO_SHIFT = 10

_Marks = tuple[Mark, ...]


class Pen(Struct, frozen=True, omit_defaults=True):
    """Of the layer's two sheets, one is `shown` and one is `drawn` on. They may be the same."""

    shown: int = 0
    drawn: int = 0
    sizes: tuple[tuple[float, float], tuple[float, float]] = ((0.0, 0.0), (0.0, 0.0))
    colour: Colour = BLACK
    has_page: bool = False
    after_tempo: bool = False


class _Highlight(NamedTuple):
    note: tuple[float, float]
    marks: _Marks


def pens(conditions: Conditions) -> Table[Pen]:
    return conditions.table(PENS, Pen)


def draw(command: Command, words: tuple[Value, ...]) -> None:
    if len(words) == 1 and isinstance(words[0], str):
        words = tuple(map(_typed, words[0].split()))
    if not words or not isinstance(words[0], str):
        raise ProtocolError("expected one of MaxScore's drawing messages, such as StaffLine")
    desk, name, given = command.desk, command.name, Message(words[0][:40], words[1:])
    before = pens(desk.conditions).get(name)
    pen = before or Pen()
    if given.address == "startRenderDump":
        pen = replace(pen, drawn=1 - pen.shown, colour=BLACK, sizes=(pen.sizes[pen.shown],) * 2)
        desk.clear(_sheet(name, pen.drawn))
    elif given.address == "endRenderDump":
        if pen.drawn != pen.shown:
            desk.clear(_sheet(name, pen.shown), own_table(name, "highlights"))
            pen = replace(pen, shown=pen.drawn, has_page=True)
    elif given.address == "scoreLayout":
        size = (maxscore_marks.number(given, 4, "width"), maxscore_marks.number(given, 5, "height"))
        pen = replace(pen, sizes=(pen.sizes[0], size) if pen.drawn else (size, pen.sizes[1]))
        pen = replace(pen, has_page=pen.has_page and pen.drawn != pen.shown)
        desk.clear(_sheet(name, pen.drawn), own_table(name, "highlights"))
    elif given.address == "frgb":
        red, green, blue = (arguments.number(given, n, "level") for n in range(3))
        pen = replace(pen, colour=tuple(min(max(round(v), 0), 255) for v in (red, green, blue)))
    elif marks := maxscore_marks.marks_for(given):
        _add(command, pen, given, marks)
        pen = replace(pen, after_tempo=given.address == "tempoqtrequals")
    if pen != before:
        desk.put(PENS, name, pen)


def shown_tables(
    conditions: Conditions, name: str
) -> tuple[Table[_Marks], Table[_Highlight], object]:
    pen = pens(conditions).get(name, Pen())
    return (
        conditions.table(_sheet(name, pen.shown), _Marks),
        conditions.table(own_table(name, "highlights"), _Highlight),
        pen.sizes[pen.shown],
    )


def on_page(
    conditions: Conditions, name: str, layer: CanvasObject, children: list[Node]
) -> list[Node]:
    """The page fitted to its layer, with the layer's children in the page's own pixels."""
    pen = pens(conditions).get(name)
    if pen is None:
        return children
    sheet, highlights, _ = shown_tables(conditions, name)
    nodes = (
        *(mark for _, marks in sorted(sheet.pairs()) for mark in marks),
        *(mark for _, highlight in sorted(highlights.pairs()) for mark in highlight.marks),
        *children,
    )
    width, height = pen.sizes[pen.shown]
    if min(width, height) < 1:
        return list(nodes)
    scale = min(layer.width / width, layer.height / height)
    return [Group(x=(layer.width - width * scale) / 2, scale=scale, children=nodes)]


def _add(command: Command, pen: Pen, given: Message, marks: list[Mark]) -> None:
    desk, owner = command.desk, given.args[3:8]
    if pen.after_tempo and given.address == "writeat":
        marks = [replace(marks[0], x=maxscore_marks.number(given, 0, "x") + _AFTER_TEMPO_SHIFT)]
    if pen.has_page and pen.drawn == pen.shown and owner[:1] in (("Note",), ("Interval",)):
        # Outside a dump MaxScore marks the note that is sounding: one at a time in each voice.
        measure, staff, track, index = (
            maxscore_marks.number(given, n, "index") for n in range(4, 8)
        )
        table, voice = own_table(command.name, "highlights"), f"{staff:g},{track:g}"
        lit = desk.conditions.table(table, _Highlight).get(voice)
        kept = lit.marks[-32:] if lit and lit.note == (measure, index) else ()
        colour = _HIGHLIGHT if pen.colour == BLACK else pen.colour
        added = tuple(replace(mark, colour=colour) for mark in marks)
        desk.put(table, voice, _Highlight((measure, index), kept + added))
        return
    table = _sheet(command.name, pen.drawn)
    count = len(desk.conditions.table(table, _Marks))
    if count >= MAX_MARKS:
        raise ProtocolError(f"a page holds at most {MAX_MARKS} marks")
    desk.put(table, f"{count:04}", [replace(mark, colour=pen.colour) for mark in marks])


def _sheet(name: str, number: int) -> str:
    return own_table(name, f"page{number}")


def _typed(word: str) -> Value:
    try:
        return float(word) if word[-1] in "0123456789." else word
    except ValueError:
        return word
