"""From the bytes of a MusicXML, JMSL or Guido file, zipped or not, to a score."""

import gc
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from xml.etree.ElementTree import Element, ParseError, fromstring

from msgspec.structs import replace

from scoresync.formats import limits
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.page_numbers import listed
from scoresync.formats.xml_reader import xml_text
from scoresync.notation import jmsl
from scoresync.notation.draft import NotationError
from scoresync.notation.guido.reader import read_guido
from scoresync.notation.model import Score
from scoresync.notation.musicxml import reader as musicxml
from scoresync.notation.settings import Meter

SUFFIXES = (".musicxml", ".mxl", ".xml", ".gmn")
_CONTROLS = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));",
    re.IGNORECASE,
)
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")
CONTAINER = "META-INF/container.xml"
HEAD_BYTES = 16_384
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


@contextmanager
def _uncollected() -> Iterator[None]:
    """A tree of XML has no cycles, and searching it for them takes a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_uncollected()
def read_notation(
    data: bytes, meter: Meter | None = None, most_bytes: int = limits.MAX_NOTATION_BYTES
) -> Score:
    """By its content, whatever its name. `meter` is for Guido that gives none."""
    check_notation_size(len(data), most_bytes)
    if not data.startswith(b"PK"):
        return _read_text(data, meter)
    with _archive(data) as archive:
        names = _scores_in(archive)
        if not names:
            raise ScoreError("the zip holds no MusicXML, JMSL or Guido file")
        data = _entry(archive, names[0], most_bytes)
    score = _read_text(data, meter)
    if not names[1:]:
        return score
    return replace(score, losses=(*score.losses, f"the zip's other scores, {listed(names[1:])}"))


def _read_text(data: bytes, meter: Meter | None) -> Score:
    text = xml_text(data, "the file", Findings())
    try:
        if not text.lstrip().startswith("<"):
            return read_guido(text, meter)
        root = _root(text)
        if root.tag in musicxml.ROOTS:
            return musicxml.read_musicxml(root)
        if root.tag in jmsl.ROOTS:
            return jmsl.read_jmsl(root)
    except NotationError as error:
        raise ScoreError(str(error)) from None
    raise ScoreError(f"it is XML of <{root.tag[:40]}>, and neither MusicXML nor JMSL")


remembered_notation = lru_cache(maxsize=2)(read_notation)
"""A score is opened once to be named, once to be checked, and once more from the store."""


def check_notation_size(size: int, most: int = limits.MAX_NOTATION_BYTES) -> None:
    if size > most:
        raise ScoreError(f"it is over the limit of {most / limits.MIB:g} MiB for notation")


def has_opus(names: list[str]) -> bool:
    """A package is known by its opus.xml."""
    return any(re.split(r"[/\\]", name.lower())[-1].strip() == "opus.xml" for name in names)


def is_zipped_notation(names: list[str]) -> bool:
    return not has_opus(names) and any(name.lower().endswith(SUFFIXES) for name in names)


def is_score(name: str, head: Callable[[], bytes]) -> bool:
    """Of a file with one of our endings. Plenty of XML is not music."""
    if not name.lower().endswith(".xml"):
        return True
    return bool(re.search(rb"<(\w+:)?(score-|jmslscoredoc)", head().replace(b"\0", b"")))


def scores_in_zip(data: bytes) -> list[str]:
    with _archive(data) as archive:
        return _scores_in(archive)


def _root(text: str) -> Element:
    # Without entities the quick parser is safe, and it never fetches a DTD.
    if "<!ENTITY" in text:
        raise ScoreError("it declares XML entities, which are refused")
    try:
        root = fromstring(text)
    except (ParseError, ValueError):
        try:
            root = fromstring(_BARE_AMPERSAND.sub("&amp;", _CONTROLS.sub(" ", text)))
        except (ParseError, ValueError) as error:
            raise ScoreError(f"it is not well-formed XML: {error}") from None
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


@contextmanager
def _archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except _ZIP_ERRORS as error:
        raise ScoreError(f"not a readable zip: {error}") from None


def _scores_in(archive: zipfile.ZipFile) -> list[str]:
    """The one that an .mxl names comes first. Its linked parts are not other scores."""

    def head(name: str, size: int = HEAD_BYTES) -> bytes:
        with archive.open(_checked(archive, name)) as stream:
            return stream.read(size)

    names = [name for name in archive.namelist() if not re.search(r"(^|/)(\._|__MACOSX)", name)]
    listing = _entry(archive, CONTAINER, limits.MAX_XML_BYTES) if CONTAINER in names else b""
    named = re.findall(r"""full-path\s*=\s*["']([^"']+)""", listing.decode(errors="replace"))
    main = [name for name in named if name in names][:1]
    likely = [n for n in names if n.lower().endswith(SUFFIXES) and n not in (CONTAINER, *main)]
    if len(main + likely) < 2 or (main and b"<part-link" in head(main[0], limits.MAX_XML_BYTES)):
        return (main + likely)[:1]
    scores = [n for n in (main + likely)[: limits.MAX_FILES] if is_score(n, partial(head, n))]
    return scores or (main + likely)[:1]


def _checked(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ScoreError(f"{name!r} uses an unusual compression method: zip it with Deflate")
    return info


def _entry(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    info = _checked(archive, name)
    check_notation_size(info.file_size, most_bytes)
    with archive.open(info) as stream:
        return stream.read(info.file_size + 1)
