"""The pages of a TIFF as images. Page 3 of `scan.tif` is the image `scan.tif#3`."""

import io
from itertools import count

from PIL import ExifTags, Image

from scoresync.formats import limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.open_documents import OpenDocuments, Sizes
from scoresync.formats.score_files import Files

_THUMBNAIL_OR_MASK = 0b101


class _Tiff:
    def __init__(self, data: bytes) -> None:
        self.image = Image.open(io.BytesIO(data), formats=("TIFF",))
        self.frames: list[int] = []
        self.sizes: Sizes = []
        for frame in count():
            try:
                self.image.seek(frame)
            except EOFError:
                break
            if frame > 2 * limits.MAX_PAGES:
                raise ValueError(f"it has more pages than the limit of {limits.MAX_PAGES}")
            kind = self.image.getexif().get(ExifTags.Base.NewSubfileType, 0)
            if not frame or not kind & _THUMBNAIL_OR_MASK:
                self.frames.append(frame)
                self.sizes.append(self.image.size)

    def close(self) -> None:
        self.image.close()


def _measure(name: str, document: _Tiff) -> Sizes:
    if len(document.sizes) > limits.MAX_PAGES:
        raise ScoreError(f"{name!r} has more pages than the limit of {limits.MAX_PAGES}")
    return document.sizes


_DOCUMENTS = OpenDocuments(_Tiff, _measure)
page_sizes = _DOCUMENTS.page_sizes


def is_tiff(head: bytes) -> bool:
    return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def decode_page(files: Files, name: str, number: int) -> Image.Image:
    with _DOCUMENTS.opened(files, name) as document:
        document.image.seek(document.frames[number - 1])
        return document.image.copy()
