"""From a path that the user gave to the files of a score."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scoresync.library import images, limits
from scoresync.library.files import OPUS, Entry, Files, folder_files, zip_files
from scoresync.library.findings import ScoreError
from scoresync.protocol.arguments import label


@dataclass(frozen=True)
class Description:
    """What opus.xml would say of bare images."""

    duration: float | None = None
    name: str | None = None
    composer: str | None = None
    start_offset: int | None = None
    read_offset: int | None = None
    instructions: Path | None = None
    audio: Path | None = None


def is_image(path: Path) -> bool:
    return path.suffix.lower() in images.SUFFIXES and not path.is_dir()


def is_zip(path: Path) -> bool:
    """By its first bytes, whatever its name: mail programs rename attachments."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(2) == b"PK"


def open_files(path: Path, duration: float | None = None) -> Files:
    """A package, a folder or its opus.xml, or a bare image that lasts `duration`."""
    try:
        if not path.exists():
            raise ScoreError("there is no such file or folder")
        if path.is_dir():
            return folder_files(path)
        if is_zip(path):
            return zip_files(path)
        if path.name.lower() == OPUS:
            return folder_files(path.parent)
        if is_image(path):
            return image_files([path], Description(duration))
    except OSError as error:
        raise ScoreError(f"cannot be read: {error.strerror or error}") from None
    raise ScoreError(
        f"not a score: give a .dsz package (a zip), a folder with an {OPUS}, or an image"
    )


def image_files(paths: list[Path], description: Description) -> Files:
    """A scrolling score made of the first image, with the others as its parts."""
    if description.duration is None:
        raise ScoreError("an image does not say how long it lasts: add --duration SECONDS")
    entries: dict[str, Entry] = {}

    def take(path: Path | None) -> str | None:
        if path is None:
            return None
        if not path.is_file():
            raise ScoreError(f"there is no such file as {path}")
        name = label(path.name, 255).replace("\\", "_")
        while name.casefold() in map(str.casefold, entries):
            name = "_" + name
        entries[name] = Entry.of_path(path)
        return name

    opus = Element("opus")
    score = SubElement(opus, "score")
    for tag, value in [
        ("name", label(description.name or paths[0].stem, limits.MAX_TEXT_CHARACTERS)),
        ("composer", label(description.composer or "Unknown", limits.MAX_TEXT_CHARACTERS)),
        ("type", "ScrollScore"),
        ("duration", f"{description.duration:f}"),
        ("startoffset", description.start_offset),
        ("readoffset", description.read_offset),
        ("filename", take(paths[0])),
        *(("part", take(path)) for path in paths[1:]),
        ("instructions", take(description.instructions)),
        ("audiofile", take(description.audio)),
    ]:
        if value is not None:
            SubElement(score, tag).text = str(value)
    return Files({**entries, OPUS: Entry.of_bytes(xml_bytes(opus))})


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()
