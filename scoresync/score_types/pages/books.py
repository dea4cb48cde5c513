"""Finds the pages of each part."""

from scoresync.formats import images, limits, pdf
from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.formats.page_numbers import gaps_in, listed
from scoresync.renderer.layout import Picture
from scoresync.renderer.numbered_images import number_of, rest_of_row, unbroken_row


def pages_of(score: Score, first: str, timed_pages: int) -> list[Picture]:
    """Every page of `first`, and of the files numbered on from it."""
    is_pdf = pdf.is_pdf(score.files.head(first))
    # Violin_1.pdf and Violin_2.pdf are two parts, unless the package names its parts otherwise.
    if is_pdf and not score.prefs.texts("partname"):
        return _pictures(score, [first])
    row = unbroken_row(score, first)
    rest = rest_of_row(score, row, (*images.SUFFIXES, ".pdf"))
    pages = _pictures(score, row)
    if rest and timed_pages == len(pages):
        score.findings.problem(f"{listed(rest.values())} will not be shown: give times for them")
        return pages
    if gaps := gaps_in([number_of(row[-1]), *rest]):
        score.findings.problem(
            f"the pages from {first!r} on skip {gaps}: add what is missing, or renumber them"
        )
    pages += _pictures(score, [score.files.find(name) or name for name in rest.values()])
    if len(pages) > limits.MAX_PAGES:
        raise ScoreError(f"{first!r} starts more pages than the limit of {limits.MAX_PAGES}")
    return pages


def _pictures(score: Score, files: list[str]) -> list[Picture]:
    pages = (page for file in files for page in images.pages_in(score.files, file).items())
    return [Picture(name, *size) for name, size in pages]
