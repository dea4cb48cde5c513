"""The pages of a PDF as images. Page 3 of `part.pdf` is the image `part.pdf#3`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image

from scoresync.formats import limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.open_documents import OpenDocuments, Sizes
from scoresync.formats.score_files import Files
from scoresync.scene.nodes import Bounds

_UNITS, _MOST_CHARACTERS = 100_000, 20_000


def is_pdf(head: bytes) -> bool:
    return b"%PDF-" in head[:1024]


def page_sizes(files: Files, name: str) -> Sizes:
    """In points."""
    with _reporting(name):
        return _DOCUMENTS.page_sizes(files, name)


def draw_page(files: Files, name: str, number: int, size: tuple[int, int]) -> Image.Image:
    with _reporting(name), _DOCUMENTS.opened(files, name) as document:
        page = document[number - 1]
        scale = min(size[0] / page.get_width(), size[1] / page.get_height())
        bitmap = page.render(scale=scale, rev_byteorder=True)
        picture: Image.Image = bitmap.to_pil().convert("RGB")
        # Left to the garbage collector, these could be freed outside the lock.
        bitmap.close()
        page.close()
    return picture


def characters_on(files: Files, name: str, number: int) -> list[tuple[str, Bounds]]:
    """The page's own text, each character with its box from 0 to 1 on the page as it is drawn."""
    import pypdfium2

    with _reporting(name), _DOCUMENTS.opened(files, name) as document:
        page, found = document[number - 1], []
        text, place = page.get_textpage(), pypdfium2.PdfPosConv(page, (0, 0, _UNITS, _UNITS, 0))
        for index in range(min(text.count_chars(), _MOST_CHARACTERS)):
            code = pypdfium2.raw.FPDFText_GetUnicode(text, index)
            if 0x20 < code <= sys.maxunicode:
                left, bottom, right, top = text.get_charbox(index)
                corners = place.to_bitmap(left, top), place.to_bitmap(right, bottom)
                (x0, x1), (y0, y1) = (sorted(each) for each in zip(*corners, strict=True))
                found.append((chr(code), (x0 / _UNITS, y0 / _UNITS, x1 / _UNITS, y1 / _UNITS)))
        text.close()
        page.close()
    return found


def _open(data: bytes) -> Any:
    import pypdfium2  # 8 MB of library that most scores never need

    return pypdfium2.PdfDocument(data)


def _measure(name: str, document: Any) -> Sizes:
    if not 0 < len(document) <= limits.MAX_PAGES:
        raise ScoreError(
            f"{name!r} has {len(document)} pages; the limit is 1 to {limits.MAX_PAGES}"
        )
    sizes = map(document.get_page_size, range(len(document)))
    return [(max(round(width), 1), max(round(height), 1)) for width, height in sizes]


_DOCUMENTS = OpenDocuments(_open, _measure)
LOCK = _DOCUMENTS.lock
"""PDFium must never be entered by two threads, even for different files."""


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    import pypdfium2

    try:
        yield
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise ScoreError(f"{name!r} needs a password: save a copy without one") from None
        raise ScoreError(f"the PDF {name!r} is damaged: {error}") from None
