"""Writes a scene, at one instant, as a self-contained SVG."""

import base64
import io
import math
from collections.abc import Mapping
from itertools import groupby
from operator import attrgetter
from xml.etree.ElementTree import Element, SubElement, tostring

from msgspec.structs import replace

from scoresync.paint.pictures import Pictures
from scoresync.scene import fonts
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Colour, Image, Scene, Shape, Text
from scoresync.scene.outlines import path_data, polygon
from scoresync.scene.placement import Clip, Placed, place
from scoresync.scene.shapes import outline_of, stroke_of
from scoresync.scene.track import Instant

_GENERIC = {"sans": "sans-serif", "serif": "serif", "mono": "monospace"}
_ANCHORS = {"left": "start", "centre": "middle", "right": "end"}
_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"


def to_svg(scene: Scene, instant: Instant, pictures: Pictures) -> bytes:
    size = {"width": scene.width, "height": scene.height}
    root = Element("svg", _text(size), xmlns="http://www.w3.org/2000/svg")
    root.set("viewBox", f"0 0 {scene.width} {scene.height}")
    SubElement(root, "rect", _text(size), fill=_rgb(scene.background))
    for clip, leaves in groupby(place(scene, instant), attrgetter("clip")):
        is_screen = clip == Clip((0, 0, scene.width, scene.height))
        parent = root if is_screen else _clipping_group(root, clip)
        for leaf in leaves:
            parent.append(_element(leaf, pictures))
    return tostring(root, "unicode").encode()


def _clipping_group(root: Element, clip: Clip) -> Element:
    parent = root
    for corners in (Frame().corners(clip.window), *clip.slants):
        name = f"clip{len(root)}"
        SubElement(SubElement(root, "clipPath", id=name), "path", d=path_data(polygon([*corners])))
        parent = SubElement(parent, "g", {"clip-path": f"url(#{name})"})
    return parent


def _element(leaf: Placed, pictures: Pictures) -> Element:
    node, frame = leaf.node, leaf.frame
    if isinstance(node, Image):
        node = replace(node, width=node.width * frame.scale, height=node.height * frame.scale)
        frame = replace(frame, scale=1.0)
        element = Element("image", _text(_visible_part(node, frame, leaf.clip, pictures)))
    elif isinstance(node, Text):
        element = _text_element(node)
    else:
        assert isinstance(node, Shape)
        element = Element("path", d=path_data(outline_of(node)), fill=_rgb(node.colour))
        if stroke := stroke_of(node):
            pen = {"fill": "none", "stroke": _rgb(node.colour), "stroke-width": stroke}
            element.attrib |= _text(pen)
    element.set("opacity", f"{leaf.opacity:.3f}")
    element.set(
        "transform",
        f"translate({frame.x:.3f} {frame.y:.3f}) rotate({frame.rotation:g}) scale({frame.scale:g})",
    )
    return element


def _text_element(node: Text) -> Element:
    attributes = {
        "font-family": f"{fonts.FAMILIES[node.face]}, {_GENERIC[node.face]}",
        "font-size": node.size,
        "font-weight": 600 if node.bold else 400,
        "font-style": "italic" if node.italic else "normal",
        "text-anchor": _ANCHORS[node.align],
        "fill": _rgb(node.colour),
        _KEEP_SPACES: "preserve",
    }
    element = Element("text", _text(attributes))
    element.text = "".join(c if c.isprintable() else " " for c in node.text)
    return element


def _visible_part(node: Image, frame: Frame, clip: Clip, pictures: Pictures) -> dict[str, object]:
    left, top, right, bottom = frame.visible(clip.window)
    grid_x, grid_y = frame.from_screen(0, 0)
    # Starting on the screen's own grid spares a viewer from resampling a second time.
    x = grid_x + math.floor(max(left, 0) - grid_x)
    y = grid_y + math.floor(max(top, 0) - grid_y)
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
