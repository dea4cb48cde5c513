"""Lays a page over another scan of it, which may be larger, smaller, turned or shifted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from scoresync.library.page_likeness import Outline, is_blank, laid_over, likeness, outline_of

Matrix = NDArray[np.float64]
"""From x, y and 1 on one page to the same on another. Both run from 0 to 1 across their page."""

_ANGLES = np.radians(np.arange(-4, 4.01, 0.05))
_SCALES = np.geomspace(0.75, 1 / 0.75, 200)
_BINS, _MOST_POINTS = 600, 40_000
_GOOD_ENOUGH = 0.9


class Fit(NamedTuple):
    """`outline` is the new page's, drawn where the old one lay."""

    outline: Outline
    matrix: Matrix


class Page:
    def __init__(self, grey: Image.Image) -> None:
        self.grey, self.outline = grey, outline_of(grey)
        self._straight: tuple[Matrix, NDArray[np.float64]] | None = None

    def straightened(self) -> tuple[Matrix, NDArray[np.float64]]:
        """To page heights from its centre, with its staves level; and the ink in each row there."""
        if self._straight is None:
            levels, (width, height) = np.asarray(self.grey), self.grey.size
            ys, xs = np.nonzero(levels < 0.8 * np.median(levels))
            picks = np.random.default_rng(0).permutation(len(xs))[:_MOST_POINTS]
            points = np.array([xs[picks] / width, ys[picks] / height, np.ones(len(picks))])
            centred = np.array([[width / height, 0, -width / height / 2], [0, 1, -0.5], [0, 0, 1]])
            turns = [_turn(angle) @ centred for angle in _ANGLES]
            rows = [_rows(turn[1] @ points) for turn in turns]
            best = int(np.argmax([each @ each for each in rows]))
            self._straight = turns[best], rows[best] - rows[best].mean()
        return self._straight


def fitted(old: Page, new: Page) -> Fit:
    plain = _shifted(old, new.outline, np.eye(3))
    alike = likeness(old.outline, plain.outline)
    if alike > _GOOD_ENOUGH or is_blank(old.outline) or is_blank(new.outline):
        return plain
    (from_old, old_rows), (from_new, new_rows) = old.straightened(), new.straightened()
    matrix = np.linalg.inv(from_new) @ _scale_and_drop(old_rows, new_rows) @ from_old
    in_pixels = np.diag([*new.grey.size, 1]) @ matrix @ np.diag(1 / np.array([*old.grey.size, 1]))
    moved = new.grey.transform(
        old.grey.size,
        Image.Transform.AFFINE,
        tuple(in_pixels[:2].flat),
        Image.Resampling.BILINEAR,
        fillcolor=int(np.median(np.asarray(new.grey))),
    )
    turned = _shifted(old, outline_of(moved), matrix)
    return turned if likeness(old.outline, turned.outline) > alike else plain


def _shifted(old: Page, new: Outline, matrix: Matrix) -> Fit:
    outline, (right, down) = laid_over(old.outline, new)
    return Fit(outline, matrix @ np.array([[1, 0, right], [0, 1, down], [0, 0, 1]]))


def _scale_and_drop(old_rows: NDArray[np.float64], new_rows: NDArray[np.float64]) -> Matrix:
    """Those at which the staves of the two agree best."""
    places = np.arange(_BINS) - (_BINS - 1) / 2
    scaled = np.array([np.interp(places / scale, places, old_rows, 0, 0) for scale in _SCALES])
    scaled /= np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-9
    fits = np.fft.irfft(np.fft.rfft(new_rows, 2 * _BINS) * np.fft.rfft(scaled, 2 * _BINS).conj())
    which, drop = divmod(int(fits.argmax()), 2 * _BINS)
    scale, down = _SCALES[which], ((drop + _BINS) % (2 * _BINS) - _BINS) / _BINS
    return np.array([[scale, 0, 0], [0, scale, down], [0, 0, 1]])


def _turn(angle: float) -> Matrix:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _rows(ys: NDArray[np.float64]) -> NDArray[np.float64]:
    bins = np.clip((ys + 0.5) * _BINS, 0, _BINS - 1).astype(int)
    return np.bincount(bins, minlength=_BINS).astype(np.float64)
