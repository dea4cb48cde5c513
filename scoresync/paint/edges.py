"""Keeps the edge of an enlarged image sharp, where resampling alone would let it fade out."""

import numpy as np
from PIL import Image, ImageChops

from scoresync.scene.nodes import Bounds


def with_edges_extended(region: Image.Image, inside: tuple[int, int, int, int]) -> Image.Image:
    rows, columns = (
        np.arange(length).clip(first, beyond - 1).clip(0, length - 1)
        for length, first, beyond in ((region.height, *inside[1::2]), (region.width, *inside[::2]))
    )
    return Image.fromarray(np.asarray(region)[rows][:, columns])


def cut_to(piece: Image.Image, box: Bounds, ground: tuple[int, ...]) -> Image.Image:
    down, across = (
        (np.minimum(pixels + 1, end) - np.maximum(pixels, start)).clip(0, 1).astype(np.float32)
        for pixels, start, end in (
            (np.arange(piece.height, dtype=float), *box[1::2]),
            (np.arange(piece.width, dtype=float), *box[::2]),
        )
    )
    if down.min() == across.min() == 1:
        return piece
    cover = Image.fromarray((np.outer(down * 255, across) + 0.5).astype(np.uint8))
    if piece.mode == "RGBA":
        piece.putalpha(ImageChops.multiply(piece.getchannel("A"), cover))
        return piece
    return Image.composite(piece, Image.new("RGB", piece.size, ground), cover)
