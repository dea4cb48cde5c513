"""MaxScore's drawing messages as marks. Offsets are for its usual zoom, where a space is 6."""

from collections.abc import Callable

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.scene.nodes import Ellipse, Glyph, Path, Rectangle, Text
from scoresync.score_types.canvas.maxscore_glyphs import GLYPHS
from scoresync.score_types.canvas.signature import MAX_COORDINATE, MAX_TEXT_CHARACTERS

Mark = Rectangle | Ellipse | Path | Glyph | Text
_Drawer = Callable[[Message], list[Mark]]

_USUAL_ZOOM = 0.5
_THIN = 0.8
_NOTE = 4
"""How many numbers name a note: its measure, staff, track and index."""
_DRAWERS: dict[str, _Drawer] = {}


def marks_for(given: Message) -> list[Mark]:
    """None for a keyword that draws nothing, as all unknown ones do."""
    keyword = given.address
    if keyword in GLYPHS:
        return _glyph(given)
    if keyword[:-1] in ("measurenumber", "staffnumber") and keyword[-1].isdecimal():
        x, y = _read(given, 0, "x y")
        return [Text(x=x, y=y, text=keyword[-1], size=10)]
    return _DRAWERS[keyword](given) if keyword in _DRAWERS else []


def number(given: Message, index: int, meaning: str) -> float:
    value = arguments.number(given, index, meaning)
    if abs(value) > MAX_COORDINATE:
        raise ProtocolError(f"{given.address}: {meaning} is beyond the limit of {MAX_COORDINATE}")
    return round(value, 3)


def _draws(*keywords: str) -> Callable[[_Drawer], _Drawer]:
    def register(drawer: _Drawer) -> _Drawer:
        _DRAWERS.update(dict.fromkeys(keywords, drawer))
        return drawer

    return register


def _read(given: Message, start: int, meanings: str) -> list[float]:
    return [number(given, start + n, meaning) for n, meaning in enumerate(meanings.split())]


def _unit(given: Message, index: int) -> float:
    zoom = number(given, index, "zoom")
    if not 0 < zoom <= 100:
        raise ProtocolError(f"{given.address}: the zoom must be above 0 and at most 100")
    return zoom / _USUAL_ZOOM


def _words(given: Message, start: int) -> str:
    words = (arguments.text(given, n, "text") for n in range(start, len(given.args)))
    return arguments.label(" ".join(words), MAX_TEXT_CHARACTERS)


def _line(width: float, *points: float) -> list[Mark]:
    """Upright and level ones are rectangles, of which a page has few different ones to draw."""
    x1, y1, x2, y2 = points[:4]
    if len(points) == 4 and (x1 == x2 or y1 == y2):
        across, down = (width, abs(y2 - y1)) if x1 == x2 else (abs(x2 - x1), width)
        x, y = (x1 + x2 - across) / 2, (y1 + y2 - down) / 2
        return [
            Rectangle(x=round(x, 3), y=round(y, 3), width=round(across, 3), height=round(down, 3))
        ]
    rest = " ".join(f"{value - (y1 if n % 2 else x1):g}" for n, value in enumerate(points[2:]))
    return [Path(x=x1, y=y1, data=f"M0 0L{rest}", stroke=width)] if width > 0 else []


def _glyph(given: Message) -> list[Mark]:
    (x, y), unit = _read(given, 0, "x y"), _unit(given, 2)
    name, across, down, share = GLYPHS[given.address]
    shifts = (0, 4) if given.address == "doubleDot" else (0,)
    return [
        Glyph(x=x + (across + shift) * unit, y=y + down * unit, name=name, size=24 * unit * share)
        for shift in shifts
    ]


@_draws("StaffLine", "staffLine")
def _staff_line(given: Message) -> list[Mark]:
    return _line(_THIN, *_read(given, 4, "x1 y1 x2 y2"))


@_draws("LedgerLine")
def _ledger_line(given: Message) -> list[Mark]:
    x1, y1, x2, y2 = _read(given, _NOTE + 2, "x1 y1 x2 y2")
    return _line(_THIN, x1 - 1, y1, x2 + 2, y2)


@_draws("barline")
def _barline(given: Message) -> list[Mark]:
    x, top, bottom, thickness = _read(given, 2, "x top bottom thickness")
    return _line(0.6 * abs(thickness), x, top, x, bottom)


@_draws("RepeatDots")
def _repeat_dots(given: Message) -> list[Mark]:
    unit, (x, _, top) = _unit(given, 2), _read(given, 3, "x y topLineY")
    size = 2.4 * unit
    return [
        Ellipse(x=x, y=top + spaces * 6 * unit - size / 2, width=size, height=size)
        for spaces in (1.5, 2.5)
    ]


@_draws("Stem")
def _stem(given: Message) -> list[Mark]:
    x, top, bottom = _read(given, _NOTE + 1, "x y1 y2")
    return [] if bottom == -1 else _line(0.9 * _unit(given, _NOTE), x, top, x, bottom)


@_draws("stem")
def _old_stem(given: Message) -> list[Mark]:
    (x, y), unit = _read(given, 0, "x y"), _unit(given, 2)
    return _line(0.9 * unit, x + 7 * unit, y - 22 * unit, x + 7 * unit, y - 2 * unit)


@_draws("Beam")
def _beam(given: Message) -> list[Mark]:
    x, y, width, height = _read(given, 2 * _NOTE + 1, "x y width height")
    left, top = min(x, x + width), min(y, y + height)
    return [Rectangle(x=left, y=top, width=abs(width), height=abs(height))]


@_draws("Slur", "Tie", "TieOut", "TieIn")
def _arc(given: Message) -> list[Mark]:
    start = _NOTE if given.address in ("TieOut", "TieIn") else 2 * _NOTE
    unit, (x, y) = _unit(given, start), _read(given, start + 1, "x y")
    width = -20 * unit if given.address == "TieIn" else number(given, start + 3, "width")
    # A cubic rises three quarters of the way to its control points.
    depth = min(8 * unit, abs(width) / 3) / 0.75 * (-1 if "up" in given.args else 1)
    near, far, inner = width / 4, width * 3 / 4, depth - 1.6 * unit * (1 if depth > 0 else -1)
    data = (
        f"M0 0C{near:g} {depth:g} {far:g} {depth:g} {width:g} 0"
        f"C{far:g} {inner:g} {near:g} {inner:g} 0 0Z"
    )
    return [Path(x=x, y=y + 7 * unit, data=data)]


@_draws("cresc", "decresc")
def _hairpin(given: Message) -> list[Mark]:
    unit, (x1, y, x2) = _unit(given, 2 * _NOTE), _read(given, 2 * _NOTE + 1, "x1 y x2")
    cuts = [flag in ("true", 1) for flag in (*given.args[2 * _NOTE + 4 :], 0, 0)[:2]]
    grows = given.address == "cresc"
    tip, mouth = (x1, x2) if grows else (x2, x1)
    middle, opening = y + 7.5 * unit, 7.5 * unit
    gap = opening / 3 if cuts[0 if grows else 1] else 0
    return [
        mark
        for side in (-1, 1)
        for mark in _line(_THIN, tip, middle + side * gap, mouth, middle + side * opening)
    ]


@_draws("Gliss")
def _glissando(given: Message) -> list[Mark]:
    return _line(_THIN, *_read(given, 2 * _NOTE + 1, "x1 y1 x2 y2"))


@_draws("linesegment")
def _segment(given: Message) -> list[Mark]:
    return _line(_THIN, *_read(given, 0, "x1 y1 x2 y2"))


@_draws("TupletBracket")
def _tuplet_bracket(given: Message) -> list[Mark]:
    x1, x2, x3, x4, level, hook = _read(given, 2 * _NOTE + 1, "x1 x2 x3 x4 y1 y2")
    return [
        *_line(_THIN, x1, hook, x1, level, x2, level),
        *_line(_THIN, x3, level, x4, level, x4, hook),
    ]


@_draws("OttavaAltaLine", "OttavaBassaLine")
def _ottava_line(given: Message) -> list[Mark]:
    x1, y, x2 = _read(given, 2 * _NOTE + 1, "x1 y x2")
    starts = range(0, min(round(abs(x2 - x1)), 8000), 8)
    dashes = "".join(f"M{start} 0h{min(4, abs(x2 - x1) - start):g}" for start in starts)
    return [Path(x=min(x1, x2), y=y, data=dashes, stroke=_THIN)] if dashes else []


@_draws("OttavaAltaHook", "OttavaBassaHook")
def _ottava_hook(given: Message) -> list[Mark]:
    x, y = _read(given, 2 * _NOTE + 1, "x y")
    return _line(_THIN, x, y, x, y + (6 if "Alta" in given.address else -6))


@_draws("writeat", "printNoteText")
def _label(given: Message) -> list[Mark]:
    start = 0 if given.address == "writeat" else _NOTE + 1
    x, y = _read(given, start, "x y")
    return [Text(x=x, y=y, text=_words(given, start + 2), size=10, face="serif")]


@_draws("printScoreTitle", "printScoreSubtitle", "printComposer")
def _heading(given: Message) -> list[Mark]:
    (x, y), is_title = _read(given, 1, "x y"), given.address == "printScoreTitle"
    return [
        Text(
            x=x,
            y=y + 15,
            text=_words(given, 3),
            size=26 if is_title else 12,
            face="serif",
            align="right" if given.address == "printComposer" else "centre",
        )
    ]


@_draws("tempoqtrequals")
def _tempo(given: Message) -> list[Mark]:
    x, y = _read(given, 0, "x y")
    return [Text(x=x, y=y, text="\u2669 =", size=10, face="serif")]
