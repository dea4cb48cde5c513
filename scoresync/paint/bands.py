"""Bands, which are new in every frame and so are painted straight on the screen."""

import numpy as np
import pygame
from numpy.typing import NDArray

from scoresync.paint.fills import FURTHEST, pixels_of
from scoresync.scene.frame import Frame
from scoresync.scene.nodes import Band, Colour
from scoresync.scene.shapes import corners_of

_MOST_BLENDED = 30_000
_NUMBERS = np.arange(_MOST_BLENDED, dtype=np.float32)
_LANES = np.uint32(0x00FF00FF)

_Values = NDArray[np.float64]


def draw_band(
    surface: pygame.Surface, band: Band, frame: Frame, colour: Colour, opacity: float
) -> None:
    (cos, sin), (across, down) = frame.axes(), corners_of(band).T
    xs, ys = across * cos - down * sin + frame.x, across * sin + down * cos + frame.y
    is_plain = not (frame.rotation or band.stroke) and surface.get_bytesize() == 4
    if not (is_plain and _blend_columns(surface, xs, ys, colour, opacity)):
        width = min(max(round(band.stroke * frame.scale), 1), 200) if band.stroke else 0
        _draw_polygon(surface, xs - 0.5, ys - 0.5, colour, opacity, width)


def _blend_columns(
    surface: pygame.Surface, xs: _Values, ys: _Values, colour: Colour, opacity: float
) -> bool:
    """Touches only the pixels that it covers. False if they are too many for that to be quick."""
    clip, half = surface.get_clip(), len(xs) // 2
    left, right = max(round(xs[0]), clip.left), min(round(xs[half - 1]), clip.right)
    if left >= right:
        return True
    borders, edges = (
        np.arange(left, right + 1, dtype=float),
        np.empty((2, right + 1 - left), np.float32),
    )
    edges[0], edges[1] = (
        np.interp(borders, xs[:half], e) for e in (ys[:half], ys[: half - 1 : -1])
    )
    # A steep edge takes several rows to cross its column.
    ramps = np.maximum(np.abs(edges[:, 1:] - edges[:, :-1]), 1)
    starts = (edges[:, 1:] + edges[:, :-1] - ramps + 1) / 2
    first = np.minimum(np.maximum(starts[0], clip.top), clip.bottom).astype(np.intp)
    counts = (
        np.minimum(np.maximum(starts[1] + ramps[1], first), clip.bottom).astype(np.intp) - first
    )
    ends = counts.cumsum()
    if ends[-1] > _MOST_BLENDED:
        return False
    # The pixels are numbered column by column. `beyond` is how much of each lies below an edge.
    shifts = first - ends + counts
    beyond = (shifts + 1 - starts).astype(np.float32).repeat(counts, 1)
    beyond += _NUMBERS[: ends[-1]]
    beyond *= (np.float32(256 * opacity) / ramps).repeat(counts, 1)
    upper, lower = beyond.clip(0, np.float32(256 * opacity), out=beyond)
    share = np.maximum(upper - lower, 0).astype(np.int32).view(np.uint32)
    pitch = surface.get_pitch() // 4
    places = (shifts * pitch + np.arange(left, right)).repeat(counts)
    places += np.arange(0, ends[-1] * pitch, pitch)
    pixels = np.asarray(surface.get_view("0")).view(np.uint32)
    old, rest, ink = pixels.take(places), 256 - share, np.uint32(surface.map_rgb(colour) % 2**32)
    low = ((old & _LANES) * rest + (ink & _LANES) * share) >> 8 & _LANES
    pixels[places] = low | ((old >> 8 & _LANES) * rest + (ink >> 8 & _LANES) * share) & ~_LANES
    return True


def _draw_polygon(
    surface: pygame.Surface, xs: _Values, ys: _Values, colour: Colour, opacity: float, width: int
) -> None:
    """About half a pixel too fat. With no `width` it is filled."""
    xs, ys = xs.clip(-FURTHEST, FURTHEST), ys.clip(-FURTHEST, FURTHEST)
    area = pixels_of((xs.min(), ys.min(), xs.max(), ys.max())).inflate(width + 4, width + 4)
    area = area.clip(surface.get_clip())
    if not (area.width and area.height):
        return
    layer = surface.subsurface(area) if opacity >= 1 else surface.subsurface(area).copy()
    corners = list(zip((xs - area.x).tolist(), (ys - area.y).tolist(), strict=True))
    if width != 1:
        pygame.draw.polygon(layer, colour, corners, width)
    pygame.draw.aalines(layer, colour, True, corners)
    if opacity < 1:
        layer.set_alpha(round(opacity * 255))
        surface.blit(layer, area)
