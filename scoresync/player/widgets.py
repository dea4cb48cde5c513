"""The player's palette and its small drawings, as scene nodes."""

from collections.abc import Callable

from scoresync.scene.nodes import Colour, Ellipse, Group, Node, Path, Polygon, Rectangle, Text

SLATE: Colour = (28, 31, 38)
RAISED: Colour = (58, 63, 75)
BRIGHT: Colour = (236, 238, 242)
DIM: Colour = (150, 157, 171)
ACCENT: Colour = (255, 148, 40)
GREEN: Colour = (46, 190, 110)
AMBER: Colour = (240, 176, 40)
RED: Colour = (232, 64, 56)


Icon = Callable[[float, Colour], tuple[Node, ...]]
"""Draws around (0, 0), given the size of a unit and a colour."""


def box(
    name: str,
    area: tuple[float, float, float, float],
    colour: Colour,
    *,
    radius: float = 0.0,
    opacity: float = 1.0,
    action: str = "",
) -> Rectangle:
    """`area` is x, y, width and height; it is put on whole pixels, to keep its edges crisp."""
    x, y, width, height = map(round, area)
    return Rectangle(
        id=name,
        x=x,
        y=y,
        width=max(width, 1),
        height=max(height, 1),
        colour=colour,
        radius=radius,
        opacity=opacity,
        action=action,
    )


def dot(name: str, x: float, y: float, radius: float, colour: Colour) -> Ellipse:
    size = 2 * radius
    return Ellipse(id=name, x=x - radius, y=y - radius, width=size, height=size, colour=colour)


def label(
    text: str, x: float, y: float, size: float, colour: Colour = BRIGHT, *, centred: bool = False
) -> Text:
    """`y` is the middle of the capitals, which is what the eye lines up."""
    return Text(
        id=text,
        x=x,
        y=y + size * 0.33,
        text=text,
        size=round(size),
        colour=colour,
        align="centre" if centred else "left",
    )


def button(
    action: str, area: tuple[float, float, float, float], face: tuple[Node, ...], opacity: float = 1
) -> Group:
    """The whole area takes a tap, however small the face in its middle."""
    x, y, width, height = area
    target = box(f"{action} target", area, SLATE, opacity=0, action=action)
    centred = Group(
        id=f"{action} face", x=round(x + width / 2), y=round(y + height / 2), children=face
    )
    return Group(id=action, opacity=opacity, children=(target, centred))


def triangle(
    name: str, area: tuple[float, float, float, float], colour: Colour, *, left: bool = False
) -> Polygon:
    x, y, width, height = area
    base, tip = (1.0, 0.0) if left else (0.0, 1.0)
    points = ((base, 0.0), (tip, 0.5), (base, 1.0))
    return Polygon(id=name, x=x, y=y, width=width, height=height, points=points, colour=colour)


def play_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    return (triangle("play", (-8 * u, -11 * u, 19 * u, 22 * u), colour),)


def pause_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    return tuple(
        box(f"pause {x}", (x * u, -10 * u, 6 * u, 20 * u), colour, radius=u) for x in (-8, 2)
    )


def reset_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    return (
        box("reset bar", (-8 * u, -8 * u, 3 * u, 16 * u), colour),
        triangle("reset", (-5 * u, -8 * u, 13 * u, 16 * u), colour, left=True),
    )


def moon_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    return dot("moon", 0, 0, 9 * u, colour), dot("shadow", 5 * u, -4 * u, 8 * u, SLATE)


def pencil_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    pencil = Path(data="M-9 9l1.5-6 4.5 4.5zM-6 1.5l10.5-10.5 4.5 4.5-10.5 10.5z", colour=colour)
    return (Group(scale=u, children=(pencil,)),)


def list_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    return tuple(box(f"line {y}", (-8 * u, y * u, 16 * u, 2 * u), colour) for y in (-7, -1, 5))


def devices_icon(u: float, colour: Colour) -> tuple[Node, ...]:
    return (
        box("back", (-10 * u, -8 * u, 14 * u, 11 * u), colour, radius=2 * u),
        box("gap", (-5 * u, -4 * u, 17 * u, 14 * u), SLATE, radius=3 * u),
        box("front", (-3 * u, -2 * u, 14 * u, 11 * u), colour, radius=2 * u),
    )


def letter_icon(letter: str) -> Icon:
    return lambda u, colour: (
        dot("ring", 0, 0, 10 * u, colour),
        dot("inside", 0, 0, 8.5 * u, SLATE),
        label(letter, 0, 0, 15 * u, colour, centred=True),
    )


def lamp_icon(lamp: Colour) -> Icon:
    return lambda u, _: (dot("lamp", 0, 0, 7 * u, lamp),)
