"""The verbs that place, move, turn, scale and fade objects, and run scrollers."""

from itertools import accumulate

from msgspec.structs import replace

from scoresync.protocol.osc import ProtocolError
from scoresync.scene.track import Track
from scoresync.score_types.canvas.command import ANY, NOT_LINES, Command, order, verb
from scoresync.score_types.canvas.objects import glide, now_of, scrolling

MAX_SCALE = 1000
_MOVING = ("x", "y", "opacity", "rotation", "scale")


@verb("setPosition", NOT_LINES, "x:place y:place", v16=True)
@verb("move", NOT_LINES, "x:place y:place seconds:amount", v16=True)
def move(command: Command, x: float, y: float, seconds: float = 0.0) -> None:
    item, live = command.item, command.live
    command.change(x=glide(item.x, x, live, seconds), y=glide(item.y, y, live, seconds))


@verb("setOpacity", ANY, "opacity:float", v16=True)
@verb("fade", ANY, "opacity:float seconds:amount", v16=True)
def fade(command: Command, opacity: float, seconds: float = 0.0) -> None:
    goal = min(max(opacity, 0.0), 1.0)
    command.change(opacity=glide(command.item.opacity, goal, command.live, seconds))


@verb("setRotation", ANY, "degrees:float")
@verb("rotate", ANY, "degrees:float seconds:amount")
def rotate(command: Command, degrees: float, seconds: float = 0.0) -> None:
    command.change(rotation=glide(command.item.rotation, degrees, command.live, seconds))


@verb("spin", ANY, "degreesPerSecond:float")
def spin(command: Command, speed: float) -> None:
    live, start = command.live, now_of(command.item.rotation, command.live) % 360
    if abs(speed) < 1e-6:
        command.change(rotation=start)
        return
    period = 360 / abs(speed)
    keys = ((live, start), (live + period, start + speed * period))
    command.change(rotation=Track(keys, live=True, period=period))


@verb("setScale", ANY, "factor:amount")
@verb("scale", ANY, "factor:amount seconds:amount")
def scale(command: Command, factor: float, seconds: float = 0.0) -> None:
    if factor > MAX_SCALE:
        raise ProtocolError(f"factor is {factor:g}, beyond the limit of {MAX_SCALE}")
    command.change(scale=glide(command.item.scale, factor, command.live, seconds))


@verb("setPivot", ANY, "x:place y:place")
def set_pivot(command: Command, x: float, y: float) -> None:
    command.change(pivot=(x, y))


@verb("travel", ANY, "legs:numbers")
def travel(command: Command, legs: tuple[float, ...]) -> None:
    _set_off(command, _stops(command, legs), repeats=False)
    if len(legs) == 3 and command.item.kind != "line":
        command.translation = [order(command.name, "move", round(legs[0]), round(legs[1]), legs[2])]


@verb("loop", ANY, "legs:numbers")
def loop(command: Command, legs: tuple[float, ...]) -> None:
    _set_off(command, _stops(command, legs), repeats=True)


@verb("bounce", ANY, "legs:numbers")
def bounce(command: Command, legs: tuple[float, ...]) -> None:
    out = _stops(command, legs)
    back = [(2 * out[-1][0] - time, x, y) for time, x, y in reversed(out[:-1])]
    _set_off(command, out + back, repeats=True)


@verb("halt", ANY)
def halt(command: Command) -> None:
    item = command.item
    command.change(**{field: now_of(getattr(item, field), command.live) for field in _MOVING})


@verb("setZ", ANY, "z:float")
def set_z(command: Command, z: float) -> None:
    lowest, highest = _levels(command)
    command.change(z=z)
    command.desk.set("levels", (min(lowest, z), max(highest, z)))


@verb("toFront", ANY)
def to_front(command: Command) -> None:
    set_z(command, _levels(command)[1] + 1)


@verb("toBack", ANY)
def to_back(command: Command) -> None:
    set_z(command, _levels(command)[0] - 1)


@verb(
    "setSize",
    "layer scroller stave rectangle ellipse cursor",
    "width:length height:length",
    v16=True,
)
def set_size(command: Command, width: float, height: float) -> None:
    rescroll(command, width=width, height=height)


@verb("setScrollerWidth", "scroller", "stripWidth:length", v16=True)
def set_scroller_width(command: Command, width: float) -> None:
    rescroll(command, strip=width)


@verb("setScrollerPosition", "scroller", "column:place", v16=True)
def set_scroller_position(command: Command, column: float) -> None:
    rescroll(command, scrolled=column)


@verb("setScrollerSpeed", "scroller", "speed:float", v16=True)
def set_scroller_speed(command: Command, speed: float) -> None:
    rescroll(command, speed=speed)


@verb("start", "scroller", v16=True)
def start(command: Command) -> None:
    rescroll(command, running=True)


@verb("stop", "scroller", v16=True)
def stop(command: Command) -> None:
    rescroll(command, running=False)


def rescroll(command: Command, **fields: float) -> None:
    """Changes the object, and lets a scroller go on from where it is by its new settings."""
    item = replace(command.item, **fields)
    scrolled = scrolling(item, now_of(item.scrolled, command.live), command.live)
    command.change(**{**fields, "scrolled": scrolled})


def _levels(command: Command) -> tuple[float, ...]:
    """The lowest and the highest z that any object has had."""
    return command.desk.conditions.value("levels", tuple[float, ...], (0.0, 0.0))


def _stops(command: Command, legs: tuple[float, ...]) -> list[tuple[float, float, float]]:
    """Seconds from now, x and y: first where the object is, and then the end of each leg."""
    if len(legs) % 3 or min(legs[2::3]) < 0:
        raise ProtocolError("each leg needs x, y and its seconds, which cannot be negative")
    here = (0.0, now_of(command.item.x, command.live), now_of(command.item.y, command.live))
    return [here, *zip(accumulate(legs[2::3]), legs[::3], legs[1::3], strict=True)]


def _set_off(command: Command, stops: list[tuple[float, float, float]], *, repeats: bool) -> None:
    period = stops[-1][0] if repeats else 0.0
    if repeats and period < 0.01:
        raise ProtocolError("the legs must take at least 0.01 seconds in all")
    x, y = (
        Track(
            tuple((command.live + stop[0], stop[axis]) for stop in stops), live=True, period=period
        )
        if any(stop[axis] != stops[0][axis] for stop in stops)
        else stops[0][axis]
        for axis in (1, 2)
    )
    command.change(x=x, y=y)
