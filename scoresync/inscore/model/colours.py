"""The ways of giving a colour."""

import colorsys
import re

from msgspec.structs import replace
from PIL import ImageColor

from scoresync.inscore.language.calls import Args, Misfit, numbers
from scoresync.inscore.model.objects import Look, Rgba

COMPONENTS = ("red", "green", "blue", "alpha", "hue", "saturation", "brightness")
_TOPS = (255, 255, 255, 255, 360, 100, 100)
_HUE = 4
PLACES = {"color": (0, 1, 2, 3), "hsb": (4, 5, 6, 3)} | {c: (n,) for n, c in enumerate(COMPONENTS)}
"""For each verb, the components that it sets."""


def levels_of(look: Look) -> list[int]:
    """All seven."""
    hue, saturation, brightness = colorsys.rgb_to_hsv(*(level / 255 for level in look.colour[:3]))
    hsb = look.hsb or (round(hue * 360) % 360, round(saturation * 100), round(brightness * 100))
    return [*look.colour, *hsb]


def coloured(look: Look, verb: str, args: Args) -> Look:
    adds = verb not in PLACES
    places: tuple[int, ...] = PLACES[verb[1:] if adds else verb]
    if verb == "color" and len(args) == 1 and isinstance(args[0], str):
        return replace(look, colour=named(args[0]), hsb=None)
    if len(places) == 4 and len(args) == 3:
        places = places[:3]
    levels = levels_of(look)
    if verb in ("color", "hsb"):
        levels[3] = 255
    for place, level in zip(places, _levels(args, places, adds), strict=True):
        level += levels[place] * adds
        levels[place] = level % 360 if place == _HUE else min(max(level, 0), _TOPS[place])
    red, green, blue, alpha, hue, saturation, brightness = levels
    if places[0] < _HUE:
        return replace(
            look, colour=(red, green, blue, alpha), hsb=look.hsb if places == (3,) else None
        )
    shares = colorsys.hsv_to_rgb(hue / 360, saturation / 100, brightness / 100)
    red, green, blue = (round(share * 255) for share in shares)
    return replace(look, colour=(red, green, blue, alpha), hsb=(hue, saturation, brightness))


def named(name: str) -> Rgba:
    """Black, if it is no colour."""
    name = name.strip().lower()
    if re.fullmatch(r"0x[0-9a-f]{6}([0-9a-f]{2})?", name):
        name = f"#{name[2:]}"
    try:
        red, green, blue, *alpha = ImageColor.getrgb(name)
    except ValueError:
        return 0, 0, 0, 0 if name == "transparent" else 255
    return min(red, 255), min(green, 255), min(blue, 255), min(alpha[0], 255) if alpha else 255


def _levels(args: Args, places: tuple[int, ...], adds: bool) -> list[int]:
    values = numbers(args, len(places))
    if len({type(arg) for arg in args}) > 1:
        raise Misfit("a colour is all ints or all floats")
    # Pd sends nothing but floats, and beyond 1 they can only be meant as ints.
    are_whole = all(v.is_integer() for v in values) and any(abs(v) > 1 for v in values)
    if isinstance(args[0], int) or are_whole:
        if not adds and not all(0 <= v <= _TOPS[p] for v, p in zip(values, places, strict=True)):
            raise Misfit(f"expected from 0 to {', '.join(str(_TOPS[p]) for p in places)}")
        return list(map(int, values))
    if not all(abs(value) <= 1 for value in values):
        raise Misfit("as floats, a colour runs from -1 to 1")
    return [
        round(180 * v if p == _HUE else _TOPS[p] * (v if adds else (v + 1) / 2))
        for v, p in zip(values, places, strict=True)
    ]
