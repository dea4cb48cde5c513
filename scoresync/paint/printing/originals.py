"""Puts what has been drawn over the pages of the score's own PDFs, which stay as they are."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import groupby
from typing import Any, NamedTuple

import pypdfium2

from scoresync.formats import pdf
from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import Files
from scoresync.scene.nodes import Bounds

# From a page as it is shown to its own space, by its rotation. Both are squares of side 1.
_UNTURNED = {
    0: (1, 0, 0, 1, 0, 0),
    90: (0, 1, -1, 0, 1, 0),
    180: (-1, 0, 0, -1, 1, 1),
    270: (0, -1, 1, 0, 0, 1),
}


class Overlay(NamedTuple):
    """A page of the drawn PDF. With no `original`, it is a page by itself."""

    original: tuple[str, int] | None
    box: Bounds
    """What it covers, from the original's top left, in the original's width and height."""
    is_blank: bool


def over_originals(files: Files, drawn: bytes, overlays: list[Overlay]) -> bytes:
    """The lock is taken for one step at a time, so that stands get their pages meanwhile."""
    with ExitStack() as cleanup:
        drawing = cleanup.enter_context(_document(drawn))
        originals = [overlay.original for overlay in overlays if overlay.original]
        name, _ = originals[0]
        target = cleanup.enter_context(_document(files.read(name)))
        with _locked():
            whole = [(name, number + 1) for number in range(len(target))]
        # A whole file is changed in place, which keeps its bookmarks and hidden layers.
        if [overlay.original for overlay in overlays[: len(whole)]] != whole:
            target, whole = cleanup.enter_context(_document(None)), []
        rest = list(enumerate(overlays))[len(whole) :]
        for file, run in groupby(rest, lambda item: item[1].original and item[1].original[0]):
            pages = [each.original[1] - 1 if each.original else index for index, each in run]
            with _document(files.read(file) if file else drawn) as source, _locked():
                target.import_pages(source, pages)
        for index, overlay in enumerate(overlays):
            if overlay.original and not overlay.is_blank:
                with _locked():
                    _lay_over(target, drawing, index, overlay.box)
        with _locked():
            target.save(output := io.BytesIO())
        return output.getvalue()


def _lay_over(target: Any, drawing: Any, index: int, box: Bounds) -> None:
    with closing(target[index]) as page, closing(drawing.page_as_xobject(index, target)) as form:
        left, bottom, right, top = page.get_bbox()
        width, height = drawing.get_page_size(index)
        matrix = (
            pypdfium2.PdfMatrix()
            .scale((box[2] - box[0]) / width, (box[3] - box[1]) / height)
            .translate(box[0], 1 - box[3])
            .multiply(pypdfium2.PdfMatrix(*_UNTURNED[page.get_rotation()]))
            .scale(right - left, top - bottom)
            .translate(left, bottom)
        )
        ink = form.as_pageobject()
        ink.transform(matrix)
        page.insert_obj(ink)
        page.gen_content()
        if box != (0, 0, 1, 1):
            for set_box in (page.set_mediabox, page.set_cropbox):
                set_box(*matrix.on_rect(0, 0, width, height))


@contextmanager
def _document(data: bytes | None) -> Iterator[Any]:
    with _locked():
        document = pypdfium2.PdfDocument(data) if data else pypdfium2.PdfDocument.new()
    try:
        yield document
    finally:
        with _locked():
            document.close()


@contextmanager
def _locked() -> Iterator[None]:
    try:
        with pdf.LOCK:
            yield
    except pypdfium2.PdfiumError as error:
        raise ScoreError(f"its PDF is damaged, and cannot be copied: {error}") from None
