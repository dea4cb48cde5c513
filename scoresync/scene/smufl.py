"""Music symbols by their SMuFL names, from the fonts that come with the verovio package.

Lengths are in ems, with y downward. One em is the height of a stave.
"""

import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from scoresync.scene.outlines import Outline, bounds_of, parsed, polygon, transformed

# Bravura is the Decibel ScorePlayer's font. The others fill gaps in verovio's selection from it.
_FONTS = ("Bravura", "Leipzig", "Leland", "Petaluma", "Gootville")
_UNITS = 1000
_STEM_DOWN = re.compile(r"note(Half|Quarter|8th|16th|32nd|64th|128th|256th)Down")
_TRIANGLES = {
    f"noteheadTriangle{way}{fill}": (way == "Up", fill == "White")
    for way in ("Up", "Down")
    for fill in ("Black", "White")
}
_MOONS = {"noteheadMoonBlack": False, "noteheadMoonWhite": True}


class Metrics(NamedTuple):
    """In staff spaces, which are a quarter of an em. `stem` is how high an up-stem joins."""

    left: float
    top: float
    right: float
    bottom: float
    advance: float
    stem: float = 0.0


class _Entry(NamedTuple):
    font: Path
    element: ElementTree.Element


class Symbol(NamedTuple):
    outline: Outline
    advance: float
    bounds: tuple[float, float, float, float]


@cache
def names() -> frozenset[str]:
    stems_down = (name[:-2] + "Down" for name in _index() if name.endswith("Up"))
    return frozenset((*_index(), *filter(_STEM_DOWN.fullmatch, stems_down), *_TRIANGLES, *_MOONS))


@cache
def symbol(name: str) -> Symbol:
    """Raises KeyError for a name that is not among `names`."""
    if name in _index():
        font, entry = _index()[name]
        outline, advance = _outline_in(font / f"{entry.get('c')}.xml"), metrics(name).advance / 4
    elif match := _STEM_DOWN.fullmatch(name):
        outline, advance = _stem_down(match[1])
    elif name in _MOONS:
        outline, advance = _moon(_MOONS[name])
    else:
        outline, advance = _triangle(*_TRIANGLES[name])
    return Symbol(outline, advance, bounds_of(outline))


@cache
def metrics(name: str) -> Metrics:
    """Tight, where a symbol's own bounds are those of its control points."""
    if name not in _index():
        made = symbol(name)
        return Metrics(*(4 * length for length in (*made.bounds, made.advance)))
    entry = _index()[name].element
    x, y, width, height, advance = (
        4 * float(entry.get(key) or 0) / _UNITS for key in ("x", "y", "w", "h", "h-a-x")
    )
    stem = next((float(a.get("y", 0)) for a in entry if a.get("n") == "stemUpSE"), 0.0)
    return Metrics(x, -y - height, x + width, -y, advance or width, stem)


def in_every_font(code: int) -> list[Outline]:
    files = (_fonts_folder() / font / f"{code:04X}.xml" for font in _FONTS)
    return [_outline_in(file) for file in files if file.exists()]


def name_of(code: int) -> str | None:
    return next(
        (n for n, entry in _index().items() if entry.element.get("c") == f"{code:04X}"), None
    )


def _outline_in(file: Path) -> Outline:
    paths = ElementTree.parse(file).iter("path")
    drawn = tuple(step for path in paths if (d := path.get("d")) for step in parsed(d))
    return transformed(drawn, (1 / _UNITS, 0, 0, -1 / _UNITS, 0, 0))


def _fonts_folder() -> Path:
    # Found and not imported: the engraver itself would add 20 MB to every player.
    package = find_spec("verovio")
    assert package and package.origin, "verovio is a dependency"
    return Path(package.origin).with_name("data")


@cache
def _index() -> dict[str, _Entry]:
    data, index = _fonts_folder(), {}
    for font in reversed(_FONTS):
        drawn = set(os.listdir(data / font))  # noqa: PTH208 - a Path for each costs 20 ms
        for entry in ElementTree.parse(data / f"{font}.xml").iterfind("g[@n]"):
            if f"{entry.get('c')}.xml" in drawn:
                index[entry.get("n", "")] = _Entry(data / font, entry)
    return index


def _stem_down(value: str) -> tuple[Outline, float]:
    """The fonts' stem-up note turned round its head, with a flag that hangs the right way."""
    plain = symbol("noteHalfUp" if value == "Half" else "noteQuarterUp")
    outline = transformed(plain.outline, (-1, 0, 0, -1, plain.advance, 0))
    if value in ("Half", "Quarter"):
        return outline, plain.advance
    flag, length = symbol(f"flag{value}Down"), -plain.bounds[1]
    return outline + transformed(flag.outline, (1, 0, 0, 1, 0, length)), plain.advance


def _triangle(points_up: bool, hollow: bool) -> tuple[Outline, float]:
    width, base = 0.295, 0.125 if points_up else -0.125
    outline = polygon([(0, base), (width / 2, -base), (width, base)])
    if hollow:
        inner = [(0.8 * width, 0.6 * base), (width / 2, -0.55 * base), (0.2 * width, 0.6 * base)]
        outline += polygon(inner)
    return outline, width


def _moon(hollow: bool) -> tuple[Outline, float]:
    hole = "M.25 -.09C.25 .15 .045 .15 .045 -.09Z" * hollow
    return parsed("M0 -.125C0 .2 .295 .2 .295 -.125Z" + hole), 0.295
