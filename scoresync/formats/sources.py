"""From a path that the user gave to the files of a score."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scoresync.formats import cue_sheet, images, limits, notation_files, pdf, script_folder
from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import OPUS, Entry, Files, folder_files, zip_files, zip_names
from scoresync.protocol.arguments import label

_PREFS = "prefs.xml"


@dataclass(frozen=True)
class Description:
    """What opus.xml would say of bare images or PDFs."""

    duration: float | None = None
    name: str | None = None
    composer: str | None = None
    start_offset: int | None = None
    read_offset: int | None = None
    instructions: Path | None = None
    audio: Path | None = None
    pages: bool = False
    """The images are the pages of one part, and not a long strip for each."""
    times: tuple[tuple[float, ...], ...] = ()
    """For each page: its own time, or one for each of its systems."""
    whole_turns: bool = False


def is_image(path: Path) -> bool:
    return path.suffix.lower() in images.SUFFIXES and not path.is_dir()


def is_bare(path: Path) -> bool:
    """An image or a PDF, which the options must describe."""
    return not is_zip(path) and (is_image(path) or _is_pdf(path))


def is_zip(path: Path) -> bool:
    """By its first bytes, whatever its name: mail programs rename attachments."""
    return _head(path).startswith(b"PK")


def is_notation(path: Path) -> bool:
    """MusicXML, JMSL or Guido, which may be zipped."""
    if is_zip(path):
        return notation_files.is_zipped_notation(zip_names(path))
    is_named = path.suffix.lower() in notation_files.SUFFIXES and path.name.lower() != OPUS
    is_marked = any(root in _head(path) for root in (b"<score-", b"<jmslscoredoc"))
    return path.is_file() and (is_named or is_marked)


def is_package(path: Path) -> bool:
    return is_zip(path) and not is_notation(path)


def notation_bytes(path: Path) -> bytes:
    try:
        notation_files.check_notation_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise ScoreError(f"cannot be read: {error.strerror or error}") from None


def open_files(path: Path, description: Description | None = None) -> Files:
    """A package, a folder or its opus.xml, notation, or a bare image or PDF."""
    try:
        if not path.exists():
            raise ScoreError("there is no such file or folder")
        if path.is_dir():
            return folder_files(path)
        if path.suffix.lower() in script_folder.SUFFIXES:
            return _augmented(path, description or Description())
        if is_notation(path):
            name = (description and description.name) or path.stem
            return _notation(notation_bytes(path), name, cues=_cues_beside(path))
        if is_zip(path):
            return zip_files(path)
        if path.name.lower() == OPUS:
            return folder_files(path.parent)
        if path.suffix.lower() == ".take":
            raise ScoreError("it is a recording: open it with `scoresync replay` or `render`")
        if is_bare(path):
            return image_files([path], description or Description())
    except OSError as error:
        raise ScoreError(f"cannot be read: {error.strerror or error}") from None
    raise ScoreError(
        f"not a score: give a .dsz package (a zip), a folder with an {OPUS}, MusicXML, JMSL, "
        "Guido, an INScore script, a PDF or an image"
    )


def blank_canvas(duration: float | None, parts: int) -> Files:
    score = {"name": "Canvas", "composer": "scoresync", "type": "Canvas", "duration": duration or 0}
    prefs = Element("canvas")
    SubElement(prefs, "parts").text = str(parts)
    return _described({}, list(score.items()), prefs)


def blank_staves(parts: int) -> Files:
    return _notation(("{" + ",".join(["[_/1]"] * parts) + "}").encode(), "Staves", "scoresync")


def blank_augmented(duration: float | None) -> Files:
    score = {
        "name": "Augmented",
        "composer": "scoresync",
        "type": "Augmented",
        "duration": duration,
    }
    return _described({}, list(score.items()), None)


def _augmented(script: Path, description: Description) -> Files:
    fields: list[tuple[str, object]] = [
        ("name", label(description.name or script.stem) or "Augmented"),
        ("composer", label(description.composer or "Unknown")),
        ("type", "Augmented"),
        ("duration", description.duration),
        ("filename", script.name),
        ("cuefile", cues.name if (cues := _cues_beside(script)) else None),
    ]
    opus = Entry.of_bytes(_described({}, fields, None).read(OPUS))
    return script_folder.ScriptFolder(
        script.parent, {OPUS: opus, script.name: Entry.of_path(script)}
    )


def _notation(data: bytes, stem: str, unknown: str = "Unknown", cues: Path | None = None) -> Files:
    """Movements often share a title, so the file's name is the version."""
    score = notation_files.remembered_notation(data)
    fields: list[tuple[str, object]] = [
        ("name", ": ".join(filter(None, (score.title, score.subtitle))) or label(stem) or "Music"),
        ("composer", score.composer.strip(",; ") or unknown),
        ("type", "Notation"),
        ("filename", "notation"),
    ]
    entries = {"notation": Entry.of_bytes(data)}
    if cues:
        entries["cues"], fields = Entry.of_path(cues), [*fields, ("cuefile", "cues")]
    return _described(entries, fields, None, label(stem).casefold())


def image_files(paths: list[Path], description: Description) -> Files:
    """A score made of the first file, with the others as its parts or as its further pages."""
    is_paged = description.pages or bool(description.times) or _is_pdf(paths[0])
    if description.duration is None and not is_paged:
        raise ScoreError("an image does not say how long it lasts: add --duration SECONDS")
    entries: dict[str, Entry] = {}

    def take(path: Path | None, stem: str | None = None) -> str | None:
        if path is None:
            return None
        if not path.is_file():
            raise ScoreError(f"there is no such file as {path}")
        name = label(stem + path.suffix if stem else path.name, 255).replace("\\", "_")
        while name.casefold() in map(str.casefold, entries):
            name = "_" + name
        entries[name] = Entry.of_path(path)
        return name

    if is_paged and not _is_pdf(paths[0]):
        kinds = {path.suffix.lower() for path in paths}
        if len(kinds) > 1 and not kinds <= {".png", ".jpg", ".jpeg"}:
            raise ScoreError("pages must all be of one format, or all be PNG and JPEG")
        names = [take(path, f"page_{number}") for number, path in enumerate(paths, 1)][:1]
    else:
        names = [take(path) for path in paths]
    fields: list[tuple[str, object]] = [
        ("name", label(description.name or paths[0].stem, limits.MAX_TEXT_CHARACTERS)),
        ("composer", label(description.composer or "Unknown", limits.MAX_TEXT_CHARACTERS)),
        ("type", "Pages" if is_paged else "ScrollScore"),
        ("duration", f"{description.duration or 0:f}"),
        ("startoffset", description.start_offset),
        ("readoffset", description.read_offset),
        ("filename", names[0]),
        *(("part", name) for name in names[1:]),
        ("instructions", take(description.instructions)),
        ("audiofile", take(description.audio)),
        ("cuefile", take(_cues_beside(paths[0]))),
    ]
    return _described(entries, fields, _page_prefs(description) if is_paged else None)


def _cues_beside(path: Path) -> Path | None:
    cues = path.with_suffix(cue_sheet.SUFFIX)
    return cues if cues.is_file() else None


def _page_prefs(description: Description) -> Element:
    prefs = Element("pages")
    SubElement(prefs, "halfturns").text = "no" if description.whole_turns else "yes"
    for times in description.times:
        page = SubElement(prefs, "page")
        for seconds in times:
            timed = SubElement(page, "system") if len(times) > 1 else page
            SubElement(timed, "duration").text = f"{seconds:f}"
    return prefs


def _described(
    entries: dict[str, Entry],
    fields: list[tuple[str, object]],
    prefs: Element | None,
    version: str = "",
) -> Files:
    opus = Element("opus")
    if version:
        SubElement(opus, "version").text = version
    score = SubElement(opus, "score")
    if prefs is not None:
        entries = {**entries, _PREFS: Entry.of_bytes(xml_bytes(prefs))}
        fields = [*fields, ("prefsfile", _PREFS)]
    for tag, value in fields:
        if value is not None:
            SubElement(score, tag).text = str(value)
    return Files({**entries, OPUS: Entry.of_bytes(xml_bytes(opus))})


def _is_pdf(path: Path) -> bool:
    return pdf.is_pdf(_head(path))


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as stream:
        return stream.read(1024)


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()
