"""Shapes and text as small images with smooth edges."""

import math

from PIL import Image, ImageDraw

from scoresync.scene import fonts
from scoresync.scene.nodes import Colour, Ellipse, Polygon, Rectangle, Text
from scoresync.scene.placement import Frame

_SUPERSAMPLING = 4
_ANCHORS = {"left": "ls", "centre": "ms", "right": "rs"}

Shape = Rectangle | Ellipse | Polygon


def shape_image(node: Shape, frame: Frame, colour: Colour) -> tuple[Image.Image, tuple[int, int]]:
    """The image, and where its corner goes."""
    left, top, right, bottom = frame.bounds(0, 0, node.width, node.height)
    x, y = math.floor(left), math.floor(top)
    size = (max(math.ceil(right) - x, 1), max(math.ceil(bottom) - y, 1))
    mask = Image.new("L", (size[0] * _SUPERSAMPLING, size[1] * _SUPERSAMPLING))
    corners = (frame.to_screen(*point) for point in _outline(node))
    # Pillow fills the pixels that an outline touches, so it is drawn half a fine pixel in.
    centre = ((left + right) / 2, (top + bottom) / 2)
    ImageDraw.Draw(mask).polygon(
        [
            tuple(
                (value - origin) * _SUPERSAMPLING - (0.5 if value > middle else -0.5)
                for value, origin, middle in zip(corner, (x, y), centre, strict=True)
            )
            for corner in corners
        ],
        fill=255,
    )
    return _coloured(mask.reduce(_SUPERSAMPLING), colour), (x, y)


def text_image(node: Text, rotation: float, colour: Colour) -> tuple[Image.Image, tuple[int, int]]:
    """The image, and its corner's offset from the text's own point."""
    font, anchor = fonts.font(node.size, node.bold), _ANCHORS[node.align]
    left, top, right, bottom = map(round, font.getbbox(node.text, anchor=anchor))
    mask = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(mask).text((-left, -top), node.text, 255, font, anchor)
    corner = Frame(rotation=rotation).bounds(left, top, *mask.size)
    turned = mask.rotate(-rotation, Image.Resampling.BICUBIC, expand=True)
    return _coloured(turned, colour), (round(corner[0]), round(corner[1]))


def _coloured(mask: Image.Image, colour: Colour) -> Image.Image:
    image = Image.new("RGBA", mask.size, colour)
    image.putalpha(mask)
    return image


def _outline(node: Shape) -> list[tuple[float, float]]:
    width, height = node.width, node.height
    if isinstance(node, Polygon):
        return [(x * width, y * height) for x, y in node.points]
    if isinstance(node, Ellipse):
        x_radius, y_radius = width / 2, height / 2
    else:
        x_radius = y_radius = min(node.radius, width / 2, height / 2)
    steps = min(math.ceil(max(x_radius, y_radius)), 48)
    centres = (
        (width - x_radius, height - y_radius),
        (x_radius, height - y_radius),
        (x_radius, y_radius),
        (width - x_radius, y_radius),
    )
    return [
        (x + x_radius * math.cos(angle), y + y_radius * math.sin(angle))
        for quarter, (x, y) in enumerate(centres)
        for angle in ((quarter + n / max(steps, 1)) * math.pi / 2 for n in range(steps + 1))
    ]
