"""Reads printed numbers: from a file's own text, or else by comparing shapes with our fonts."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from scoresync.bar_finding.bar_lines import runs_in
from scoresync.bar_finding.sheet import Darkness
from scoresync.scene.fonts import Style, font_path
from scoresync.scene.nodes import Bounds
from scoresync.scene.outlines import Outline
from scoresync.scene.smufl import in_every_font

_SIDE, _DRAWN = 20, 64
_METER_ZERO, _TUPLET_ZERO = 0xE080, 0xE880
_LEAST_LIKENESS, _CLOSE = 0.7, 0.08
_MOST_DIGITS = 4

_Box = tuple[int, int, int, int]


class Number(NamedTuple):
    box: Bounds
    readings: dict[int, float]
    """Each value that it may be, with a belief from 0 to 1. The likeliest is first."""

    @property
    def value(self) -> int:
        return next(iter(self.readings))


def numbers_in_text(characters: Sequence[tuple[str, Bounds]]) -> list[Number]:
    words: list[tuple[str, Bounds]] = []
    for text, (left, top, right, bottom) in characters:
        word, (x0, y0, x1, y1) = words[-1] if words else ("", (0.0, 0.0, 0.0, 0.0))
        is_level = abs(bottom - y1) < 0.35 * (y1 - y0)
        is_alike = (text.isalnum() or text == ".") and word[:1].isalnum()
        if is_level and is_alike and x0 < left < x1 + 0.5 * (y1 - y0):
            words[-1] = word + text, (x0, min(top, y0), right, max(bottom, y1))
        else:
            words.append((text, (left, top, right, bottom)))
    return [
        Number(box, {int(word): 1.0})
        for word, box in words
        if word.isascii() and word.isdecimal() and len(word) <= _MOST_DIGITS
    ]


def numbers_in_picture(darkness: Darkness, least: float, most: float) -> list[Number]:
    """Those whose height lies between these, in pixels."""
    rows: list[list[tuple[_Box, Darkness]]] = []
    for box, shape in sorted(_shapes(darkness, least, most), key=lambda each: each[0]):
        row = next((row for row in rows if _follows(row[-1][0], box)), None)
        rows.append([(box, shape)]) if row is None else row.append((box, shape))
    return [number for row in rows if (number := _number(row))]


def _follows(before: _Box, box: _Box) -> bool:
    height = before[3] - before[1]
    is_level = abs(box[1] - before[1]) + abs(box[3] - before[3]) < 0.4 * height
    return is_level and box[0] - before[2] < 0.6 * height


def _number(row: list[tuple[_Box, Darkness]]) -> Number | None:
    digits = [scores for _, shape in row for scores in _digits_in(shape)]
    if len(digits) > _MOST_DIGITS or min(each.max() for each in digits) < _LEAST_LIKENESS:
        return None
    choices = [np.flatnonzero(each > each.max() - _CLOSE) for each in digits]
    sure = float(np.interp(min(each.max() for each in digits), (_LEAST_LIKENESS, 0.85), (0.3, 0.7)))
    readings = {
        int("".join(map(str, chosen))): sure
        * float(1 - sum(e.max() - e[d] for e, d in zip(digits, chosen, strict=True)) / (2 * _CLOSE))
        for chosen in product(*choices)
        if chosen[0]
    }
    likeliest = sorted(readings.items(), key=lambda each: -each[1])[:4]
    box = *row[0][0][:2], *row[-1][0][2:]
    return Number(box, dict(likeliest)) if readings else None


def _digits_in(shape: Darkness) -> list[NDArray[np.float32]]:
    """How like each digit it is. A wide one may be several that touch."""
    ratio = shape.shape[1] / shape.shape[0]
    counts = [count for count in range(1, _MOST_DIGITS + 1) if 0.5 < ratio / count < 1.05] or [1]
    ways = [
        [
            _likeness(piece)
            for piece in np.array_split(_upright(shape) if n > 1 else shape, n, axis=1)
        ]
        for n in counts
    ]
    return max(ways, key=lambda way: min(each.max() for each in way))


def _likeness(shape: Darkness) -> NDArray[np.float32]:
    likeness: NDArray[np.float32] = (_models() @ _features(shape)).max(axis=1)
    return likeness


def _upright(shape: Darkness) -> Darkness:
    """Italic or not, whichever leaves the clearest gaps between its columns."""
    height, width = shape.shape
    size = width + height // 2, height
    ways = (
        np.asarray(
            Image.fromarray(shape).transform(
                size, Image.Transform.AFFINE, (1, -slant, 0, 0, 1, 0), Image.Resampling.BILINEAR
            )
        )
        for slant in (0, 0.13, 0.26)
    )
    return _trimmed(max(ways, key=lambda way: float((way.sum(axis=0) ** 2).sum())))


def _trimmed(shape: Darkness) -> Darkness:
    ys, xs = np.nonzero(shape > 0.3)
    return shape[ys.min() : ys.max() + 1, xs.min() : xs.max() + 1] if len(xs) else shape


def _features(shape: Darkness) -> NDArray[np.float32]:
    shape = _trimmed(shape)
    width = int(np.clip(round(np.sqrt(shape.shape[1] / shape.shape[0] * 0.7) * 18), 4, _SIDE))
    digit = Image.fromarray((shape * 255).astype(np.uint8)).resize(
        (width, 18), Image.Resampling.BILINEAR
    )
    (square := Image.new("L", (_SIDE, _SIDE))).paste(digit, ((_SIDE - width) // 2, 1))
    levels = np.asarray(square.filter(ImageFilter.GaussianBlur(0.8)), np.float32).ravel()
    levels = levels - levels.mean()
    return np.asarray(levels / (np.linalg.norm(levels) + 1e-6), np.float32)


def _shapes(darkness: Darkness, least: float, most: float) -> Iterator[tuple[_Box, Darkness]]:
    """The connected pieces of ink, each without its neighbours."""
    groups: list[list[tuple[int, int, int]]] = []
    above: list[tuple[int, int, list[tuple[int, int, int]]]] = []
    for y, flags in enumerate(darkness > 0.35):
        here: list[tuple[int, int, list[tuple[int, int, int]]]] = []
        for start, end in runs_in(flags):
            group = [(y, start, end)]
            for other in {id(g): g for a, b, g in above if a <= end and start <= b}.values():
                group += other
                above, here = (
                    [(a, b, group if g is other else g) for a, b, g in r] for r in (above, here)
                )
                other.clear()
            groups.append(group)
            here.append((start, end, group))
        above = here
    for group in filter(None, groups):
        ys, starts, ends = zip(*group, strict=True)
        box = min(starts), min(ys), max(ends), max(ys) + 1
        if least <= box[3] - box[1] <= most:
            shape = np.zeros((box[3] - box[1], box[2] - box[0]), np.float32)
            for y, start, end in group:
                shape[y - box[1], start - box[0] : end - box[0]] = darkness[y, start:end]
            yield box, shape


@cache
def _models() -> NDArray[np.float32]:
    """By digit, and then by font and weight."""
    styles = (
        Style(face, bold, italic)
        for face in ("sans", "serif")
        for bold in (False, True)
        for italic in (False, True)
    )
    fonts = [ImageFont.truetype(font_path(style), _DRAWN) for style in styles]
    models = []
    for digit in range(10):
        pictures = [_letter(font, str(digit)) for font in fonts]
        for zero in (_METER_ZERO, _TUPLET_ZERO):
            pictures += map(_filled, in_every_font(zero + digit))
        pictures += [picture.filter(ImageFilter.MaxFilter(3)) for picture in pictures]
        models.append(
            [_features(np.asarray(each, np.float32) / np.float32(255)) for each in pictures]
        )
    return np.array(models)


def _letter(font: ImageFont.FreeTypeFont, text: str) -> Image.Image:
    picture = Image.new("L", (2 * _DRAWN, 2 * _DRAWN))
    ImageDraw.Draw(picture).text((_DRAWN / 2, _DRAWN / 4), text, 255, font)
    return picture


def _filled(outline: Outline) -> Image.Image:
    contours: list[list[NDArray[np.float64]]] = []
    t = np.linspace(0, 1, 6)[1:, None]
    for step, values in outline:
        points = list(np.reshape(values, (-1, 2)) * 1.5 * _DRAWN + (_DRAWN / 2, _DRAWN))
        if step == "M":
            contours.append(points)
        elif step == "C":
            a, (b, c, d) = contours[-1][-1], points
            points = list((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)
        contours[-1] += points * (step != "M")
    ink = np.zeros((2 * _DRAWN, 2 * _DRAWN), bool)
    for contour in (each for each in contours if each[2:]):
        area = Image.new("1", ink.shape)
        ImageDraw.Draw(area).polygon([(float(x), float(y)) for x, y in contour], 1)
        ink ^= np.asarray(area)
    return Image.fromarray(ink).convert("L")
