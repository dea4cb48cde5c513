"""Pieces of a score's images, at the very size that a browser shows them."""

import asyncio
import hashlib
import io
import time
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.paint.cache import Cache
from scoresync.paint.pictures import Pictures
from scoresync.protocol.sync import Listing
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.nodes import Image

# static/js/tiles.js has the same three.
TILE_WIDTH, TILE_HEIGHT, GUTTER = 512, 1024, 2
MAX_WIDTH, MAX_HEIGHT = 8_000_000, 200_000
MAX_WAITING = 1024
MAX_THREADS, _KEPT_FOR_QUICK, _THREADS_FOR_AN_IMAGE = 4, 1, 2
_QUICK_SECONDS = 0.25
_CACHED_BYTES = 48 * 2**20
_IMAGES_KNOWN = 96 * 2**20


class Busy(ScoresyncError):
    """Too many tiles are waiting to be made."""


class TileRequest(NamedTuple):
    key: str
    width: int
    height: int
    column: int
    row: int
    dark: bool

    @property
    def is_sound(self) -> bool:
        return (
            0 <= self.column * TILE_WIDTH < self.width <= MAX_WIDTH
            and 0 <= self.row * TILE_HEIGHT < self.height <= MAX_HEIGHT
        )


def image_key(listing: Listing, node: Image) -> str:
    """The same on every node, so that a page keeps its tiles through a takeover."""
    about = repr((listing.digest, node.files, node.backdrop)).encode(errors="replace")
    return hashlib.sha256(about).hexdigest()[:20]


class _Known:
    def __init__(self, node: Image, pictures: Pictures) -> None:
        self.node, self.pictures = node, pictures
        self.was_quick = False


class TileCutter:
    """Only an image that has been in a scene has a key, so no other file can be asked for.

    An image's first tile decodes it, and the others could only wait. So until its tiles come
    quickly an image gets one thread, and such images never get the last.
    """

    def __init__(self) -> None:
        self._images = _no_images()
        self._made = Cache[bytes](_CACHED_BYTES, len)
        self._pictures: tuple[HostedRenderer, Pictures] | None = None
        self._worker = ThreadPoolExecutor(MAX_THREADS, "scoresync-web-tiles")
        self._waiting: dict[TileRequest, asyncio.Future[bytes | None]] = {}
        self._queue: dict[TileRequest, _Known] = {}
        self._cutting: dict[TileRequest, bool] = {}
        """Whether each was expected to be quick."""

    def offer(self, renderer: HostedRenderer, images: Mapping[str, Image]) -> None:
        """They are in a scene that is being sent."""
        if self._pictures is None or self._pictures[0] is not renderer:
            self._pictures = renderer, Pictures(renderer.score.files, strict=False)
            self._images = _no_images()
            self._drop_queue()
        for key, node in images.items():
            self._images.get(key, partial(_Known, node, self._pictures[1]))

    async def tile(self, order: TileRequest) -> bytes | None:
        """PNG or JPEG; None if there is no such tile."""
        if (made := self._made.find(order)) is not None:
            return made
        known = self._images.find(order.key)
        if known is None or not order.is_sound:
            return None
        if order not in self._waiting:
            if len(self._waiting) >= MAX_WAITING:
                raise Busy("too many tiles are waiting")
            self._waiting[order] = asyncio.get_running_loop().create_future()
            self._queue[order] = known
            self._start_more()
        return await asyncio.shield(self._waiting[order])

    def close(self) -> None:
        self._drop_queue()
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _drop_queue(self) -> None:
        for order in self._queue:
            self._waiting.pop(order).set_result(None)
        self._queue = {}

    def _start_more(self) -> None:
        threads = Counter(order.key for order in self._cutting)
        for order, known in list(self._queue.items()):
            if len(self._cutting) == MAX_THREADS:
                return
            is_quick = known.was_quick
            slow = len(self._cutting) - sum(self._cutting.values())
            if threads[order.key] >= (_THREADS_FOR_AN_IMAGE if is_quick else 1) or (
                not is_quick and slow >= MAX_THREADS - _KEPT_FOR_QUICK
            ):
                continue
            del self._queue[order]
            self._cutting[order] = is_quick
            threads[order.key] += 1
            make = partial(_make, order, known.node, known.pictures)
            cutting = asyncio.get_running_loop().run_in_executor(
                self._worker, self._made.get, order, make
            )
            cutting.add_done_callback(partial(self._cut, order, known, time.monotonic()))

    def _cut(
        self, order: TileRequest, known: _Known, started: float, cutting: asyncio.Future[bytes]
    ) -> None:
        known.was_quick = time.monotonic() < started + _QUICK_SECONDS
        del self._cutting[order]
        waiting = self._waiting.pop(order)
        if cutting.cancelled():
            waiting.set_result(None)
        elif error := cutting.exception():
            waiting.set_exception(error)
        else:
            waiting.set_result(cutting.result())
        self._start_more()


def _no_images() -> Cache[_Known]:
    return Cache(_IMAGES_KNOWN, lambda known: len(known.node.data) + 4096)


def _make(order: TileRequest, node: Image, pictures: Pictures) -> bytes:
    left, top = order.column * TILE_WIDTH, order.row * TILE_HEIGHT
    size = (
        min(TILE_WIDTH, order.width - left) + 2 * GUTTER,
        min(TILE_HEIGHT, order.height - top) + 2 * GUTTER,
    )
    shown = replace(node, width=order.width, height=order.height)
    piece = pictures.piece(shown, left - GUTTER, top - GUTTER, size, dark=order.dark)
    stream = io.BytesIO()
    # What was a photograph or a scan to begin with would be five times the size as PNG.
    if piece.mode == "RGB" and node.files[0].lower().endswith((".jpg", ".jpeg")):
        piece.save(stream, "JPEG", quality=92, subsampling=0)
    else:
        piece.save(stream, "PNG", compress_level=2)
    return stream.getvalue()
