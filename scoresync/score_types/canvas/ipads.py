"""What an iPad is told of things that the app does not have, or would get wrong."""

from scoresync.protocol.osc import Message
from scoresync.scene.track import Track
from scoresync.score_types.canvas.command import order
from scoresync.score_types.canvas.objects import CanvasObject, goal_of, now_of, seconds_left

KINDS = {
    "layer": "CanvasLayer",
    "scroller": "CanvasScroller",
    "text": "CanvasText",
    "glyph": "CanvasGlyph",
    "stave": "CanvasStave",
    "line": "CanvasLine",
}
_NOTES = ("Half", "Quarter", "8th", "16th", "32nd")
_ACCIDENTALS = (
    *("Flat", "Natural", "Sharp", "DoubleSharp", "DoubleFlat"),
    *("QuarterToneFlatStein", "ThreeQuarterTonesFlatZimmermann"),
    *("QuarterToneSharpStein", "ThreeQuarterTonesSharpStein"),
)
GLYPHS = frozenset(
    (
        *("gClef", "cClef", "fClef"),
        *(f"notehead{head}" for head in ("DoubleWhole", "Whole", "Half", "Black")),
        *(f"note{value}{way}" for value in _NOTES for way in ("Up", "Down")),
        *(f"accidental{name}" for name in _ACCIDENTALS),
    )
)


def shows(item: CanvasObject) -> bool:
    """A rectangle or a bar is just a coloured layer. Other shapes are clear ones."""
    is_bar = item.kind == "cursor" and item.content == "bar"
    return item.kind in KINDS or item.kind == "rectangle" or is_bar


def stand_in(name: str, item: CanvasObject) -> list[Message]:
    """A layer in its place, so that its children and its movements still work."""
    box = (goal_of(item.x), goal_of(item.y), item.width, item.height)
    made = [order(item.parent, "addLayer", name, item.part, *map(round, box))]
    return [*made, order(name, "setColour", *item.colour)] if shows(item) else made


def redrawn_line(name: str, line: CanvasObject, live: float) -> list[Message]:
    if line.kind != "line":
        return []
    numbers = map(round, (*line.points, line.line_width))
    return [
        order(name, "remove"),
        order(line.parent, "addLine", name, line.part, *numbers),
        order(name, "setColour", *line.colour),
        order(name, "setOpacity", now_of(line.opacity, live)),
        *in_step(name, line, live, paused=False),
    ]


def in_step(name: str, item: CanvasObject, live: float, *, paused: bool) -> list[Message]:
    """Puts whatever is under way where it is now, and unless `paused` sends it on from there."""
    messages = []
    axes = [axis for axis in (item.x, item.y) if isinstance(axis, Track)]
    seconds = max((seconds_left(axis, live) for axis in axes), default=0.0)
    if seconds and item.kind != "line":
        here = (round(now_of(axis, live)) for axis in (item.x, item.y))
        messages.append(order(name, "setPosition", *here))
        if not paused and all(len(axis.keys) == 2 and not axis.period for axis in axes):
            goal = (round(goal_of(axis)) for axis in (item.x, item.y))
            messages.append(order(name, "move", *goal, seconds))
    if seconds := seconds_left(item.opacity, live):
        messages.append(order(name, "setOpacity", now_of(item.opacity, live)))
        if not paused:
            messages.append(order(name, "fade", goal_of(item.opacity), seconds))
    if item.running:
        messages.append(order(name, "stop" if paused else "start"))
        messages.append(order(name, "setScrollerPosition", round(now_of(item.scrolled, live))))
    return messages
