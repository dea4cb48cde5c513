"""Where the music lies on a page, found from its pixels. Places run from 0 to 1 across the page."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scoresync.formats.images import decode_image, draw_vector, grey_on_white, is_vector
from scoresync.formats.score_files import Files
from scoresync.renderer.layout import Picture
from scoresync.scene.nodes import Bounds

_ROWS = 1000
# Against the paper's own shade: a staff line that has been shrunk is only a light grey.
_CONTRAST = 40
_STAFF_SHARE, _WIDE_SHARE = 0.3, 0.5


class Band(NamedTuple):
    """Rows that all have ink, with none in the rows next to them."""

    box: Bounds
    longest_row: float


def bands_of(files: Files, page: Picture) -> list[Band]:
    if is_vector(files, page.file):
        image = draw_vector(files, page.file, _ROWS / page.height)
    else:
        image = decode_image(files, page.file)
    image = image.reduce(max(min(image.height // _ROWS, image.width), 1))
    levels = np.asarray(grey_on_white(image), np.int16)
    ink = np.abs(levels - int(np.median(levels[::4, ::4]))) > _CONTRAST
    # A scan often has a dark edge, which would join everything into one band.
    ink[:, ink.mean(axis=0) > 0.97] = False
    height, width = ink.shape
    counts = ink.sum(axis=1)
    (rows,) = counts.nonzero()
    bands = []
    for run in np.split(rows, (np.diff(rows) > 1).nonzero()[0] + 1) if len(rows) else ():
        top, bottom = int(run[0]), int(run[-1]) + 1
        columns = np.flatnonzero(ink[top:bottom].any(axis=0))
        if counts[top:bottom].sum() > 12:  # less is a speck of dust
            box = (
                int(columns[0]) / width,
                top / height,
                int(columns[-1] + 1) / width,
                bottom / height,
            )
            bands.append(Band(box, int(counts[top:bottom].max()) / width))
    return bands


def systems_in(bands: list[Band], count: int) -> list[Bounds]:
    """Staves, or failing that whatever is wide, joined across the narrowest gaps. Maybe too few."""
    boxes = [band.box for band in bands if band.longest_row > _STAFF_SHARE]
    if len(boxes) < count:
        wide = [band.box for band in bands if band.box[2] - band.box[0] > _WIDE_SHARE]
        boxes = max(boxes, wide, key=len)
    while len(boxes) > count:
        n = min(range(len(boxes) - 1), key=lambda n: boxes[n + 1][1] - boxes[n][3])
        upper, lower = boxes[n : n + 2]
        boxes[n : n + 2] = [(min(upper[0], lower[0]), upper[1], max(upper[2], lower[2]), lower[3])]
    return boxes


def gap_near(bands: list[Band], aim: float, least: float, most: float) -> float | None:
    """The middle of a blank strip between `least` and `most`: a wide one, near to `aim`."""
    edges = [(0.0, 0.0), *((band.box[1], band.box[3]) for band in bands), (1.0, 1.0)]
    best, best_worth = None, -1.0
    for (_, top), (bottom, _) in pairwise(edges):
        if top < most and bottom > least:
            place = min(max((top + bottom) / 2, least), most)
            worth = min(bottom - top, 0.06) - 0.06 * abs(place - aim)
            if worth > best_worth:
                best, best_worth = place, worth
    return best
