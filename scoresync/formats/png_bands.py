"""Decodes a PNG a band of rows at a time, so that a huge one never lies in memory whole.

Pillow cannot. But a row depends only on the row above it, so each band is handed to Pillow as a
small PNG of its own, with the previous band's last row, unfiltered, on top.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import IO

from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
_BAND_BYTES = 4 * 2**20
_READ_BYTES = 2**16


def can_band(head: bytes) -> bool:
    """From a file's first 29 bytes: a PNG of 8 bits a channel that is not interlaced."""
    return head.startswith(_SIGNATURE) and len(head) >= 29 and head[24] == 8 and head[28] == 0


def png_bands(stream: IO[bytes]) -> Iterator[Image.Image]:
    head = stream.read(33)
    width, height, _, colour_type = struct.unpack(">IIBB", head[16:26])
    row_bytes = 1 + width * _CHANNELS[colour_type]
    extras: list[bytes] = []
    compressed, inflater = _image_data(stream, extras), zlib.decompressobj()
    above = bytes(row_bytes)
    band_rows = max(_BAND_BYTES // row_bytes, 1)
    for top in range(0, height, band_rows):
        rows = min(band_rows, height - top)
        raw = bytearray(above)
        while wanted := (rows + 1) * row_bytes - len(raw):
            data = inflater.unconsumed_tail or next(compressed, b"")
            inflated = inflater.decompress(data, wanted)
            if not data and not inflated:
                raise ValueError("the file is cut short")
            raw += inflated
        header = _chunk(b"IHDR", struct.pack(">II", width, rows + 1) + head[24:29])
        body = _chunk(b"IDAT", zlib.compress(raw, 0)) + _chunk(b"IEND", b"")
        band = Image.open(io.BytesIO(_SIGNATURE + header + b"".join(extras) + body))
        above = b"\0" + band.crop((0, rows, width, rows + 1)).tobytes()
        yield band.crop((0, 1, width, rows + 1))


def _image_data(stream: IO[bytes], extras: list[bytes]) -> Iterator[bytes]:
    """The compressed rows in small pieces. The palette and its transparency go to `extras`."""
    while len(start := stream.read(8)) == 8:
        left, kind = struct.unpack(">I4s", start)
        while left and (data := stream.read(min(left, _READ_BYTES))):
            left -= len(data)
            if kind == b"IDAT":
                yield data
            elif kind in (b"PLTE", b"tRNS") and len(extras) < 2:
                extras.append(_chunk(kind, data))
        stream.read(4)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
