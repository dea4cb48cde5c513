"""Makes a package of a folder or a zip that has no opus.xml, or of a list of PDFs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scoresync.formats import cue_sheet, images, notation_files
from scoresync.formats.book_drafts import books_draft
from scoresync.formats.books import Book, books_in
from scoresync.formats.descriptions import (
    Description,
    Draft,
    cues_beside,
    described,
    entry_of,
    notation_draft,
)
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.folder_tree import File, Folder
from scoresync.formats.folders import Piece, not_used, pieces_of
from scoresync.formats.page_numbers import natural_order
from scoresync.formats.part_files import FULL_SCORE, NamedParts, name_parts, names_a_part
from scoresync.formats.score_files import OPUS, Entry, Files, check_package_size, loose_name
from scoresync.notation.instruments import is_full_score
from scoresync.protocol.arguments import label

_MOVEMENT = re.compile(
    r"(?i)(^|\W|_)(mvt|mov|mvmt|movement|satz)[\W_]*[\divx]|^(\d+|[ivx]+)[\W_]+\w"
)


def tree_files(tree: Folder, description: Description) -> Files:
    """Several pieces, such as movements, become the scores of one opus."""
    findings, used = Findings(), list[Piece]()
    pieces = [each for piece in pieces_of(tree) for each in _movements(piece)]
    drafts, stems = [], []
    for piece in pieces:
        stem = piece.name if isinstance(piece, Folder) else piece.stem
        try:
            named = description.name if len(pieces) == 1 else None
            draft, stem = _draft(piece, replace(description, name=named), findings, used)
        except ScoreError as error:
            if len(pieces) == 1:
                raise
            findings.problem(f"{piece.name!r} is left out: {error}")
            used.append(piece)
        else:
            drafts.append(draft)
            stems.append(stem)
    findings.remarks += not_used(tree, used)
    if not drafts:
        reasons = [f"there is no {OPUS} in it, and no PDF, picture or notation that opens"]
        raise ScoreError("; ".join(reasons + findings.problems + findings.remarks))
    # Movements often share a title, so a lone file's name is its version.
    is_notation = len(drafts) == 1 and "notation" in drafts[0].entries
    version = label(stems[0]).casefold() if is_notation else ""
    return _with_findings(described(_named_apart(drafts, stems), version), findings)


def listed_files(paths: Sequence[Path], description: Description) -> Files:
    """The parts that a command names."""
    books = [Book(path.stem, [File(path.name, entry_of(path))]) for path in paths]
    folder, findings = paths[0].resolve().parent.name, Findings()
    parts = listed_parts(paths, findings)
    first = paths[parts.order[0]]
    name = description.name or (folder if names_a_part(first.stem) else "") or first.stem
    cues = cues_beside(first)
    description = replace(description, name=name, pages=True)
    draft = books_draft(books, parts, description, findings, cues[1] if cues else None)
    return _with_findings(described([draft]), findings)


def listed_parts(paths: Sequence[Path], findings: Findings) -> NamedParts:
    """The order in which they were typed is kept, unless it is only the alphabet's."""
    stems, folder = [path.stem for path in paths], paths[0].resolve().parent.name
    parts = name_parts(stems, folder)
    if parts.names[0] != FULL_SCORE and not names_a_part(stems[0]):
        parts = name_parts(stems, folder, full_score=0)
    if parts.order[0] == 0 and parts.names[0] == FULL_SCORE and not is_alphabetical(paths):
        order, names = zip(*sorted(zip(*parts, strict=True)), strict=True)
        return NamedParts(list(order), list(names))
    if parts.order != sorted(parts.order):
        findings.remarks.append(f"in score order, the parts are {', '.join(parts.names)}")
    return parts


def is_alphabetical(paths: Sequence[Path]) -> bool:
    """As a shell lists `*.pdf`, in one locale or another."""
    names = [path.name for path in paths]
    plain = [re.sub(r"[\W_]", "", loose_name(name)) for name in names]
    return names in (sorted(names), sorted(names, key=str.casefold)) or plain == sorted(plain)


def _movements(piece: Piece) -> list[Piece]:
    """`1 Allegro.pdf` and `2 Adagio.pdf` are not two parts."""
    pdfs = piece.of_kind("pdf") if isinstance(piece, Folder) else []
    if len(pdfs) > 1 and all(_MOVEMENT.search(f.stem) and not names_a_part(f.stem) for f in pdfs):
        return [*sorted(pdfs, key=lambda file: natural_order(file.stem))]
    return [piece]


def _draft(
    piece: Piece, description: Description, findings: Findings, used: list[Piece]
) -> tuple[Draft, str]:
    """And the name that it goes by. The files that it takes are added to `used`."""
    folder = piece if isinstance(piece, Folder) else Folder(piece.stem, files=[piece])
    if folder.of_kind("opus") or (isinstance(piece, File) and piece.kind == "package"):
        raise ScoreError(f"{piece.name!r} is a score of its own: open it by itself")
    books, notation = books_in(folder, findings), folder.of_kind("notation")
    is_cover = len(books) == 1 and [file.kind for file in books[0].files] == ["picture"]
    if notation and (not books or is_cover):
        file = notation[0]
        notation_files.check_notation_size(file.entry.size)
        stem = description.name or (folder.name if is_full_score(file.stem) else file.stem)
        cues = _cues_of(file, folder, used)
        used.append(file)
        return notation_draft(file.alone.read(file.name), stem, cues=cues), stem
    books = _that_open(books, findings, used)
    stem = description.name or folder.name.strip() or "Music"
    parts = name_parts([book.stem for book in books], folder.name)
    cues = _cues_of(books[parts.order[0]].files[0], folder, used)
    return books_draft(books, parts, replace(description, name=stem), findings, cues), stem


def _that_open(books: list[Book], findings: Findings, used: list[Piece]) -> list[Book]:
    """One damaged file, which may be a stray, does not keep the other parts from the stands."""
    good, errors = [], []
    for book in books:
        used += book.files
        try:
            for file in book.files:
                images.pages_in(file.alone, file.name)
            good.append(book)
        except ScoreError as error:
            errors.append(str(error))
            is_music = names_a_part(book.stem) or len(book.files) > 1
            said = findings.problems if is_music else findings.remarks
            said.append(f"{book.stem} is left out: {error}")
    if not good:
        raise ScoreError("; ".join(errors) or "it holds no PDF, picture or notation")
    return good


def _cues_of(file: File, folder: Folder, used: list[Piece]) -> Entry | None:
    cues = [f for f in folder.files if (f.stem, f.suffix) == (file.stem, cue_sheet.SUFFIX)]
    used += cues[:1]
    return cues[0].entry if cues else None


def _named_apart(drafts: list[Draft], stems: list[str]) -> list[Draft]:
    """Scores are told apart by name, and movements often share a title."""
    titles = [str(dict(draft.fields)["name"]) for draft in drafts]
    counts, names = Counter(map(loose_name, titles)), list[str]()
    for number, (title, stem) in enumerate(zip(titles, stems, strict=True), 1):
        name = title if counts[loose_name(title)] == 1 else f"{title[:60]}: {label(stem, 50)}"
        names.append(f"{name} ({number})" if name in names else name)
    return [
        draft._replace(fields=[("name", name), *draft.fields[1:]])
        for draft, name in zip(drafts, names, strict=True)
    ]


def _with_findings(files: Files, findings: Findings) -> Files:
    check_package_size(sum(map(files.size, files)))
    files.findings = findings
    return files
