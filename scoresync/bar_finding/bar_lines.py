"""The upright lines of one staff's band, and how like a bar line each is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scoresync.bar_finding.sheet import Darkness
from scoresync.bar_finding.staves import BOTTOM, MARGIN, SPACE, TOP

Ink = NDArray[np.bool_]

_BESIDE, _LEAST_BELIEF = 8, 0.05
_THICKEST_TIE = 4
_CLEF_COLUMNS = MARGIN + 3.5 * SPACE
_MIDDLE = (TOP + BOTTOM) // 2


class Line(NamedTuple):
    """One or several close together, such as a repeat sign's. `belief` runs from 0 to 1."""

    left: float
    right: float
    belief: float
    is_double: bool = False
    is_heavy: bool = False
    closes_repeat: bool = False
    opens_repeat: bool = False


class _Symbols(NamedTuple):
    """The ink without the staff lines; and that with hollow heads filled."""

    plain: Ink
    filled: Ink


def runs_in(flags: Ink) -> list[tuple[int, int]]:
    """Each with its start, and the index after its end."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], flags, [0])).astype(np.int8)))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def find_lines(band: Darkness, *, goes_up: bool, goes_down: bool) -> list[Line]:
    """Bar lines may go on to the staff above or below, if there is one in the system."""
    ink = band > 0.45
    faint = band > 0.25
    symbols = _Symbols(_without_staff_lines(ink), _without_staff_lines(_filled(ink)))
    leaning = faint | np.roll(faint, 1, axis=1) | np.roll(faint, -1, axis=1)
    staff_rows = slice(TOP + 1, BOTTOM)
    is_upright = (leaning[staff_rows].mean(axis=0) > 0.9) & (faint[staff_rows].mean(axis=0) > 0.7)
    strokes = [
        (left, right, _belief(symbols, leaning, left, right, (goes_up, goes_down)))
        for left, right in runs_in(is_upright)
        if left > _CLEF_COLUMNS and right - left <= 1.2 * SPACE
    ]
    lines, end = list[Line](), band.shape[1] - 2.5 * SPACE
    for left, right, belief in strokes:
        is_heavy = band[staff_rows, left:right].mean(axis=0).sum() > 0.36 * SPACE
        line = Line(left, right, belief, is_heavy=bool(is_heavy))
        if lines and left - lines[-1].right < 0.9 * SPACE:
            last = lines.pop()
            if min(belief, last.belief) > 0.4:
                line = Line(
                    last.left, right, max(belief, last.belief), True, is_heavy or last.is_heavy
                )
            elif last.belief > belief:
                line = last
        lines.append(line)
    return [
        _with_dots(ink, line) for line in lines if line.belief > _LEAST_BELIEF or line.right > end
    ]


def _filled(ink: Ink) -> Ink:
    """Every upright gap of up to 6 pixels, which is less than a staff's space."""
    filled = ink.copy()
    for by in (1, 2, 3):
        filled[by:] |= filled[:-by]
    for by in (1, 2, 3):
        filled[:-by] &= filled[by:]
    return filled


def _without_staff_lines(ink: Ink) -> Ink:
    """What crosses a line, or lies on it, stays."""
    symbols = ink.copy()
    for line in range(TOP - SPACE, BOTTOM + SPACE + 1, SPACE):
        symbols[line - 2 : line + 3] &= ink[line - 3] | ink[line + 3]
    return symbols


def _belief(
    symbols: _Symbols, leaning: Ink, left: int, right: int, goes_on: tuple[bool, bool]
) -> float:
    """A stem has a head or a beam at its side, and seldom ends just at both outer lines."""
    column = leaning[:, left:right].sum(axis=1) > 0
    belief = min(1.0, float(column[TOP + 1 : BOTTOM].mean() - 0.86) / 0.1)
    is_crossed = symbols.filled[:, left - 5] & symbols.filled[:, right + 4]
    for beyond, may in zip((slice(TOP, 0, -1), slice(BOTTOM, None)), goes_on, strict=True):
        length = int(np.argmin(np.append(column[beyond], False)))
        overhang = (length - int(is_crossed[beyond][3:length].sum())) / SPACE
        if not (may and overhang > 1.9):
            belief *= float(np.interp(overhang, (0.4, 0.75, 1.3), (1, 0.45, 0.12)))
    if belief < _LEAST_BELIEF:
        return belief
    # A meter's figures have ink close by on both sides, in most rows.
    near = (
        symbols.plain[TOP:BOTTOM, left - 6 : left - 1],
        symbols.plain[TOP:BOTTOM, right + 1 : right + 6],
    )
    belief *= float(
        np.interp(min(side.any(axis=1).mean() for side in near), (0.35, 0.55), (1, 0.2))
    )
    head = max(_head_at(symbols, column, left, right, at_top=end) for end in (True, False))
    return belief * float(np.interp(head, (12, 26, 45), (1, 0.25, 0.04)))


def _head_at(symbols: _Symbols, column: Ink, left: int, right: int, *, at_top: bool) -> int:
    """The ink that hangs to the right of its top, or the left of its foot, and does not cross."""
    rows = slice(TOP - SPACE, TOP + 16) if at_top else slice(BOTTOM - 15, BOTTOM + SPACE + 1)

    def sides(ink: Ink) -> tuple[Ink, Ink]:
        before, after = ink[rows, left - _BESIDE : left][:, ::-1], ink[rows, right:][:, :_BESIDE]
        return (after, before) if at_top else (before, after)

    own, other = (_joined_ink(side, column[rows]) for side in sides(symbols.filled))
    lopsided = int((own - _spread(other)).clip(0).sum())
    if 12 < lopsided < 60:
        own_side, other_side = sides(symbols.plain)
        own, other = _joined_ink(own_side, column[rows]), _joined_ink(other_side, column[rows])
        # A tie that runs into a staff line looks like a hollow head, but has no wall at the stem.
        is_thin = own_side[:, :2].sum(axis=0).max() <= _THICKEST_TIE
        if is_thin or (other.sum() >= 8 and own.sum() < 2.2 * other.sum() + 6):
            return min(lopsided, int(own.sum() - other.sum()), 17)
    return lopsided


def _joined_ink(side: Ink, stroke: Ink) -> NDArray[np.int64]:
    """In each row, the pixels that are joined to the stroke. The nearest may be its own blur."""
    reached, counts = stroke, np.zeros(len(stroke), np.int64)
    for distance, column in enumerate(side.T):
        wider = reached.copy()
        wider[1:] |= reached[:-1]
        wider[:-1] |= reached[1:]
        reached = wider & column if distance else wider
        if not reached.any():
            break
        counts += reached * (distance > 0)
    return counts


def _spread(counts: NDArray[np.int64]) -> NDArray[np.int64]:
    spread = counts.copy()
    for by in (1, 2):
        np.maximum(spread[by:], spread[:-by], out=spread[by:])
        np.maximum(spread[:-by], spread[by:], out=spread[:-by])
    return spread


def _with_dots(ink: Ink, line: Line) -> Line:
    def has_dots(start: float) -> bool:
        columns = slice(round(start), round(start + 0.9 * SPACE))
        shares = [
            ink[row - 1 : row + 2, columns].all(axis=0).sum()
            for row in (_MIDDLE + SPACE * half // 2 for half in (-3, -1, 1, 3))
        ]
        return bool(min(shares[1:3]) >= 2 and shares[0] + shares[3] <= 1)

    if not (line.is_double or line.is_heavy):
        return line
    closes, opens = has_dots(line.left - 1.05 * SPACE), has_dots(line.right + 0.15 * SPACE)
    return line._replace(closes_repeat=closes, opens_repeat=opens)
