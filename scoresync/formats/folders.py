"""Tells a folder that is one piece from a folder of pieces."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scoresync.formats.books import books_in, other_folders
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.folder_tree import File, Folder, disk_tree
from scoresync.formats.other_programs import export_advice
from scoresync.formats.page_numbers import listed, natural_order
from scoresync.formats.part_files import are_one_piece, names_a_part
from scoresync.formats.score_files import OPUS
from scoresync.formats.script_folder import SUFFIXES as SCRIPTS
from scoresync.notation.instruments import is_part_name

Piece = Folder | File


class Pieces(NamedTuple):
    paths: list[Path]
    """In natural order. Each is for `open_files`."""
    left_out: list[str]
    """A sentence for whatever belongs to none of them."""


def pieces_in(folder: Path) -> Pieces:
    """Just the folder, if it is one piece or holds none: opening it then says what is wrong."""
    if not folder.is_dir() or (folder / OPUS).is_file():
        return Pieces([folder], [])
    try:
        tree = disk_tree(folder, follow_links=True)
    except ScoreError as error:
        raise ScoreError(f"{folder}: {error}") from None
    pieces = pieces_of(tree, loose_pdfs=True)
    if pieces in ([], [tree]):
        return Pieces([folder], [])
    paths = (piece.path if isinstance(piece, Folder) else piece.entry.path for piece in pieces)
    return Pieces([path for path in paths if path], list(not_used(tree, pieces)))


def pieces_of(folder: Folder, *, loose_pdfs: bool = False) -> list[Piece]:
    """With `loose_pdfs`, PDFs whose names have nothing to do with each other are pieces too."""
    if folder.of_kind("opus"):
        return [folder]
    others, scores = other_folders(folder), folder.of_kind("notation", "package")
    scripts = [file for file in scores if file.suffix in SCRIPTS]
    if not others and not scores and not loose_pdfs:
        return [folder] if folder.has_music else []
    books = books_in(folder, Findings())
    stems = [book.stem for book in books]
    if are_one_piece(stems) and not scripts and not _is_outnumbered(stems, others):
        return [folder]
    pdfs = [file for book in books for file in book.files if file.kind == "pdf"]
    has_pages = any(len(book.files) > 1 for book in books) and not scripts
    # The file that a PDF was printed from is not another piece.
    is_printed = len(pdfs) == 1 and len(scores) == 1 and is_part_name(pdfs[0].stem)
    printed = {file.stem for file in pdfs}
    scores = [file for file in scores if file.stem not in printed and not is_printed]
    if not others and (has_pages or len(pdfs) + len(scores) < 2):
        return [*scores] if scores and scores[0].kind == "package" and not has_pages else [folder]
    found: list[tuple[str, list[Piece]]] = [(each.stem, [each]) for each in (*pdfs, *scores)]
    found += ((each.name, pieces_of(each)) for each in others)
    found.sort(key=lambda item: natural_order(item[0]))
    return [piece for _, pieces in found for piece in pieces]


def not_used(tree: Folder, used: list[Piece]) -> Iterator[str]:
    """Sentences about the rest of the tree."""
    whole = {folder for piece in used if isinstance(piece, Folder) for folder in piece.walk()}
    folders, taken = [each for each in tree.walk() if each not in whole], set(used)
    files = [file for folder in folders for file in folder.files if file not in taken]
    yield from (f"{each.name!r} is left out: {each.fault}" for each in folders if each.fault)
    for file in files:
        if file.kind == "foreign":
            yield f"{file.name!r} is not used, as it is {export_advice(file.name)}"
    if notation := [file.name for file in files if file.kind == "notation"]:
        yield f"the notation in {listed(notation)} is not used: to play from it, open it by itself"
    if rest := [file.name for file in files if file.kind not in ("foreign", "notation")]:
        yield f"not used: {listed(rest)}"


def _is_outnumbered(stems: list[str], others: list[Folder]) -> bool:
    """A few loose parts among many folders do not make a season one piece."""
    return len(others) >= sum(map(names_a_part, stems)) + 1
