"""From a path that the user gave to the files of a score."""

from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from scoresync.formats import images, notation_files, pdf, script_folder, tiff
from scoresync.formats.books import check_numbers
from scoresync.formats.descriptions import (
    Description,
    Draft,
    Fields,
    add_entry,
    cues_beside,
    described,
    entry_of,
    image_draft,
    notation_draft,
    page_prefs,
    xml_bytes,
)
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.folder_tree import File, Folder, disk_tree, zip_tree
from scoresync.formats.folders import not_used, pieces_of
from scoresync.formats.loose_files import is_alphabetical, listed_files, listed_parts, tree_files
from scoresync.formats.other_programs import export_advice
from scoresync.formats.page_numbers import listed, natural_order, page_number
from scoresync.formats.part_files import FULL_SCORE
from scoresync.formats.score_files import (
    OPUS,
    Entry,
    Files,
    folder_files,
    zip_entries,
    zip_files,
    zip_names,
)
from scoresync.protocol.arguments import label

__all__ = ["Description", "xml_bytes"]


def is_image(path: Path) -> bool:
    return path.suffix.lower() in images.SUFFIXES and not path.is_dir()


def is_bare(path: Path) -> bool:
    """Images or PDFs, which the options must describe: one, or a folder or zip of them."""
    if path.is_dir():
        return _has_only_pages(path)
    if is_zip(path):
        return not is_package(path) and not is_notation(path)
    return is_image(path) or _is_pdf(path)


def is_zip(path: Path) -> bool:
    """By its first bytes, whatever its name: mail programs rename attachments."""
    return _head(path).startswith(b"PK")


def is_notation(path: Path) -> bool:
    """MusicXML, JMSL or Guido, which may be zipped."""
    if is_zip(path):
        names = zip_names(path)
        pages = [name for name in names if name.lower().endswith((".pdf", *images.SUFFIXES))]
        is_of_pages = len(pages) > 1 and notation_files.CONTAINER not in names
        return notation_files.is_zipped_notation(names) and not is_of_pages
    is_named = path.suffix.lower() in notation_files.SUFFIXES and path.name.lower() != OPUS
    is_marked = any(root in _head(path) for root in (b"<score-", b"<jmslscoredoc"))
    return path.is_file() and (is_named or is_marked)


def is_package(path: Path) -> bool:
    """A zip with an opus.xml."""
    return is_zip(path) and notation_files.has_opus(zip_names(path))


def notation_bytes(path: Path) -> bytes:
    try:
        notation_files.check_notation_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise ScoreError(f"cannot be read: {error.strerror or error}") from None


def notation_path(path: Path) -> Path:
    """The file itself, or the only notation in a folder."""
    if not path.is_dir():
        refuse_foreign(path)
        return path
    files = disk_tree(path, follow_links=True).of_kind("notation")
    if len(files) != 1 or not files[0].entry.path:
        found = listed(file.name for file in files) or "no MusicXML, JMSL or Guido file"
        raise ScoreError(f"it holds {found}: give one file of notation")
    return files[0].entry.path


def refuse_foreign(path: Path) -> None:
    """Unless it is something that we read, under another program's ending."""
    if advice := export_advice(path.name):
        is_ours = _is_pdf(path) or is_package(path) or (not is_zip(path) and is_notation(path))
        if not is_ours:
            raise ScoreError(f"it is {advice}")


def open_files(path: Path, description: Description | None = None) -> Files:
    """A package, a folder or its opus.xml, notation, a bare image or PDF, or a zip of those."""
    description = description or Description()
    try:
        if not path.exists():
            raise ScoreError("there is no such file or folder")
        if path.is_dir():
            return _folder(path, description)
        refuse_foreign(path)
        if path.suffix.lower() in script_folder.SUFFIXES:
            return _augmented(path, description)
        if is_notation(path):
            return _notation(path, description)
        if is_package(path):
            return zip_files(path)
        if is_zip(path):
            return tree_files(zip_tree(path.stem, zip_entries(path)), description)
        if path.name.lower() == OPUS:
            return folder_files(path.parent)
        if path.suffix.lower() == ".take":
            raise ScoreError("it is a recording: open it with `scoresync replay` or `render`")
        if is_bare(path):
            return image_files([path], description)
    except OSError as error:
        raise ScoreError(f"cannot be read: {error.strerror or error}") from None
    raise ScoreError(
        f"not a score: give a .dsz package (a zip), a folder with an {OPUS}, MusicXML, JMSL, "
        "Guido, an INScore script, a PDF, an image, or a folder of PDFs or images"
    )


def blank_canvas(duration: float | None, parts: int) -> Files:
    score = {"name": "Canvas", "composer": "scoresync", "type": "Canvas", "duration": duration or 0}
    prefs = Element("canvas")
    SubElement(prefs, "parts").text = str(parts)
    return described([Draft({}, list(score.items()), prefs)])


def blank_staves(parts: int) -> Files:
    music = ("{" + ",".join(["[_/1]"] * parts) + "}").encode()
    return described([notation_draft(music, "Staves", "scoresync")], "staves")


def blank_augmented(duration: float | None) -> Files:
    score = {
        "name": "Augmented",
        "composer": "scoresync",
        "type": "Augmented",
        "duration": duration,
    }
    return described([Draft({}, list(score.items()))])


def image_files(paths: list[Path], description: Description) -> Files:
    """A full score and its parts, or with `description.pages` the pages of one part."""
    for path in paths:
        refuse_foreign(path)
    has_pages = any(_is_pdf(path) or _has_frames(path) for path in paths)
    if has_pages and len(paths) > 1 and (_is_pdf(paths[0]) or not description.pages):
        return listed_files(paths, description)
    is_paged = description.pages or bool(description.times) or has_pages
    if description.duration is None and not is_paged:
        raise ScoreError("an image does not say how long it lasts: add --duration SECONDS")
    entries, findings = dict[str, Entry](), Findings()
    if is_paged and not _is_pdf(paths[0]):
        paths = _in_page_order(paths, findings)
        names = [f"page_{number}{path.suffix}" for number, path in enumerate(paths, 1)]
    else:
        paths = _full_score_first(paths, findings)
        names = [path.name for path in paths]
    names = [add_entry(entries, n, entry_of(path)) for n, path in zip(names, paths, strict=True)]
    draft = image_draft(
        entries,
        names[:1] if is_paged else names,
        replace(description, name=description.name or paths[0].stem),
        page_prefs(description) if is_paged else None,
        cues_beside(paths[0]),
    )
    files = described([draft])
    files.findings = findings
    return files


def _in_page_order(paths: list[Path], findings: Findings) -> list[Path]:
    """A shell puts `p10` before `p2`."""
    if len({page_number(path.stem)[0] for path in paths}) == 1 and is_alphabetical(paths):
        paths = sorted(paths, key=lambda path: natural_order(path.stem))
        numbering = Findings()
        check_numbers([File(path.name, entry_of(path)) for path in paths], numbering)
        findings.remarks += numbering.problems + numbering.remarks
    return paths


def _full_score_first(paths: list[Path], findings: Findings) -> list[Path]:
    if len(paths) == 1:
        return paths
    parts = listed_parts(paths, findings)
    if parts.names[0] != FULL_SCORE:
        findings.remarks[:] = [
            f"a scrolling score's first image is its full score, and that is {paths[0].name}"
        ]
        return paths
    return [paths[index] for index in parts.order]


def _folder(path: Path, description: Description) -> Files:
    if (path / OPUS).is_file():
        return folder_files(path)
    tree = disk_tree(path)
    pieces = pieces_of(tree)
    packaged = [each for each in pieces if isinstance(each, Folder) and each.of_kind("opus")]
    if packaged:
        files = folder_files(path)
        if packaged != [tree]:
            files.findings.remarks += not_used(tree, [*packaged[:1]])
        return files
    if len(pieces) == 1 and isinstance(file := pieces[0], File) and file.kind == "package":
        file.alone.head(file.name)  # refuses a link that leads out
        assert file.entry.path
        files = open_files(file.entry.path, description)
        files.findings.remarks += not_used(tree, pieces)
        return files
    return tree_files(tree, description)


def _has_only_pages(path: Path) -> bool:
    if (path / OPUS).is_file():
        return False
    try:
        return _folder(path, Description()).is_bare
    except (ScoreError, OSError):
        return False


def _augmented(script: Path, description: Description) -> Files:
    fields: Fields = [
        ("name", label(description.name or script.stem) or "Augmented"),
        ("composer", label(description.composer or "Unknown")),
        ("type", "Augmented"),
        ("duration", description.duration),
        ("filename", script.name),
        ("cuefile", cues[0] if (cues := cues_beside(script)) else None),
    ]
    opus = Entry.of_bytes(described([Draft({}, fields)]).read(OPUS))
    return script_folder.ScriptFolder(
        script.parent, {OPUS: opus, script.name: Entry.of_path(script)}
    )


def _notation(path: Path, description: Description) -> Files:
    """Movements often share a title, so the file's name is the version."""
    data, stem, cues = notation_bytes(path), description.name or path.stem, cues_beside(path)
    findings = Findings()
    if is_zip(path) and (scores := notation_files.scores_in_zip(data)):
        is_mxl = notation_files.CONTAINER in zip_names(path)
        if len(scores) > 1 or scores[0].lower().endswith(".mxl"):
            files = zip_tree(stem, zip_entries(path)).every_file()
            kept = [file for file in files if file.kind == "notation" or not is_mxl]
            return tree_files(Folder(stem, files=kept), description)
        if not is_mxl and (
            others := [n for n in zip_names(path) if n != scores[0] and n[-1] != "/"]
        ):
            findings.remarks.append(f"not used: {listed(others)}")
    draft = notation_draft(data, stem, cues=cues[1] if cues else None)
    package = described([draft], label(stem).casefold())
    package.findings = findings
    return package


def _has_frames(path: Path) -> bool:
    """A TIFF of several pages."""
    if not tiff.is_tiff(_head(path)):
        return False
    return len(images.pages_in(File(path.name, entry_of(path)).alone, path.name)) > 1


def _is_pdf(path: Path) -> bool:
    return pdf.is_pdf(_head(path))


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as stream:
        return stream.read(1024)
