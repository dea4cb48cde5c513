"""Shadow, blur and colorize. A scene has no filters, so they are made of tinted copies."""

import math
from collections.abc import Callable

from msgspec.structs import replace

from scoresync.inscore.model.objects import Look
from scoresync.scene.nodes import Colour, Group, Image, Node, Rectangle, Shape

_COPIES, _COPIES_OF_MUCH, _MUCH = 16, 3, 100
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def weight_of(node: Node) -> int:
    return sum(map(weight_of, node.children)) if isinstance(node, Group) else 1


def recoloured(node: Node, change: Callable[[Colour], Colour]) -> Node:
    if isinstance(node, Group):
        return replace(node, children=tuple(recoloured(child, change) for child in node.children))
    return replace(node, colour=change(node.colour)) if isinstance(node, Shape) else node


def with_effect(body: Group, look: Look, width: float, height: float) -> Group:
    name, values = look.effect[0], [float(value) for value in look.effect[1:]]
    is_image = any(isinstance(child, Image) for child in body.children)
    if name == "blur":
        spots = _spread(values[0] / 2 if values else 2.5, body)
        # Each copy of an opaque thing hides some of those below it.
        shares = [1 / n if is_image else 2.2 / len(spots) for n in range(1, len(spots) + 1)]
        copies = (
            replace(body, x=x, y=y, opacity=a) for (x, y), a in zip(spots, shares, strict=True)
        )
        return Group(children=tuple(copies))
    if name == "colorize":
        strength, *levels = values + [1.0, 0, 0, 192][len(values) :]
        tint, strength = _colour(levels), min(max(strength, 0), 1)
        if is_image:
            veil = Rectangle(width=width, height=height, colour=tint, opacity=strength / 2)
            return Group(children=(body, veil))
        return Group(children=(recoloured(body, lambda old: _tinted(old, tint, strength)),))
    if name == "shadow":
        dx, dy, *levels, alpha, blur = values + [8.0, 8, 63, 63, 63, 180, 1][len(values) :]
        form = Rectangle(width=width, height=height) if is_image else body
        shade, spots = recoloured(form, lambda _: _colour(levels)), _spread(blur / 3, body)
        share = 1 - (1 - min(max(alpha / 255, 0), 0.99)) ** (1 / len(spots))
        copies = (Group(x=dx + x, y=dy + y, opacity=share, children=(shade,)) for x, y in spots)
        return Group(children=(*copies, body))
    return body


def _spread(radius: float, body: Group) -> list[tuple[float, float]]:
    count = 1 if radius < 0.5 else _COPIES if weight_of(body) < _MUCH else _COPIES_OF_MUCH
    polar = ((radius * math.sqrt(n / count), n * _GOLDEN_ANGLE) for n in range(count))
    return [(far * math.cos(angle), far * math.sin(angle)) for far, angle in polar]


def _colour(levels: list[float]) -> Colour:
    red, green, blue = (round(min(max(level, 0), 255)) for level in levels)
    return red, green, blue


def _tinted(old: Colour, tint: Colour, strength: float) -> Colour:
    """Black becomes the tint, and white stays white."""
    light = sum(old) / 765
    return _colour(
        [a + (b + (255 - b) * light - a) * strength for a, b in zip(old, tint, strict=True)]
    )
