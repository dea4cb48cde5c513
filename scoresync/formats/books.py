"""Gathers a folder's PDFs and pictures into books. A book is the pages of one part."""

import re
from typing import NamedTuple

from scoresync.formats.findings import Findings
from scoresync.formats.folder_tree import File, Folder
from scoresync.formats.page_numbers import gaps_in, listed, page_number
from scoresync.formats.part_files import are_one_piece, names_a_part
from scoresync.formats.score_files import loose_name
from scoresync.notation.instruments import is_full_score, is_part_name, part_key, read_part_name

_GROUPING = re.compile(
    r"(?i)parts|stimmen|einzelstimmen|parti|parties|pdfs?|scans?|pages|images|pictures|photos"
    r"|strings|streicher|archi|cordes|(wood)?winds?|brass|percussion|voices"
)
_SCANNED_PAGE = re.compile(r"(?i)(page|pagina|pg|p|seite|scan|img)[\s_.-]*\d+")
_PORTION = re.compile(
    r"(?i)(.+?)[\s_.,-]+(?:page|pagina|pg|p|seite|mvt|mvmt|mov|movement|satz)[\s_.-]*(?:\d+|[ivx]+)"
)
_PAPERWORK = re.compile(
    r"(?i)(?<![a-z])(programm?e?|invoice|receipt|rechnung|contract|licen[cs]e|schedule|probenplan"
    r"|read\s?me|errata|poster|flyer|seating|cover|preface|vorwort|biography)(?![a-z])"
)
_MOST_OF_ONE_INSTRUMENT = 4
# Numbers that start above this are a camera's, which skip wherever a photograph was deleted.
_HIGHEST_FIRST_PAGE = 99


class Book(NamedTuple):
    stem: str
    files: list[File]


def books_in(folder: Folder, findings: Findings) -> list[Book]:
    """From its own files, and from the subfolders that belong to it."""
    own = [folder, *(each for each in folder.folders if _only_groups(each))]
    pdfs = [file for each in own for file in each.of_kind("pdf")]
    pictures = [file for each in own for file in each.of_kind("picture")]
    books = _pdf_books(pdfs)
    if len(pdfs) > 1 and all(_SCANNED_PAGE.fullmatch(file.stem) for file in pdfs):
        books = [Book(folder.name, pdfs)]
    books += (Book(each.name, each.of_kind("pdf", "picture")) for each in _part_folders(folder))
    has_parts, taken = any(names_a_part(b.stem) for b in books), {part_key(b.stem) for b in books}
    for book in _picture_books(pictures, folder.name, findings):
        is_music = names_a_part(book.stem) or (len(book.files) > 1 and not has_parts)
        if not taken or (is_music and part_key(book.stem) not in taken):
            books.append(book)
    return books


def other_folders(folder: Folder) -> list[Folder]:
    """The subfolders with music that is not this folder's."""
    parts = _part_folders(folder)
    others = (each for each in folder.folders if each not in parts and not _only_groups(each))
    return [each for each in others if each.has_music]


def check_numbers(files: list[File], findings: Findings) -> None:
    """Of one book's pages."""
    rows: dict[str, list[tuple[int, File]]] = {}
    for file in files if len(files) > 1 else ():
        row, number = page_number(re.sub(r"(?<=\d)\s*(\(\D*\)|[a-z])$", "", file.stem))
        rows.setdefault(loose_name(row), []).append((1 if number is None else number, file))
    for pages in rows.values():
        numbers, first = [number for number, _ in pages], pages[0][1].name
        is_camera = numbers[0] > _HIGHEST_FIRST_PAGE
        if gaps := gaps_in(numbers):
            text = f"the pages from {first!r} on skip {gaps}: add what is missing, or renumber them"
            (findings.remarks if is_camera else findings.problems).append(text)
        if len(rows) == 1 and numbers[0] > 1 and not is_camera:
            findings.remarks.append(f"the pages start at {first!r}, and not at 1")
        if twice := [file.name for number, file in pages if numbers.count(number) > 1]:
            findings.remarks.append(
                f"these share a page number, and all are shown: {listed(twice)}"
            )


def _pdf_books(pdfs: list[File]) -> list[Book]:
    """`Viola p1` and `Viola p2` are one part, and so are `Viola mvt 1` and `Viola mvt 2`."""
    has_parts, books = any(names_a_part(file.stem) for file in pdfs), dict[object, Book]()
    for file in pdfs:
        if (found := _PORTION.fullmatch(file.stem)) and names_a_part(found[1]):
            books.setdefault(loose_name(found[1]), Book(found[1], [])).files.append(file)
        elif not (has_parts and _PAPERWORK.search(file.stem)) or names_a_part(file.stem):
            books[file] = Book(file.stem, [file])
    return list(books.values())


def _only_groups(folder: Folder) -> bool:
    """Such as `Parts`, whose files count as if they lay beside it."""
    is_part = is_part_name(folder.name) and len(folder.of_kind("pdf")) < 2
    return bool(_GROUPING.fullmatch(folder.name)) and _is_plain(folder) and not is_part


def _is_plain(folder: Folder) -> bool:
    has_more = folder.of_kind("opus", "package") or any(f.has_music for f in folder.folders)
    return bool(folder.of_kind("pdf", "picture")) and not has_more


def _part_folders(folder: Folder) -> list[Folder]:
    def is_one_book(each: Folder) -> bool:
        stems = [file.stem for file in each.of_kind("pdf")]
        return _is_plain(each) and not _only_groups(each) and not are_one_piece(stems)

    named = [each for each in folder.folders if names_a_part(each.name) and is_one_book(each)]
    if are_one_piece([each.name for each in named]):
        return named
    return [each for each in named if is_part_name(each.name)]


def _picture_books(pictures: list[File], piece: str, findings: Findings) -> list[Book]:
    rows: dict[str, Book] = {}
    for file in pictures:
        stem = page_number(file.stem)[0]
        rows.setdefault(loose_name(stem), Book(stem, [])).files.append(file)
    parts = [row for row in rows.values() if names_a_part(row.stem)]
    others = [row for row in rows.values() if not names_a_part(row.stem)]
    books = []
    for row in parts:
        if not _numbers_players(row, parts):
            books.append(row)
            continue
        books += (Book(file.stem, [file]) for file in row.files)
        if len(row.files) > 1:
            findings.remarks.append(
                f"{listed(file.name for file in row.files)} are taken as separate parts: "
                f"if they are pages, name them like '{row.stem} p1'"
            )
    counted = [row for row in others if len(row.files) > 1 and _starts_at_one(row)]
    if parts:
        titled = (row for row in others if are_one_piece([row.stem, parts[0].stem]))
        scores = [row for row in titled if not is_full_score(parts[0].stem)]
        return books + [row for row in others if len(row.files) > 1 or row in scores]
    if len({re.sub(r"\d", "", row.stem) for row in counted}) > 1:
        return [row for row in others if len(row.files) > 1]
    # Beside numbered pages, a picture without a number is a cover or a logo.
    loose = {row.files[0] for row in others if _is_unnumbered(row)} if counted else set()
    pages = [file for file in pictures if file not in loose]
    return [Book(piece, pages)] if pages else []


def _starts_at_one(row: Book) -> bool:
    return (page_number(row.files[0].stem)[1] or 0) <= 1


def _is_unnumbered(row: Book) -> bool:
    return len(row.files) == 1 and not any(map(str.isdecimal, row.files[0].stem))


def _numbers_players(row: Book, parts: list[Book]) -> bool:
    """Whether `Violin 1` and `Violin 2` are two players, and not two pages."""
    name = read_part_name(row.stem)
    ends = [file.stem[len(row.stem) :] for file in row.files]
    if name.numbers or is_full_score(row.stem) or len(ends) > _MOST_OF_ONE_INSTRUMENT:
        return False
    if not all(re.fullmatch(r"[ _-]?[1-9]", end) for end in ends):
        return False
    if len(parts) == 1:
        return len(ends) <= 2 and all(end[0] == " " for end in ends)
    return any(map(_is_unnumbered, parts))
