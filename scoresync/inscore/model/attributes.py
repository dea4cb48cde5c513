"""The verbs that only set a value of an object: its place, and its looks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.inscore.language.calls import Args, Misfit, number, numbers, whole, within, word
from scoresync.inscore.model import colours
from scoresync.inscore.model.objects import SCORES, TEXTS, Look, ScoreObject

MAX_SIZE = 1000.0
DASHES = {"solid": (), "dash": (4, 2), "dot": (1, 2), "dashDot": (4, 2, 1, 2)}
DASHES["dashDotDot"] = (4, 2, 1, 2, 1, 2)
DENSITIES = {f"dense{n}": d for n, d in enumerate((0.94, 0.88, 0.63, 0.5, 0.37, 0.12, 0.06), 1)}
HATCHES = {"hor": (0,), "ver": (90,), "cross": (0, 90), "bdiag": (-45,), "fdiag": (45,)}
HATCHES["diagCross"] = (-45, 45)
WEIGHTS = ("light", "normal", "demibold", "bold", "black")
_ARROWS = ("none", "triangle", "diamond", "disk")
_EFFECTS = {"none": (0,), "blur": (0, 1, 2), "colorize": (0, 1, 4), "shadow": (0, 2, 6, 7)}


class Attribute(NamedTuple):
    field: str
    read: Callable[[Args], object]
    kinds: tuple[str, ...] = ()
    """Those that have it, if not all."""


def flag(args: Args) -> bool:
    return bool(number(args))


def _pair(least: float, most: float, args: Args) -> tuple[float, ...]:
    return tuple(within(value, least, most) for value in numbers(args, 2))


def _arrows(args: Args) -> tuple[str, str]:
    return word(args[:1], _ARROWS), word(args[1:], _ARROWS)


def _effect(args: Args) -> Args:
    name, rest = word(args[:1], _EFFECTS), args[1:]
    if len(rest) not in _EFFECTS[name]:
        raise Misfit(f"{name} takes {' or '.join(map(str, _EFFECTS[name]))} values")
    values = rest[:1] if name == "blur" else rest  # its second is a hint about speed
    return name, *numbers(values, len(values), 1000)


def _one_of(*choices: str) -> Callable[[Args], str]:
    return partial(word, choices=choices)


PLACES = {
    **{name: Attribute(name, number) for name in ("x", "y", "z", "angle", "xorigin", "yorigin")},
    "rotatez": Attribute("angle", number),
    "scale": Attribute("scale", partial(number, least=0, most=MAX_SIZE)),
    "show": Attribute("show", flag),
}
LOOKS = {
    "penWidth": Attribute("pen_width", partial(number, least=0, most=1000)),
    "penStyle": Attribute("pen_style", _one_of(*DASHES)),
    "brushStyle": Attribute("brush", _one_of("solid", "none", *DENSITIES, *HATCHES)),
    "effect": Attribute("effect", _effect),
    "radius": Attribute("radius", partial(_pair, 0, 100), ("rect",)),
    "arrows": Attribute("arrows", _arrows, ("line",)),
    "start": Attribute("start", number, ("arc",)),
    "range": Attribute("sweep", number, ("arc",)),
    "close": Attribute("is_closed", flag, ("arc",)),
    "fontSize": Attribute("font_size", partial(number, least=1, most=2000), TEXTS),
    "fontFamily": Attribute("font_family", lambda args: word(args)[:100], TEXTS),
    "fontStyle": Attribute("font_style", _one_of("normal", "italic", "oblique"), TEXTS),
    "fontWeight": Attribute("font_weight", _one_of(*WEIGHTS), TEXTS),
    "page": Attribute("page", partial(whole, least=1, most=10_000), SCORES),
    "columns": Attribute("columns", partial(whole, least=1, most=16), SCORES),
    "rows": Attribute("rows", partial(whole, least=1, most=16), SCORES),
    "pageFormat": Attribute("page_format", partial(_pair, 2, 1000), SCORES),
}
_ADDING = ("x", "y", "z", "angle", "rotatez", "xorigin", "yorigin", "start", "range", "page")
_COLOURING = {*colours.PLACES, *(f"d{verb}" for verb in colours.PLACES)}
VERBS = {*PLACES, *LOOKS, *_COLOURING, *(f"d{verb}" for verb in _ADDING)}
VERBS |= {"dscale", "width", "height", "penColor", "penAlpha"}


def altered(item: ScoreObject, verb: str, args: Args) -> ScoreObject:
    if verb == "dscale":
        verb, args = "scale", (item.scale * number(args),)
    elif verb[0] == "d" and verb[1:] in _ADDING:
        verb = verb[1:]
        holder, attribute = (item, PLACES[verb]) if verb in PLACES else (item.look, LOOKS[verb])
        value = getattr(holder, attribute.field) + number(args)
        is_turn = attribute.field in ("angle", "start") and abs(value) > 3600
        args = (max(value, 1) if verb == "page" else value % 360 if is_turn else value,)
    if verb in PLACES:
        return replace(item, **{PLACES[verb].field: PLACES[verb].read(args)})
    return replace(item, look=_restyled(item.look, verb, args))


def _restyled(look: Look, verb: str, args: Args) -> Look:
    if verb in _COLOURING:
        look = colours.coloured(look, verb, args)
        return replace(look, pen_colour=look.colour) if look.kind == "line" else look
    if verb in ("penColor", "penAlpha"):
        pen = colours.coloured(Look("", colour=look.pen_colour), verb[3:].lower(), args)
        return replace(look, pen_colour=pen.colour)
    if verb in ("width", "height"):
        if look.kind in TEXTS:
            raise Misfit("text has its natural size: use scale or fontSize")
        if look.kind in ("img", *SCORES):
            look = replace(look, width=None, height=None)
        return replace(look, **{verb: number(args, 0, MAX_SIZE)})
    field, read, kinds = LOOKS[verb]
    if kinds and look.kind not in kinds:
        raise Misfit(f"{verb} is for {kinds[0]}, and this is {look.kind}")
    return replace(look, **{field: read(args)})
