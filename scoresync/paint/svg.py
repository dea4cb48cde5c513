"""Writes a scene, at one position, as a self-contained SVG."""

import base64
import io
import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

from scoresync.paint.pictures import Pictures
from scoresync.scene.fonts import FAMILY
from scoresync.scene.nodes import Colour, Ellipse, Image, Polygon, Rectangle, Scene, Text
from scoresync.scene.placement import Placed, place

_ANCHORS = {"left": "start", "centre": "middle", "right": "end"}


def to_svg(scene: Scene, position: float, pictures: Pictures) -> bytes:
    size = {"width": scene.width, "height": scene.height}
    root = Element("svg", _text(size), xmlns="http://www.w3.org/2000/svg")
    root.set("viewBox", f"0 0 {scene.width} {scene.height}")
    SubElement(root, "rect", _text(size), fill=_rgb(scene.background))
    for placed in place(scene, position):
        node, frame, opacity = placed
        tag, attributes = _shape(placed, scene, pictures)
        element = SubElement(root, tag, _text({**attributes, "opacity": opacity}))
        element.set(
            "transform", f"translate({frame.x:.3f} {frame.y:.3f}) rotate({frame.rotation:g})"
        )
        if isinstance(node, Rectangle | Ellipse | Polygon | Text):
            element.set("fill", _rgb(node.colour))
        if isinstance(node, Text):
            element.text = node.text
    return tostring(root, "unicode").encode()


def _shape(placed: Placed, scene: Scene, pictures: Pictures) -> tuple[str, dict[str, object]]:
    match node := placed.node:
        case Rectangle(width=width, height=height):
            return "rect", {"width": width, "height": height, "rx": node.radius}
        case Ellipse(width=width, height=height):
            return "ellipse", {"cx": width / 2, "cy": height / 2, "rx": width / 2, "ry": height / 2}
        case Polygon(width=width, height=height):
            points = (f"{x * width:.3f},{y * height:.3f}" for x, y in node.points)
            return "polygon", {"points": " ".join(points)}
        case Text():
            return "text", {
                "font-family": f"{FAMILY}, sans-serif",
                "font-size": node.size,
                "font-weight": 600 if node.bold else 400,
                "text-anchor": _ANCHORS[node.align],
            }
        case Image():
            return "image", _visible_part(node, placed, scene, pictures)
    raise AssertionError(f"{type(node).__name__} is not a leaf")


def _visible_part(
    node: Image, placed: Placed, scene: Scene, pictures: Pictures
) -> dict[str, object]:
    left, top, right, bottom = placed.frame.visible(scene.width, scene.height)
    # Starting on the screen's own grid spares a viewer from resampling a second time.
    x, y = left + max(math.floor(-left), 0), top + max(math.floor(-top), 0)
    size = (
        max(math.ceil(min(right, node.width) - x), 1),
        max(math.ceil(min(bottom, node.height) - y), 1),
    )
    png = io.BytesIO()
    pictures.piece(node, x, y, size, dark=False).save(png, "PNG")
    href = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return {"x": x, "y": y, "width": size[0], "height": size[1], "href": href}


def _rgb(colour: Colour) -> str:
    return "#" + bytes(colour).hex()


def _text(attributes: Mapping[str, object]) -> dict[str, str]:
    return {k: f"{v:.3f}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
