"""Finds the five-line staves of a sheet, and draws each out straight at one size."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from scoresync.bar_finding.sheet import Darkness

SPACE = 12
"""Pixels from one staff line to the next, in a band."""
TOP, BOTTOM = 6 * SPACE, 10 * SPACE
"""The rows of a band at which the outer lines lie."""
MARGIN = 5 * SPACE
"""Columns of a band before the staff begins."""
_BAND_ROWS = 12 * SPACE
_LEAST_SPACE, _MOST_SPACE = 5, 60
_STRIP_SPACES, _LEAST_STRIPS = 4, 4


class Staff(NamedTuple):
    """`top` is the height of its top line at each of `xs`, since a scan's staves bend."""

    left: float
    right: float
    space: float
    xs: NDArray[np.float64]
    top: NDArray[np.float64]

    def top_at(self, x: float) -> float:
        return float(np.interp(x, self.xs, self.top))

    def x_of(self, column: float) -> float:
        return self.left + (column - MARGIN) * self.space / SPACE

    def column_of(self, x: float) -> float:
        return MARGIN + (x - self.left) * SPACE / self.space

    def band(self, darkness: Darkness) -> Darkness:
        """In strips, each from where the staff lies there."""
        scale, width = self.space / SPACE, round(self.column_of(self.right)) + 2 * SPACE
        first = max(int(self.top.min() - TOP * scale) - 1, 0)
        rows = darkness[first : int(self.top.max() + (_BAND_ROWS - TOP) * scale) + 2]
        mesh = []
        for left, right in pairwise([*range(0, width, _STRIP_SPACES * SPACE), width]):
            x0, x1 = self.x_of(left - 0.5) + 0.5, self.x_of(right - 0.5) + 0.5
            y0, y1 = (self.top_at(x) - first - (TOP + 0.5) * scale + 0.5 for x in (x0, x1))
            down = _BAND_ROWS * scale
            quad = x0, y0, x0, y0 + down, x1, y1 + down, x1, y1
            mesh.append(((left, 0, right, _BAND_ROWS), quad))
        band = Image.fromarray(rows).transform(
            (width, _BAND_ROWS), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR
        )
        return np.asarray(band)


def find_staves(darkness: Darkness) -> list[Staff]:
    """From the top down. A soloist's small staff may stand among larger ones."""
    staves: list[Staff] = []
    for space in _spaces(darkness):
        for staff in _staves_of_size(darkness, space):
            if not any(_overlap(staff, other) for other in staves):
                staves.append(staff)
    return sorted(staves, key=lambda staff: staff.top.mean())


def _spaces(darkness: Darkness) -> list[float]:
    """The commonest distances from one line's upper edge to the next's, four times in a row."""
    ink = darkness[:, ::8].T > 0.3
    edges = np.flatnonzero(ink[:, 1:] & ~ink[:, :-1])
    if len(edges) < 100:
        return []
    gaps = np.lib.stride_tricks.sliding_window_view(np.diff(edges), 4)
    is_even = (
        (np.ptp(gaps, axis=1) <= 2) & (gaps[:, 0] >= _LEAST_SPACE) & (gaps[:, 0] < _MOST_SPACE)
    )
    found, spaces, total = gaps[is_even].mean(axis=1), list[float](), is_even.sum()
    while len(found) > max(total / 12, 20) and len(spaces) < 3:
        commonest = np.bincount(np.rint(found * 4).astype(int)).argmax() / 4
        is_near = abs(found - commonest) <= max(0.07 * commonest, 0.6)
        spaces += [float(found[is_near].mean())] * bool(is_near.sum() > total / 12)
        found = found[~is_near]
    return spaces


def _staves_of_size(darkness: Darkness, space: float) -> list[Staff]:
    width = round(_STRIP_SPACES * space)
    fit = _fit_of_staff(darkness, space, width)
    if fit.shape[1] < _LEAST_STRIPS:
        return []
    usual = float(np.quantile(fit.max(axis=0), 0.7))
    total = _widened(fit, round(space / 4)).sum(axis=1) + 0.1 * fit.sum(axis=1)
    staves = []
    while total.max() > max(_LEAST_STRIPS * 0.5 * usual, 0.2):
        row = int(total.argmax())
        total[max(row - round(5 * space), 0) : row + round(5 * space)] = 0
        strips, rows = _followed(fit, row, space, 0.3 * usual)
        if len(strips) >= _LEAST_STRIPS:
            staves += _with_ends(darkness, space, (strips + 0.5) * width, rows)
    return staves


def _fit_of_staff(darkness: Darkness, space: float, width: int) -> Darkness:
    """For each row and each strip of that width: how well a staff's top line could lie there."""
    height, count = len(darkness), darkness.shape[1] // width
    strips = darkness[:, : count * width].reshape(height, count, width).mean(axis=2)
    lines, reach = _widened(strips, 1), round(4 * space) + 1

    def below(rows: Darkness, spaces: float) -> Darkness:
        return rows[round(spaces * space) :][: max(height - reach, 0)]

    faintest = np.min([below(lines, line) for line in range(5)], axis=0)
    clearest = np.min([below(strips, line + 0.5) for line in range(4)], axis=0)
    fit: Darkness = (faintest - clearest).clip(0)
    return fit


def _widened(rows: Darkness, by: int) -> Darkness:
    widened: Darkness = np.max([np.roll(rows, n, axis=0) for n in range(-by, by + 1)], axis=0)
    return widened


def _followed(
    fit: Darkness, row: int, space: float, least: float
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The strips in which the staff shows, and its height in each."""
    reach, found = max(round(space / 3), 2), dict[int, float]()
    start = int(fit[row].argmax())
    for strips in (range(start, fit.shape[1]), range(start, -1, -1)):
        at = row
        for strip in strips:
            first = max(at - reach, 0)
            window = fit[first : at + reach + 1, strip]
            if window.max() > least:
                weights = (window - 0.7 * window.max()).clip(0)
                found[strip] = first + float(weights @ np.arange(len(window)) / weights.sum())
                at = round(0.5 * at + 0.5 * found[strip])
    order = sorted(found)
    rows = np.array([found[strip] for strip in order])
    smooth = [np.median(rows[max(n - 2, 0) : n + 3]) for n in range(len(rows))]
    return np.array(order, np.int64), np.array(smooth)


def _with_ends(
    darkness: Darkness, space: float, xs: NDArray[np.float64], top: NDArray[np.float64]
) -> list[Staff]:
    """It may be two, where a coda stands apart on the same line."""
    columns = np.arange(darkness.shape[1])
    ys = np.interp(columns, xs, top) + space * np.arange(5)[:, None]
    rows = np.rint(ys).astype(int).clip(1, len(darkness) - 2)
    lines = np.max([darkness[rows + shift, columns] for shift in (-1, 0, 1)], axis=0)
    usual = np.median(lines[:, round(xs[0]) : round(xs[-1])])
    present = np.flatnonzero((lines > 0.4 * usual).sum(axis=0) >= 4)
    runs = np.split(present, np.flatnonzero(np.diff(present) > 0.3 * space) + 1)
    # A brace or a name may lie just before it; a worn line has gaps.
    runs = [run for run in runs if len(run) > 1.5 * space]
    staves: list[Staff] = []
    for run in runs:
        if staves and run[0] - staves[-1].right < 2 * space:
            staves[-1] = staves[-1]._replace(right=float(run[-1]))
        else:
            staves.append(Staff(float(run[0]), float(run[-1]), space, xs, top))
    between = darkness[(rows[:4] + rows[1:]) // 2, columns].min(axis=0)

    def is_staff(staff: Staff) -> bool:
        """A photograph has lines here and there, but no clear paper between them."""
        is_clear = np.median(between[int(staff.left) : int(staff.right)]) < 0.2 * usual
        return bool(is_clear and ((staff.left < xs) & (xs < staff.right)).sum() >= 3)

    return list(filter(is_staff, staves))


def _overlap(one: Staff, other: Staff) -> bool:
    is_beside = one.right < other.left or other.right < one.left
    return not is_beside and abs(one.top.mean() - other.top.mean()) < 4.5 * other.space
