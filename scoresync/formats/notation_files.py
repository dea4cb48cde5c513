"""From the bytes of a MusicXML, JMSL or Guido file, zipped or not, to a score."""

import gc
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, fromstring

from scoresync.formats import limits
from scoresync.formats.findings import Findings, ScoreError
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
_CONTAINER = "META-INF/container.xml"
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
    text = xml_text(
        _unzipped(data, most_bytes) if data.startswith(b"PK") else data, "the file", Findings()
    )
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


def is_zipped_notation(names: list[str]) -> bool:
    """A package is known by its opus.xml."""
    lower = [name.lower() for name in names]
    is_package = any(re.split(r"[/\\]", name)[-1] == "opus.xml" for name in lower)
    return not is_package and any(name.endswith(SUFFIXES) for name in lower)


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


def _unzipped(data: bytes, most_bytes: int) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [
                name for name in archive.namelist() if not re.search(r"(^|/)(\._|__MACOSX)", name)
            ]
            listing = (
                _entry(archive, _CONTAINER, limits.MAX_XML_BYTES).decode(errors="replace")
                if _CONTAINER in names
                else ""
            )
            named = re.findall(r"""full-path\s*=\s*["']([^"']+)""", listing)
            likely = (n for n in names if n.lower().endswith(SUFFIXES) and n != _CONTAINER)
            name = next((each for each in (*named, *likely) if each in names), None)
            if name is None:
                raise ScoreError("the zip holds no MusicXML, JMSL or Guido file")
            return _entry(archive, name, most_bytes)
    except _ZIP_ERRORS as error:
        raise ScoreError(f"not a readable zip: {error}") from None


def _entry(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ScoreError(f"{name!r} uses an unusual compression method: zip it with Deflate")
    check_notation_size(info.file_size, most_bytes)
    with archive.open(info) as stream:
        return stream.read(info.file_size + 1)
