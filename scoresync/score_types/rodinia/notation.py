"""An event as it is drawn, and the two views of the notation."""

from collections.abc import Iterable
from functools import lru_cache

from msgspec.structs import replace

from scoresync.renderer.layout import IPAD
from scoresync.scene.nodes import WHITE, Colour, Group, Node, Path, Rectangle, Text
from scoresync.scene.track import Track, steps
from scoresync.score_types.rodinia.conducting import Controls
from scoresync.score_types.rodinia.streams import LONGEST_TAIL, SIDE, SPEED, Event, audience_place

NAMES = ("Orange", "Blue", "Red", "Green")
AUDIENCE_DELAY = 512 / SPEED
"""From an event's making to about when it is played."""

_READING_LINE, _WRITING_LINE = 150, 662
_HEAD, _TAIL, _OUTLINE = 10, 8, 2


def _colours(codes: str) -> tuple[Colour, ...]:
    return tuple((rgb[0], rgb[1], rgb[2]) for rgb in map(bytes.fromhex, codes.split()))


COLOURS = _colours("E46C0B 366092 953735 77933C")
_SHADES = (
    _colours("FDDDC1 FCCBA1 EB8106 AA5C02"),
    _colours("CED9E8 B6C8DC 6D86A7 596E80"),
    _colours("ECC5C5 E2A7A6 A44A43 763230"),
    _colours("DEE7C7 CDDDAC 89A24C 617435"),
)


def shade(stream: int, look: Controls) -> Colour:
    return _SHADES[stream][min(int(look.dynamic * 4), 3)]


@lru_cache(maxsize=256)
def notehead(shape: int, hollow: int, colour: Colour) -> tuple[Node, ...]:
    def outline(inset: float) -> str:
        r = _HEAD - inset
        if shape == 0:
            return f"M{-r} 0A{r} {r} 0 0 1 {r} 0A{r} {r} 0 0 1 {-r} 0Z"
        if shape == 1:
            return f"M{-r} {-r}H{r}V{r}H{-r}Z"
        return f"M{-_HEAD + 1.6 * inset} {-r}H{_HEAD - 1.6 * inset}L0 {_HEAD - 2.2 * inset}Z"

    head = Path(data=outline(0), colour=colour)
    return (head, Path(data=outline(_OUTLINE), colour=WHITE)) if hollow else (head,)


def tail(kind: int, length: int, colour: Colour) -> tuple[Node, ...]:
    if length < 1:
        return ()
    if kind in (1, 2):
        bend, end = (2, 20) if kind == 1 else (-2, -20)
        data = f"M0 0C{0.6 * length:g} {bend} {0.8 * length:g} {bend} {length} {end}"
        return (Path(data=data, colour=colour, stroke=_TAIL),)
    line = Rectangle(y=-_TAIL / 2, width=length, height=_TAIL, colour=colour)
    if kind == 0 or length <= 20:
        return (line,)
    hatch = "".join(f"M{x} -8h2v16h-2z" for x in range(15, length - 5, 4))
    return line, Path(data=hatch, colour=colour)


def marks(stream: int, look: Controls) -> tuple[Node, ...]:
    colour, length = shade(stream, look), int(LONGEST_TAIL * look.duration)
    return *tail(look.duration_type, length, colour), *notehead(look.shape, look.hollow, colour)


def performer_view(stream: int, events: Iterable[Event], since: float, end: float) -> list[Node]:
    # Wide screens show more of the past than the canvas does.
    oldest = SPEED * since - _WRITING_LINE - LONGEST_TAIL - IPAD[0]
    drawn = (
        _from(_to_play(event), event.at, since)
        for event in events
        if event.stream == stream and event.x > oldest
    )
    travel = Track(((0.0, _WRITING_LINE), (end, _WRITING_LINE - SPEED * end)))
    name = Text(
        x=IPAD[0] - 24, y=48, text=NAMES[stream], size=30, colour=COLOURS[stream], align="right"
    )
    line = Rectangle(id="now", x=_READING_LINE - 2, width=4, height=IPAD[1])
    return [name, Group(id="stream", x=travel, children=tuple(drawn)), line]


def audience_view(events: Iterable[Event], since: float, until: float) -> list[Node]:
    stamps = (
        _from(_stamp(event), event.at + AUDIENCE_DELAY, since)
        for event in events
        if event.at + AUDIENCE_DELAY <= until
    )
    paper = Rectangle(width=SIDE, height=SIDE, colour=WHITE)
    square = Group(x=(IPAD[0] - SIDE) / 2, clip=(0, 0, SIDE, SIDE), children=(paper, *stamps))
    return [square]


@lru_cache(maxsize=1024)
def _to_play(event: Event) -> Group:
    """With the number of its player, unless there is only one."""
    children = marks(event.stream, event.look)
    if event.look.players > 1 or event.player:
        y = -_HEAD - 5 if event.y > 40 else _HEAD + 21
        children += (Text(y=y, text=str(event.player + 1), size=22, bold=True, align="centre"),)
    return Group(x=event.x, y=event.y, children=children)


@lru_cache(maxsize=32768)
def _stamp(event: Event) -> Group:
    x, y = audience_place(event.stream, event.x, event.y)
    return Group(x=x, y=y, rotation=90 * event.stream, children=marks(event.stream, event.look))


def _from(node: Group, position: float, since: float) -> Group:
    return node if position <= since else replace(node, opacity=steps(0.0, [(position, 1.0)]))
