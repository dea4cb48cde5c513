"""The pages of a PDF as images. Page 3 of `part.pdf` is the image `part.pdf#3`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image

from scoresync.formats import limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.open_documents import OpenDocuments, Sizes
from scoresync.formats.score_files import Files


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
