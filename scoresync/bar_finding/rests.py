"""The signs of a rest of several bars, in one staff's band."""

import numpy as np

from scoresync.bar_finding.bar_lines import runs_in
from scoresync.bar_finding.sheet import Darkness
from scoresync.bar_finding.staves import BOTTOM, SPACE, TOP

_MIDDLE = (TOP + BOTTOM) // 2
_SPACES = [TOP + SPACE // 2 + n * SPACE for n in range(5)]
"""The four of the staff, and the one below. A rest's number may reach into the one above."""


def long_stroke(band: Darkness, left: float, right: float) -> tuple[int, int] | None:
    """The ends of the thick stroke on the middle line, if this bar has one."""
    start = round(left)
    ink = band[:, start : round(right)] > 0.45
    for first, end in runs_in(ink[_MIDDLE - 2 : _MIDDLE + 3].sum(axis=0) == 5):
        around = ink[_SPACES, max(first - 4, 3) : min(end + 4, ink.shape[1] - SPACE)]
        if end - first >= 2.2 * SPACE and around[[0, 3, 4]].any(axis=0).sum() <= 1:
            return start + first, start + end
    return None


def empty_from(band: Darkness, left: float, right: float) -> float:
    """The column from which the bar holds nothing taller than a rest's two middle spaces."""
    start = round(left) + 3
    ink = band[_SPACES, start : round(right) - SPACE - 2] > 0.35
    taken = np.flatnonzero(ink[[0, 3, 4]].any(axis=0))
    return start + int(taken[-1]) if len(taken) > 1 else left
