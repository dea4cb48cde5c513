"""What an iPad is told of things that the app does not have, or would get wrong."""

from scoresync.protocol.osc import Message
from scoresync.scene.track import Track
from scoresync.score_types.canvas.command import order
from scoresync.score_types.canvas.objects import Thing, goal_of, now_of, seconds_left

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


def shows(thing: Thing) -> bool:
    """A rectangle or a bar is just a coloured layer. Other shapes are clear ones."""
    is_bar = thing.kind == "cursor" and thing.content == "bar"
    return thing.kind in KINDS or thing.kind == "rectangle" or is_bar


def stand_in(name: str, thing: Thing) -> list[Message]:
    """A layer in its place, so that its children and its movements still work."""
    box = (goal_of(thing.x), goal_of(thing.y), thing.width, thing.height)
    made = [order(thing.parent, "addLayer", name, thing.part, *map(round, box))]
    return [*made, order(name, "setColour", *thing.colour)] if shows(thing) else made


def redrawn_line(name: str, line: Thing, live: float) -> list[Message]:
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


def in_step(name: str, thing: Thing, live: float, *, paused: bool) -> list[Message]:
    """Puts whatever is under way where it is now, and unless `paused` sends it on from there."""
    messages = []
    axes = [axis for axis in (thing.x, thing.y) if isinstance(axis, Track)]
    seconds = max((seconds_left(axis, live) for axis in axes), default=0.0)
    if seconds and thing.kind != "line":
        here = (round(now_of(axis, live)) for axis in (thing.x, thing.y))
        messages.append(order(name, "setPosition", *here))
        if not paused and all(len(axis.keys) == 2 and not axis.period for axis in axes):
            goal = (round(goal_of(axis)) for axis in (thing.x, thing.y))
            messages.append(order(name, "move", *goal, seconds))
    if seconds := seconds_left(thing.opacity, live):
        messages.append(order(name, "setOpacity", now_of(thing.opacity, live)))
        if not paused:
            messages.append(order(name, "fade", goal_of(thing.opacity), seconds))
    if thing.running:
        messages.append(order(name, "stop" if paused else "start"))
        messages.append(order(name, "setScrollerPosition", round(now_of(thing.scrolled, live))))
    return messages
