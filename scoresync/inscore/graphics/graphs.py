"""A graph's bands, drawn from its signal."""

import colorsys
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scoresync.inscore.language.calls import Misfit
from scoresync.inscore.model import signals
from scoresync.inscore.model.objects import Look
from scoresync.inscore.model.score_state import ScoreState
from scoresync.inscore.model.signals import Frames
from scoresync.scene.nodes import Band, Colour, Node

_MOST_COLUMNS, _MOST_COLOURS = 400, 64
_THINNEST = 0.8
_ZERO = np.zeros(1, np.float32)


class Strip(NamedTuple):
    """Where a stretch of the graph goes: from shares of its width to pixels."""

    shares: tuple[float, ...]
    xs: tuple[float, ...]
    top: float
    bottom: float


def bands_of(state: ScoreState, address: str, look: Look, strips: Sequence[Strip]) -> list[Node]:
    name = str(look.given[0])
    try:
        parts = signals.components(state, signals.holder_of(state, address, name), name)
    except Misfit:
        return []
    size = max(map(len, parts))
    parts = [_aligned(part, size) for part in parts] + [_ZERO] * (-len(parts) % 6)
    groups = (parts[n : n + 6] for n in range(0, len(parts), 6))
    return [node for group in groups for s in strips for node in _band(group, size, s, look)]


def _aligned(frames: Frames, size: int) -> Frames:
    """A shorter signal has only the latest frames."""
    return frames if len(frames) in (1, size) else np.pad(frames, (size - len(frames), 0), "edge")


def _band(group: list[Frames], size: int, strip: Strip, look: Look) -> Iterator[Node]:
    first, last = strip.shares[0] * size, strip.shares[-1] * size
    left, width, height = strip.xs[0], strip.xs[-1] - strip.xs[0], strip.bottom - strip.top
    if not (first < last and width > 0 and height > 0):
        return
    frames, xs = _columns(strip, size)
    y, thickness = group[0].repeat(size // len(group[0])), group[1]
    half = np.maximum(np.abs(thickness) / 2, _THINNEST / max(height, _THINNEST))
    uppers, lowers = y + half, y - half
    if last - first > _MOST_COLUMNS:  # each column reaches as far as any of its frames
        end = frames[-1] + 1
        uppers, lowers = (
            np.maximum.reduceat(uppers[:end], frames),
            np.minimum.reduceat(lowers[:end], frames),
        )
    else:
        uppers, lowers = uppers[frames], lowers[frames]
    corners = np.empty((2, len(xs), 2), "<u2")
    corners[..., 0] = xs
    corners[..., 1] = np.minimum(np.maximum(1 - np.array((uppers, lowers)), 0), 2) * 32767.5
    tops, bottoms = corners

    def piece(start: int, end: int, colour: Colour, opacity: float, stroke: float = 0.0) -> Node:
        return Band(
            x=left,
            y=strip.top,
            width=width,
            height=height,
            corners=tops[start : end + 1].tobytes() + bottoms[start : end + 1][::-1].tobytes(),
            colour=colour,
            opacity=opacity * look.colour[3] / 255,
            stroke=stroke,
        )

    for start, end, (hue, saturation, brightness, alpha) in _colour_runs(group[2:], frames):
        shares = colorsys.hsv_to_rgb(hue / 2 % 1, (saturation + 1) / 2, (brightness + 1) / 2)
        red, green, blue = (round(255 * share) for share in shares)
        yield piece(start, end, (red, green, blue), (alpha + 1) / 2)
    if look.pen:
        yield piece(0, len(xs) - 1, look.pen_colour[:3], look.pen_colour[3] / 255, look.pen)


@lru_cache(maxsize=256)
def _columns(strip: Strip, size: int) -> tuple[NDArray[np.int_], NDArray[np.uint16]]:
    """The frame that each starts with, and where it lies in the strip's box."""
    first, last = strip.shares[0] * size, strip.shares[-1] * size
    step = max(math.ceil((last - first) / _MOST_COLUMNS), 1)
    places = np.concatenate(([first], np.arange(int(first) + 1, last - 1e-9, step), [last]))
    xs = (np.interp(places / size, strip.shares, strip.xs) - strip.xs[0]) / (
        strip.xs[-1] - strip.xs[0]
    )
    return np.minimum(places.astype(int), size - 1), (xs * 65535).astype(np.uint16)


def _colour_runs(
    parts: list[Frames], frames: NDArray[np.int_]
) -> Iterator[tuple[int, int, list[float]]]:
    last = len(frames) - 1
    is_plain = all(len(part) == 1 for part in parts)
    starts = range(0, last, last if is_plain else -(-last // _MOST_COLOURS))
    levels = [[min(max(float(p[frames[n] % len(p)]), -1), 1) for p in parts] for n in starts]
    changes = [n for n in range(len(starts)) if not n or levels[n] != levels[n - 1]]
    for n, following in zip(changes, [*(starts[n] for n in changes[1:]), last], strict=True):
        yield starts[n], following, levels[n]
