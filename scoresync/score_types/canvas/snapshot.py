"""`/Renderer/LayersData`: the whole canvas in the app's terms, for and from iPads."""

from collections.abc import Iterator

from msgspec.structs import replace

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.conditions import Conditions
from scoresync.score_types.canvas import ipads, staves
from scoresync.score_types.canvas.command import order
from scoresync.score_types.canvas.drawing import measured
from scoresync.score_types.canvas.objects import (
    CLEAR,
    IMAGES,
    OBJECTS,
    ROOT,
    CanvasObject,
    Rgba,
    goal_of,
    now_of,
)

ADDRESS, REQUEST = "/Renderer/LayersData", "/Renderer/LayersRequest"

_TAGS = {str: "s", int: "i", float: "f"}
_FIXED_FIELDS = 11


def in_order(conditions: Conditions) -> list[tuple[str, CanvasObject]]:
    return sorted(conditions.table(OBJECTS, CanvasObject).pairs(), key=lambda pair: pair[1].order)


def describe(conditions: Conditions, live: float) -> Message:
    items = in_order(conditions)
    args: list[Value] = [len(items), _joined(conditions.value("colour", Rgba, CLEAR))]
    for name, item in items:
        extras = _extras(conditions, name, item, live)
        tags = "".join(_TAGS[type(value)] for value in extras.values())
        box = (goal_of(item.x), goal_of(item.y), *measured(item))
        args += [name, ipads.KINDS.get(item.kind, "CanvasLayer"), item.parent, item.part]
        args += (0, 0, 0, 0) if item.kind == "line" else map(round, box)
        args += [_joined(item.colour if ipads.shows(item) else CLEAR), goal_of(item.opacity)]
        args += [",".join((tags, *extras)) if extras else "none", *extras.values()]
    return Message(ADDRESS, tuple(args))


def commands_in(snapshot: Message) -> Iterator[Message]:
    """The commands that would draw it, so that it passes the same checks as they do."""
    yield order(ROOT, "setColour", *_numbers(arguments.text(snapshot, 1, "colour")))
    index = 2
    while index < len(snapshot.args):
        descriptor = arguments.text(snapshot, index + _FIXED_FIELDS - 1, "descriptor")
        keys = descriptor.split(",")[1:]
        fixed = snapshot.args[index : index + _FIXED_FIELDS]
        index += _FIXED_FIELDS + len(keys)
        if index > len(snapshot.args):
            raise ProtocolError(f"the last object lacks some of {descriptor:.80}")
        yield from _object(fixed, dict(zip(keys, snapshot.args[index - len(keys) :], strict=False)))


def with_movements_of(old: CanvasObject, new: CanvasObject) -> CanvasObject:
    """A snapshot gives only the ends of movements. Those that we know of need not be cut short."""
    kept = {
        field: getattr(old, field)
        for field, tolerance in (("x", 0.5), ("y", 0.5), ("opacity", 0.001))
        if abs(goal_of(getattr(old, field)) - goal_of(getattr(new, field))) <= tolerance
    }
    return replace(new, **kept)


def _extras(
    conditions: Conditions, name: str, item: CanvasObject, live: float
) -> dict[str, str | int | float]:
    extras: dict[str, str | int | float] = {}
    if item.image and item.image not in conditions.table(IMAGES, object):
        extras["imageFile"] = item.image
    if item.kind == "scroller":
        extras["scrollerWidth"] = round(item.strip)
        extras["scrollerPosition"] = round(now_of(item.scrolled, live))
        extras |= {"scrollerSpeed": item.speed, "isRunning": int(item.running)}
    elif item.kind == "text":
        extras |= {"text": item.content, **({"font": item.font} if item.font else {})}
        extras["fontSize"] = item.size
    elif item.kind == "glyph":
        extras |= {"glyphType": item.content} if item.content in ipads.GLYPHS else {}
        extras["fontSize"] = item.size
    elif item.kind == "stave":
        notes = sorted(staves.notes_of(conditions, name).values())
        extras["lineWidth"] = round(item.line_width)
        extras["clefCollection"] = ";".join(f"{round(x)},{clef}" for x, clef in item.clefs)
        extras["noteCollection"] = ";".join(f"{round(x)},{p},{d}" for x, p, d in notes)
    elif item.kind == "line":
        extras |= {"width": round(item.line_width), "points": _joined(item.points)}
    return extras


def _object(fixed: tuple[Value, ...], extras: dict[str, Value]) -> Iterator[Message]:
    label, kind, holder, part, x, y, width, height, colour, opacity, _ = fixed
    name, parent, box = str(label), str(holder), (x, y, width, height)
    if kind == "CanvasScroller":
        strip, speed = extras.get("scrollerWidth", 0), extras.get("scrollerSpeed", 0)
        yield order(parent, "addScroller", name, part, *box, strip, speed)
    elif kind in ("CanvasText", "CanvasGlyph"):
        adding = "addText" if kind == "CanvasText" else "addGlyph"
        yield order(parent, adding, name, part, x, y, extras.get("fontSize", 36))
    elif kind == "CanvasStave":
        yield order(parent, "addStave", name, part, *box, extras.get("lineWidth", 1))
    elif kind == "CanvasLine":
        points = _numbers(extras.get("points", "0,0,0,0"))
        yield order(parent, "addLine", name, part, *points, extras.get("width", 1))
    else:
        yield order(parent, "addLayer", name, part, *box)
    yield order(name, "setColour", *_numbers(colour))
    yield order(name, "setOpacity", opacity)
    for key, action in (
        ("imageFile", "loadImage"),
        ("scrollerPosition", "setScrollerPosition"),
        ("text", "setText"),
        ("font", "setFont"),
        ("glyphType", "setGlyph"),
    ):
        if key in extras:
            yield order(name, action, extras[key])
    if extras.get("isRunning"):
        yield order(name, "start")
    for key, action in (("clefCollection", "setClef"), ("noteCollection", "addNote")):
        for item in filter(None, str(extras.get(key, "")).split(";")):
            place, word, *rest = (*item.split(","), "") if "," not in item else item.split(",")
            yield order(name, action, word, *_numbers(",".join((place, *rest))))


def _joined(numbers: tuple[float, ...]) -> str:
    return ",".join(str(round(number)) for number in numbers)


def _numbers(text: Value) -> list[float]:
    try:
        return [float(number) for number in str(text).split(",")]
    except ValueError:
        raise ProtocolError(f"expected numbers with commas between, not {text!r:.40}") from None
