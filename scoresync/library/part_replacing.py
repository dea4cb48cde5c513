"""One corrected part, put into a piece of pages in the place of the old one."""

from collections.abc import Sequence
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.formats.book_drafts import books_draft
from scoresync.formats.books import Book
from scoresync.formats.descriptions import Description, described
from scoresync.formats.findings import Findings
from scoresync.formats.folder_tree import File
from scoresync.formats.part_files import NamedParts, part_named
from scoresync.formats.score_files import Entry, Files
from scoresync.library.catalogue import Catalogue
from scoresync.library.picture_match import PagesMatch
from scoresync.notation.instruments import part_key
from scoresync.renderer.abilities.pages import pages_of_parts
from scoresync.renderer.hosted import HostedRenderer
from scoresync.stores.library_store import Edition

_PIECES_COMPARED = 8


class OldPart(NamedTuple):
    edition: Edition
    renderer: HostedRenderer
    part: int

    def __str__(self) -> str:
        return f"{self.edition.parts[self.part]} in {self.edition.listing.identity.name}"


def old_part(
    catalogue: Catalogue, listed: Sequence[Edition], new: HostedRenderer, stem: str
) -> OldPart | None:
    """The one that it looks like; or else the one of its name, in the first of these pieces."""
    if len(new.parts) != 1 or not pages_of_parts(new):
        return None
    wanted = part_key(part_named(stem))
    of_parts = [
        each
        for each in listed
        if each.listing.identity.type == "Pages" and each.parts[1:] and not each.listing.duration
    ]
    namesake = None
    for edition in of_parts[:_PIECES_COMPARED]:
        try:
            old = catalogue.open(catalogue.edition(edition.source).listing)
        except ScoresyncError:  # it has yet to be fetched
            continue
        if (match := PagesMatch(new, old)).is_same_piece:
            return OldPart(edition, old, match.parts[0])
        if edition is listed[0] and wanted in (keys := list(map(part_key, old.parts))):
            namesake = OldPart(edition, old, keys.index(wanted))
    return namesake


def with_part(old: OldPart, new: HostedRenderer) -> Files:
    names, (title, composer, *_) = list(old.renderer.parts), old.renderer.score.identity
    books = [
        Book(name, _files_of(new, 0) if part == old.part else _files_of(old.renderer, part))
        for part, name in enumerate(names)
    ]
    parts, description = (
        NamedParts(list(range(len(names))), names),
        Description(name=title, composer=composer),
    )
    return described([books_draft(books, parts, description, Findings())])


def _files_of(renderer: HostedRenderer, part: int) -> list[File]:
    files, pages = renderer.score.files, (pages_of_parts(renderer) or [])[part]
    names = (page.file if page.file in files else page.file.rpartition("#")[0] for page in pages)
    return [File(name, Entry.of_bytes(files.read(name))) for name in dict.fromkeys(names)]
