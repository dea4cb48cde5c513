"""The pixels of a score's image files, decoded when needed and resampled a piece at a time."""

import logging
import math
import tempfile
import threading
import zlib
from typing import NamedTuple, Protocol

import numpy as np
from PIL import Image

from scoresync.formats.findings import ScoreError
from scoresync.formats.images import decode_bands, decode_image, draw_vector, image_size, is_vector
from scoresync.formats.score_files import Files
from scoresync.paint.cache import Cache
from scoresync.paint.edges import cut_to, with_edges_extended
from scoresync.scene import nodes
from scoresync.scene.colours import night_pixels

logger = logging.getLogger("scoresync")

_DECODED_BYTES = 40 * 2**20
_MOST_PIXELS_IN_MEMORY = 24_000_000
_SLAB_WIDTH = 1024
_MOST_STEP, _MUCH_ENLARGED = 8, 0.6
_SIZES_KEPT = 20_000
# Drawn this much finer than the screen, a vector image survives being resampled.
_VECTOR_OVERSAMPLING = 1.4
_FILTER, _FILTER_REACH = Image.Resampling.BICUBIC, 3
_DAMAGED = (255, 220, 220)

_Box = tuple[int, int, int, int]


class _Source(Protocol):
    @property
    def size(self) -> tuple[int, int]: ...

    def crop(self, box: _Box) -> Image.Image: ...


class _Form(NamedTuple):
    """`zoom` is for an image that can be drawn at any size."""

    zoom: float = 0.0
    shrink: tuple[int, int] = (1, 1)


class _Spilled:
    """A very large image, kept in a temporary file as slabs that can be read back singly."""

    def __init__(self, files: Files, name: str) -> None:
        self.size = image_size(files, name)
        self._file, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115
        self._slabs: dict[int, list[tuple[int, int, tuple[int, int], int]]] = {}
        top = 0
        for band in decode_bands(files, name):
            self._mode = band.mode
            for left in range(0, band.width, _SLAB_WIDTH):
                slab = band.crop((left, 0, min(left + _SLAB_WIDTH, band.width), band.height))
                data = zlib.compress(slab.tobytes(), 1)
                where = (self._file.tell(), len(data), slab.size, top)
                self._slabs.setdefault(left, []).append(where)
                self._file.write(data)
            top += band.height

    def crop(self, box: _Box) -> Image.Image:
        left, top, right, bottom = box
        piece = Image.new(self._mode, (right - left, bottom - top))
        for x in range(left - left % _SLAB_WIDTH, right, _SLAB_WIDTH):
            for offset, length, size, y in self._slabs[x]:
                with self._lock:
                    self._file.seek(offset)
                    data = self._file.read(length)
                slab = Image.frombytes(self._mode, size, zlib.decompress(data))
                piece.paste(slab, (x - left, y - top))
        return piece


class Pictures:
    """With `strict`, a damaged file raises ScoreError; without, it is logged and shown pink."""

    def __init__(self, files: Files, *, strict: bool = True) -> None:
        self._files, self._strict = files, strict
        self._decoded = Cache[_Source](_DECODED_BYTES, _bytes_of, keep=3)
        self._sizes = Cache[tuple[int, int, bool]](_SIZES_KEPT, lambda _: 1)

    def size(self, name: str) -> tuple[int, int]:
        return self._measure(self._files, name)[:2]

    def piece(
        self, node: nodes.Image, left: float, top: float, size: tuple[int, int], *, dark: bool
    ) -> Image.Image:
        """`size` pixels of the node as it is scaled, from (`left`, `top`) within it.

        Pieces join without a seam. Beyond the node's edge lies its backdrop, or nothing.
        """
        files = Files.lone(node.files[0], node.data) if node.data else self._files
        file_width, height, is_drawn = self._measure(files, node.files[0])
        wanted = (node.width / len(node.files) / file_width, node.height / height)
        form = _Form()
        if is_drawn:
            form = _Form(2 ** (math.ceil(2 * math.log2(max(wanted) * _VECTOR_OVERSAMPLING)) / 2))
            file_width, height = self._source(files, node.files[0], form).size
        if len(node.files) == 1:
            across, down = _shrinkage(file_width / node.width), _shrinkage(height / node.height)
            form = form._replace(shrink=(across, down))
            file_width, height = -(-file_width // across), -(-height // down)
        x_step, y_step = file_width * len(node.files) / node.width, height / node.height
        box = (left * x_step, top * y_step, (left + size[0]) * x_step, (top + size[1]) * y_step)
        x_margin, y_margin = (math.ceil(_FILTER_REACH * max(s, 1)) for s in (x_step, y_step))
        x0, y0 = math.floor(box[0]) - x_margin, math.floor(box[1]) - y_margin
        x1, y1 = math.ceil(box[2]) + x_margin, math.ceil(box[3]) + y_margin
        mode, ground = ("RGB", node.backdrop) if node.backdrop else ("RGBA", (0, 0, 0, 0))
        region = Image.new(mode, (x1 - x0, y1 - y0), ground)
        first, last = max(x0 // file_width, 0), min((x1 - 1) // file_width, len(node.files) - 1)
        for index in range(first, last + 1):
            source, start = self._source(files, node.files[index], form), index * file_width
            within = (max(x0 - start, 0), max(y0, 0))
            beyond = (min(x1 - start, source.size[0]), min(y1, source.size[1]))
            if within[0] < beyond[0] and within[1] < beyond[1]:
                part = source.crop((*within, *beyond))
                mask = part if part.mode == "RGBA" and node.backdrop else None
                region.paste(part, (start + within[0] - x0, within[1] - y0), mask)
        shifted = (box[0] - x0, box[1] - y0, box[2] - x0, box[3] - y0)
        inside = (-x0, -y0, file_width * len(node.files) - x0, height - y0)
        if min(x_step, y_step) < _MUCH_ENLARGED:
            edges = (-left, -top, node.width - left, node.height - top)
            piece = cut_to(
                with_edges_extended(region, inside).resize(size, _FILTER, shifted), edges, ground
            )
        else:
            piece = region.resize(size, _FILTER, shifted)
        return Image.fromarray(night_pixels(np.asarray(piece))) if dark else piece

    def _measure(self, files: Files, name: str) -> tuple[int, int, bool]:
        """Width, height, and whether it can be drawn at any size."""

        def measure() -> tuple[int, int, bool]:
            try:
                return *image_size(files, name), is_vector(files, name)
            except ScoreError:
                if self._strict:
                    raise
                return 512, 512, False

        return self._sizes.get(name, measure)

    def _source(self, files: Files, name: str, form: _Form) -> _Source:
        def make() -> _Source:
            if form.shrink == (1, 1):
                return self._decode(files, name, form.zoom)
            return _shrunk(self._source(files, name, _Form(form.zoom)), *form.shrink)

        return self._decoded.get((name, form), make)

    def _decode(self, files: Files, name: str, zoom: float) -> _Source:
        width, height, _ = self._measure(files, name)
        try:
            if zoom:
                return draw_vector(files, name, zoom)
            if width * height > _MOST_PIXELS_IN_MEMORY:
                return _Spilled(files, name)
            return decode_image(files, name)
        except (ScoreError, OSError) as error:
            if self._strict:
                raise
            logger.warning("%s", error)
            return Image.new("RGB", (min(width, 8192), min(height, 512)), _DAMAGED)


def _shrinkage(step: float) -> int:
    """A tile's margins grow with the step, so a much reduced image is first shrunk as a whole."""
    return int(2 ** max(math.ceil(math.log2(step / _MOST_STEP)), 0))


def _shrunk(source: _Source, across: int, down: int) -> Image.Image:
    (width, height), stride = source.size, max(across, _SLAB_WIDTH)
    small = Image.new(source.crop((0, 0, 1, 1)).mode, (-(-width // across), -(-height // down)))
    for left in range(0, width, stride):
        slab = source.crop((left, 0, min(left + stride, width), height))
        small.paste(slab.reduce((across, down)), (left // across, 0))
    return small


def _bytes_of(source: _Source) -> int:
    if isinstance(source, Image.Image):
        return source.width * source.height * (1 if source.mode == "L" else 4)
    return 2**20
