"""SVG images, drawn by resvg in a process of its own: no drawing can hang or crash a player."""

import codecs
import io
import json
import math
import re
import subprocess
import sys
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, tostring

from defusedxml import DefusedXmlException, ElementTree
from PIL import Image

from scoresync.formats import limits
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.xml_reader import xml_text
from scoresync.scene.fonts import FAMILIES, Style, font_path

_SECONDS = 20
_NAMESPACE = "{http://www.w3.org/2000/svg}"
_PIXELS_IN = {"": 1, "px": 1, "pt": 4 / 3, "pc": 16, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
_LENGTH = re.compile(r"\s*([0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]{1,2})?)\s*([a-z]{0,2})\s*")
_EMBEDDED = re.compile(r"\s*(#|data:image/(png|jpe?g|gif|webp)[;,])")
_STYLES = [Style(*each) for each in product(FAMILIES, (False, True), (False, True))]
_DRAW = (
    "import json, sys, resvg_py;"
    "sys.stdout.buffer.write(resvg_py.svg_to_bytes(**json.load(sys.stdin)))"
)


class Drawing(NamedTuple):
    root: Element
    width: float
    height: float


def is_svg(head: bytes) -> bool:
    """Any XML counts, since no other kind of image starts so."""
    for mark in (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        head = head.removeprefix(mark)
    return head.replace(b"\0", b"").lstrip().startswith(b"<")


def read_svg(name: str, data: bytes) -> Drawing:
    if len(data) > limits.MAX_SVG_BYTES:
        raise ScoreError(f"{name!r} is over the limit of {limits.MAX_SVG_BYTES // 2**20} MiB")
    try:
        # Illustrator declares entities. Expat itself refuses those that multiply.
        root = ElementTree.fromstring(xml_text(data, name, Findings()), forbid_entities=False)
    except (ParseError, DefusedXmlException, ValueError) as error:
        raise ScoreError(f"the SVG {name!r} is damaged: {error}") from None
    if root.tag.rpartition("}")[2] != "svg":
        raise ScoreError(f"{name!r} is not an image: it is XML, but not SVG")
    _check(name, root, 0)
    box = re.split(r"[\s,]+", root.get("viewBox", "").strip())[2:]
    width, height = (_length(root.get(side, "")) for side in ("width", "height"))
    if len(box) == 2 and (across := _length(box[0])) and (down := _length(box[1])):
        width = width or (height * across / down if height else across)
        height = height or width * down / across
    if not all(0 < side <= limits.MAX_IMAGE_WIDTH for side in (width, height)):
        raise ScoreError(f"the SVG {name!r} needs a width and a height, or a viewBox")
    if len(box) != 2:
        root.set("viewBox", f"0 0 {width} {height}")
    return Drawing(root, width, height)


def natural_size(drawing: Drawing) -> tuple[int, int]:
    return math.ceil(drawing.width - 0.01) or 1, math.ceil(drawing.height - 0.01) or 1


def draw_svg(name: str, drawing: Drawing, size: tuple[int, int]) -> Image.Image:
    drawing.root.attrib |= {"width": str(size[0]), "height": str(size[1])}
    request = {
        "svg_string": tostring(drawing.root, "unicode"),
        "dpi": 96.0,
        "skip_system_fonts": True,
        "font_files": sorted(set(map(font_path, _STYLES))),
        "font_family": FAMILIES["sans"],
        "sans_serif_family": FAMILIES["sans"],
        "monospace_family": FAMILIES["sans"],
        "serif_family": FAMILIES["serif"],
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _DRAW],
            input=json.dumps(request).encode(),
            capture_output=True,
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise ScoreError(f"the SVG {name!r} takes over {_SECONDS} s to draw") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ScoreError(f"the SVG {name!r} cannot be drawn: {reason:.200}")
    return Image.open(io.BytesIO(done.stdout)).convert("RGBA")


def _check(name: str, element: Element, depth: int) -> None:
    if depth > limits.MAX_SVG_DEPTH:
        raise ScoreError(f"{name!r} is nested deeper than the limit of {limits.MAX_SVG_DEPTH}")
    if not element.tag.startswith("{"):
        element.tag = _NAMESPACE + element.tag  # an SVG typed by hand rarely names it
    for attribute, target in element.items():
        is_link = attribute.rpartition("}")[2] == "href" and not element.tag.endswith("}a")
        if is_link and not _EMBEDDED.match(target):
            raise ScoreError(
                f"the SVG {name!r} refers to {target[:60]!r}: embed that picture as PNG or JPEG"
            )
    for child in element:
        _check(name, child, depth + 1)


def _length(text: str) -> float:
    """0 for one that is missing or relative."""
    match = _LENGTH.fullmatch(text)
    return float(match[1]) * _PIXELS_IN.get(match[2], 0) if match else 0.0
