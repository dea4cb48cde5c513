"""Whether two pictures show the same music, as a whole and round one mark."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from scoresync.formats.images import decode_image, draw_vector, grey_on_white, image_size, is_vector
from scoresync.formats.score_files import Files
from scoresync.scene.nodes import Bounds

Outline = NDArray[np.float32]
"""A small picture of where the ink is, without the staff lines, which every page has."""

WHOLE: Bounds = (0, 0, 1, 1)
_ROWS, _COLUMNS = 280, 200
_DRAWN_SIDE = 1100
_MOST_SHIFT = 12
"""In the outline's pixels: about as far as a page lies askew from one scan to the next."""
_BLANK = 1.5
"""The spread of levels below which a region holds no music."""


def grey_of(files: Files, name: str) -> Image.Image:
    if is_vector(files, name):
        image = draw_vector(files, name, _DRAWN_SIDE / max(image_size(files, name)))
    else:
        image = decode_image(files, name)
    size = min(image.width, _DRAWN_SIDE * image.width // image.height + 1, 4 * _DRAWN_SIDE)
    return grey_on_white(image).resize((size, min(image.height, _DRAWN_SIDE)), Image.Resampling.BOX)


def outline_of(grey: Image.Image) -> Outline:
    small = grey.resize((_COLUMNS, _ROWS), Image.Resampling.BOX)
    sharp, broad = (
        np.asarray(small.filter(ImageFilter.GaussianBlur(radius)), np.float32)
        for radius in (0.8, (8, 0.8))
    )
    return sharp - broad


def likeness(one: Outline, other: Outline, region: Bounds = WHOLE) -> float:
    """1 for the same picture, and near 0 for others. The region runs from 0 to 1."""
    left, top, right, bottom = (min(max(edge, 0), 1) for edge in region)
    rows = slice(round(top * _ROWS), round(bottom * _ROWS))
    columns = slice(round(left * _COLUMNS), round(right * _COLUMNS))
    a, b = one[rows, columns], other[rows, columns]
    if not a.size or max(a.std(), b.std()) < _BLANK:
        return 1.0
    return float((a * b).mean() / max(np.sqrt((a * a).mean() * (b * b).mean()), _BLANK**2))


def laid_over(one: Outline, other: Outline) -> tuple[Outline, tuple[float, float]]:
    """`other`, moved to where it fits `one` best, and how far right and down it had lain."""
    fits = np.fft.irfft2(np.fft.rfft2(other) * np.fft.rfft2(one).conj(), one.shape)
    side = 2 * _MOST_SHIFT + 1
    near = np.roll(fits, (_MOST_SHIFT, _MOST_SHIFT), (0, 1))[:side, :side]
    down, right = (each - _MOST_SHIFT for each in divmod(int(near.argmax()), side))
    if is_blank(one) or is_blank(other):
        down = right = 0
    return np.roll(other, (-down, -right), (0, 1)), (right / _COLUMNS, down / _ROWS)


def is_blank(outline: Outline) -> bool:
    return bool(outline.std() < _BLANK)
