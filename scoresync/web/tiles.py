"""Pieces of a score's images, at the very size that a browser shows them."""

import asyncio
import hashlib
import io
from concurrent.futures import ThreadPoolExecutor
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


class TileCutter:
    """Only an image that has been in a scene has a key, so no other file can be asked for."""

    def __init__(self) -> None:
        self._images = Cache[tuple[Image, Pictures]](_IMAGES_KNOWN, lambda i: len(i[0].data) + 4096)
        self._made = Cache[bytes](_CACHED_BYTES, len)
        self._pictures: tuple[HostedRenderer, Pictures] | None = None
        self._worker = ThreadPoolExecutor(2, "scoresync-web-tiles")
        self._waiting: dict[TileRequest, asyncio.Future[bytes]] = {}

    def key_of(self, listing: Listing, renderer: HostedRenderer, node: Image) -> str:
        """The same on every node, so that a page keeps its tiles through a takeover."""
        if self._pictures is None or self._pictures[0] is not renderer:
            self._pictures = renderer, Pictures(renderer.score.files, strict=False)
            self._images = Cache(_IMAGES_KNOWN, lambda known: len(known[0].data) + 4096)
        about = repr((listing.digest, node.files, node.backdrop)).encode(errors="replace")
        key, pictures = hashlib.sha256(about).hexdigest()[:20], self._pictures[1]
        self._images.get(key, lambda: (node, pictures))
        return key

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
            making = asyncio.get_running_loop().run_in_executor(
                self._worker, self._made.get, order, lambda: _make(order, *known)
            )
            making.add_done_callback(lambda _: self._waiting.pop(order))
            self._waiting[order] = making
        return await asyncio.shield(self._waiting[order])

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)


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
