"""The pages of a PDF as images. Page 3 of `part.pdf` is the image `part.pdf#3`."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image

from scoresync.formats import limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import Files

_PAGE = re.compile(r"(.+)#([0-9]{1,9})")
# PDFium must never be entered by two threads, even for different files.
_LOCK = threading.Lock()


def is_pdf(head: bytes) -> bool:
    return b"%PDF-" in head[:1024]


def page_of(files: Files, name: str) -> tuple[str, int] | None:
    match = None if name in files else _PAGE.fullmatch(name)
    return (match[1], int(match[2])) if match else None


def page_sizes(files: Files, name: str) -> dict[str, tuple[int, int]]:
    """Each page's name as an image, with its size in points."""
    with _opened(files, name) as document:
        if not 0 < len(document) <= limits.MAX_PAGES:
            raise ScoreError(
                f"{name!r} has {len(document)} pages; the limit is 1 to {limits.MAX_PAGES}"
            )
        return {f"{name}#{n + 1}": _size(document, n) for n in range(len(document))}


def page_size(files: Files, name: str, number: int) -> tuple[int, int]:
    with _opened(files, name) as document:
        return _size(document, number - 1)


def draw_page(files: Files, name: str, number: int, size: tuple[int, int]) -> Image.Image:
    with _opened(files, name) as document:
        page = document[number - 1]
        scale = min(size[0] / page.get_width(), size[1] / page.get_height())
        bitmap = page.render(scale=scale, rev_byteorder=True)
        picture: Image.Image = bitmap.to_pil().convert("RGB")
        # Left to the garbage collector, these could be freed outside the lock.
        bitmap.close()
        page.close()
    return picture


def _size(document: Any, index: int) -> tuple[int, int]:
    width, height = document.get_page_size(index)
    return max(round(width), 1), max(round(height), 1)


@contextmanager
def _opened(files: Files, name: str) -> Iterator[Any]:
    import pypdfium2  # 8 MB of library that most scores never need

    data = files.read(name)
    with _LOCK:
        try:
            document = pypdfium2.PdfDocument(data)
            try:
                yield document
            finally:
                document.close()
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower():
                raise ScoreError(f"{name!r} needs a password: save a copy without one") from None
            raise ScoreError(f"the PDF {name!r} is damaged: {error}") from None
