"""The text fonts, which ship with scoresync so that every screen sets text alike."""

import threading
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from fontTools.ttLib import TTFont

from scoresync.scene import smufl
from scoresync.scene.nodes import Face, Text
from scoresync.scene.outlines import Outline, Recorder, transformed

FAMILIES: dict[Face, str] = {
    "sans": "Source Sans Pro",
    "serif": "Source Serif Pro",
    "mono": "Courier",
}
# Mono is the serif face fitted into cells of Courier's width, so a layout made for Courier holds.
_MONO_CELL = 0.6
# fontTools unpacks a glyph in place when it is first drawn.
_DRAWING = threading.Lock()
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}
# What the text fonts lack and musicians type: the symbol, and how far it is raised.
_MUSIC = {
    "\u266d": ("accidentalFlat", 0.18),
    "\u266e": ("accidentalNatural", 0.33),
    "\u266f": ("accidentalSharp", 0.33),
    "\u2669": ("metNoteQuarterUp", 0.12),
    "\u266a": ("metNote8thUp", 0.12),
}


class Style(NamedTuple):
    face: Face = "sans"
    bold: bool = False
    italic: bool = False


class _Font(NamedTuple):
    characters: dict[int, str]
    advances: dict[str, tuple[int, int]]
    glyphs: Any
    units: int


def font_path(style: Style) -> str:
    family = "Sans" if style.face == "sans" else "Serif"
    cut = "Semibold" * style.bold + "It" * style.italic or "Regular"
    name = f"Source{family}Pro-{cut}.ttf"
    return str(files(f"font_source_{family.lower()}_pro") / "files" / name)


def text_width(text: str, size: float, bold: bool = False) -> float:
    return _line_width(text, Style(bold=bold)) * size


def width_of(node: Text) -> float:
    return _line_width(node.text, Style(node.face, node.bold, node.italic)) * node.size


def text_left(node: Text) -> float:
    """Where the text starts, from its own point."""
    return -width_of(node) * _SHARE_BEFORE[node.align]


def letters_of(node: Text) -> Iterator[tuple[str, Outline, float, float]]:
    """Each one's name, its outline in ems, its x, and how much it is squeezed."""
    size, x, style = node.size, text_left(node), Style(node.face, node.bold, node.italic)
    for character in _composed(node.text):
        natural = _advance(character, style)
        room = _MONO_CELL if node.face == "mono" else natural
        name = f"{character}{style.face[1]}{2 * style.bold + style.italic}"
        start = x + max(room - natural, 0) * size / 2
        yield name, _letter(character, style), start, room / natural if natural > room else 1.0
        x += room * size


def text_outline(node: Text) -> Outline:
    return tuple(
        step
        for _, outline, x, squeeze in letters_of(node)
        for step in transformed(outline, (node.size * squeeze, 0, 0, node.size, x, 0))
    )


def shortened(text: str, size: float, room: float, bold: bool = False) -> str:
    """`text`, or as much of it as fits in `room` with an ellipsis."""
    width = text_width(text, size, bold)
    if width <= room:
        return text
    keep = max(int(len(text) * room / width), 0)
    while keep and text_width(text[:keep] + "…", size, bold) > room:
        keep -= 1
    return text[:keep].rstrip() + "…" if keep else ""


def wrapped(text: str, size: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, size, room))
    return lines


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\t", " "))


@cache
def _font(style: Style) -> _Font:
    font = TTFont(font_path(style))
    return _Font(
        font.getBestCmap(), font["hmtx"].metrics, font.getGlyphSet(), font["head"].unitsPerEm
    )


def _find(character: str, style: Style) -> tuple[_Font, str]:
    """The upright sans face has the most characters, and a box for the rest."""
    for fallback in (style, style._replace(italic=False), Style("sans", style.bold)):
        font = _font(fallback)
        if ord(character) in font.characters:
            break
    return font, font.characters.get(ord(character), ".notdef")


@lru_cache(maxsize=8192)
def _line_width(text: str, style: Style) -> float:
    if style.face == "mono":
        return _MONO_CELL * len(_composed(text))
    return sum(_advance(character, style) for character in _composed(text))


@lru_cache(maxsize=4096)
def _advance(character: str, style: Style) -> float:
    if character in _MUSIC:
        return smufl.symbol(_MUSIC[character][0]).advance + 0.1
    font, name = _find(character, style)
    return font.advances[name][0] / font.units


@lru_cache(maxsize=4096)
def _letter(character: str, style: Style) -> Outline:
    if character in _MUSIC:
        name, rise = _MUSIC[character]
        return transformed(smufl.symbol(name).outline, (1, 0, 0, 1, 0.05, -rise))
    font, name = _find(character, style)
    recorder = Recorder(font.glyphs)
    with _DRAWING:
        font.glyphs[name].draw(recorder)
    return transformed(tuple(recorder.steps), (1 / font.units, 0, 0, -1 / font.units, 0, 0))
