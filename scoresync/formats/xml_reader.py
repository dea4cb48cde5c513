"""XML as text editors save it, read safely."""

import codecs
import re
import unicodedata
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from scoresync.formats import limits
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.score_files import Files, mixed_text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")


def read_xml(files: Files, name: str, findings: Findings) -> Element:
    """The tree, with names in lower case and text trimmed."""
    if files.size(name) > limits.MAX_XML_BYTES:
        raise ScoreError(f"{name} is over the limit of {limits.MAX_XML_BYTES // 1024} KiB for XML")
    text = xml_text(files.read(name), name, findings)
    try:
        root = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise ScoreError(f"{name} declares XML entities, which are refused") from None
    except (ParseError, ValueError) as error:
        hint = " (write & as &amp;)" if re.search(r"&(?![#\w]+;)", text) else ""
        raise ScoreError(f"{name} is not well-formed XML: {error}{hint}") from None
    _tidy(root, name, findings, 1)
    return root


def decoded(data: bytes, name: str, findings: Findings) -> str:
    """Any text file, however it was saved."""
    return (
        _decode(data, name, findings).replace("\ufeff", "").replace("\u200b", "").rstrip("\0\x1a")
    )


def xml_text(data: bytes, name: str, findings: Findings) -> str:
    text = decoded(data, name, findings)
    # The declaration has done its work, and is in the way if anything stands before it.
    return _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text, count=1)


def _decode(data: bytes, name: str, findings: Findings) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if marked:
        try:
            return data.decode(marked)
        except UnicodeError:
            raise ScoreError(f"{name} starts as {marked.upper()} but is damaged") from None
    # Valid UTF-8 is no accident, so it outranks a declaration that an editor left behind.
    with suppress(UnicodeError):
        return data.decode("utf-8")
    declared = re.search(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]{1,40})["']""", data[:300])
    with suppress(UnicodeError, LookupError):
        encoding = codecs.lookup(declared[1].decode()).name if declared else "utf-8"
        if not encoding.startswith("utf"):
            return data.decode("cp1252" if encoding == "iso8859-1" else encoding)
    findings.note(f"{name} has bytes outside its declared encoding; they were read as Windows-1252")
    return mixed_text(data)


def _tidy(element: Element, name: str, findings: Findings, depth: int) -> None:
    if depth > limits.MAX_XML_DEPTH:
        raise ScoreError(f"{name} is nested deeper than the limit of {limits.MAX_XML_DEPTH}")
    tag = element.tag.rpartition("}")[2]
    if tag != tag.lower():
        findings.note(f"{name}: an iPad ignores <{tag}> unless it is in lower case")
    element.tag = tag.lower()
    raw = element.text or ""
    text = " ".join(line.strip() for line in raw.strip().splitlines())
    if text and text != raw and element.tag != "composer":
        findings.note(f"{name}: an iPad does not trim the spaces around the text of <{tag}>")
    element.text = unicodedata.normalize("NFC", text)
    for child in element:
        _tidy(child, name, findings, depth + 1)
