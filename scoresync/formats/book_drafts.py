"""A score made of books: the full score, and then the parts."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from scoresync.formats import images, limits
from scoresync.formats.books import Book, check_numbers
from scoresync.formats.descriptions import Description, Draft, image_draft, page_prefs
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.part_files import FULL_SCORE, NamedParts
from scoresync.formats.score_files import Entry

_LEAST_STRIP_RATIO = 4


def books_draft(
    books: Sequence[Book],
    parts: NamedParts,
    description: Description,
    findings: Findings,
    cues: Entry | None = None,
) -> Draft:
    """Files are stored under their parts' names, so a renamed file leaves the package as it was."""
    books, has_score = [books[index] for index in parts.order], parts.names[0] == FULL_SCORE
    if len(books) > limits.MAX_PARTS:
        raise ScoreError(f"it has {len(books)} parts, over the limit of {limits.MAX_PARTS}")
    if not has_score and len(books) > 1:
        findings.remarks.append(
            f"there is no full score, so stands start on {parts.names[0]}: "
            "if a file is the full score, call it 'Score'"
        )
    entries, firsts = dict[str, Entry](), []
    for book, name in zip(books, parts.names, strict=True):
        check_numbers(book.files, findings)
        stored = [
            (f"{name}_{number}" if len(book.files) > 1 else name) + (file.suffix or ".pdf")
            for number, file in enumerate(book.files, 1)
        ]
        entries |= zip(stored, (file.entry for file in book.files), strict=True)
        firsts.append(stored[0])
    prefs = None
    if not (has_score and _scrolls(books, description)):
        prefs = page_prefs(description)
        for name in parts.names:
            SubElement(prefs, "partname").text = name
        _time_evenly(prefs, books, parts.names, description, findings)
    return image_draft(entries, firsts, description, prefs, ("cues", cues) if cues else None)


def _scrolls(books: Sequence[Book], description: Description) -> bool:
    """Each part is one long strip, and there is a time for it to pass in."""
    if not description.duration or description.pages or description.times:
        return False
    files = [file for book in books for file in book.files]
    if len(files) > len(books) or any(file.kind != "picture" for file in files):
        return False
    sizes = (images.image_size(file.alone, file.name) for file in files)
    return all(width >= _LEAST_STRIP_RATIO * height for width, height in sizes)


def _time_evenly(
    prefs: Element,
    books: Sequence[Book],
    names: list[str],
    description: Description,
    findings: Findings,
) -> None:
    """The times are the first book's. They fit another only if it has as many pages."""
    if not description.times:
        return
    has_systems, untimed = any(len(times) > 1 for times in description.times), []
    for number, book in enumerate(books[1:], 1):
        pages = sum(len(images.pages_in(file.alone, file.name)) for file in book.files)
        if has_systems or pages != len(description.times):
            SubElement(SubElement(prefs, "part"), "number").text = str(number)
            untimed.append(names[number])
    if untimed:
        findings.remarks.append(
            f"the times are those of {names[0]}; in {', '.join(untimed)}, "
            "the pages share the whole time evenly"
        )
