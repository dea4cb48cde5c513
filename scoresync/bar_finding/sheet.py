"""A page made ready for reading: dark on white whatever its paper, and with its staves level."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from scoresync.formats import images, pdf
from scoresync.formats.score_files import Files
from scoresync.scene.nodes import Bounds

Darkness = NDArray[np.float32]
"""From 0 for paper to 1 for ink, indexed by y and then x."""

_LONG_SIDE = 2600
"""In pixels: a full score's staff spaces are then about ten."""
_MOST_SKEW, _MOST_POINTS = math.radians(5), 60_000
_SMUFL_DIGITS = {chr(0xE080 + digit): str(digit) for digit in range(10)}


class Sheet(NamedTuple):
    darkness: Darkness
    skew: float
    """In radians, clockwise: how the file's page is turned from this."""
    characters: list[tuple[str, Bounds]]
    """The file's own text, in pixels."""

    def on_page(self, box: Bounds) -> Bounds:
        """From pixels here, to an upright box from 0 to 1 on the page as the file has it."""
        height, width = self.darkness.shape
        x, y = (box[0] + box[2] - width) / 2, (box[1] + box[3] - height) / 2
        cos, sin = math.cos(self.skew), math.sin(self.skew)
        right, down = x * cos - y * sin - x, x * sin + y * cos - y
        moved = np.add(box, (right, down) * 2) / ((width, height) * 2)
        left, top, far, bottom = (round(float(edge), 4) for edge in moved.clip(0, 1))
        return left, top, far, bottom


def sheet_of(files: Files, name: str) -> Sheet:
    grey = images.grey_image(files, name, _LONG_SIDE)
    darkness = _darkness(grey)
    if skew := _skew(darkness):
        turned = Image.fromarray(darkness).rotate(math.degrees(skew), Image.Resampling.BILINEAR)
        darkness = np.asarray(turned)
    page, size = images.pdf_page(files, name), grey.size * 2
    characters = [
        (_SMUFL_DIGITS.get(text, text), (x0 * size[0], y0 * size[1], x1 * size[0], y1 * size[1]))
        for text, (x0, y0, x1, y1) in (pdf.characters_on(files, *page) if page and not skew else ())
    ]
    return Sheet(darkness, skew, characters)


def _darkness(grey: Image.Image) -> Darkness:
    small = grey.reduce(max(min(8, *grey.size), 1)).filter(ImageFilter.MaxFilter(7))
    paper = np.asarray(small.resize(grey.size, Image.Resampling.BILINEAR), np.float32)
    darkness = 1 - np.asarray(grey, np.float32) / np.maximum(paper, 40)
    sample = darkness[::4, ::4]
    grain, ink = np.quantile(sample, 0.5), np.quantile(sample, 0.99)
    return ((darkness - grain) / max(ink - grain, 0.25)).clip(0, 1).astype(np.float32)


def _skew(darkness: Darkness) -> float:
    """The angle at which the ink falls into the sharpest rows."""
    ys, xs = np.nonzero(darkness[:, ::6] > 0.3)
    picks = np.random.default_rng(0).permutation(len(xs))[:_MOST_POINTS]
    ys, xs = ys[picks] + darkness.shape[1], xs[picks] * 6

    def sharpness(angle: float) -> float:
        rows = np.bincount(np.rint(ys - xs * math.tan(angle)).astype(int)).astype(float)
        return float(rows @ rows)

    best = 0.0
    for reach, count in ((_MOST_SKEW, 101), (_MOST_SKEW / 50, 21)):
        best = max(best + np.linspace(-reach, reach, count), key=sharpness)
    return float(best) if len(xs) and sharpness(best) > 1.02 * sharpness(0) else 0.0
