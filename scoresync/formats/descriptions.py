"""Writes the opus.xml and prefs of files that came without them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scoresync.formats import cue_sheet, limits, notation_files
from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import OPUS, Entry, Files
from scoresync.protocol.arguments import label

_PREFS = "prefs.xml"
_FILE_FIELDS = ("filename", "part", "instructions", "audiofile", "cuefile", "prefsfile")

Fields = list[tuple[str, object]]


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


class Draft(NamedTuple):
    """One `<score>`, with its files."""

    entries: dict[str, Entry]
    fields: Fields
    prefs: Element | None = None


def described(drafts: Sequence[Draft], version: str = "") -> Files:
    """Where there are several scores, each has a numbered folder."""
    opus, files = Element("opus"), dict[str, Entry]()
    if version:
        SubElement(opus, "version").text = version
    for number, (entries, fields, prefs) in enumerate(drafts, 1):
        score, folder = SubElement(opus, "score"), f"{number}/" if len(drafts) > 1 else ""
        if prefs is not None:
            entries = {**entries, _PREFS: Entry.of_bytes(xml_bytes(prefs))}
            fields = [*fields, ("prefsfile", _PREFS)]
        for tag, value in fields:
            if value is not None:
                SubElement(score, tag).text = (folder if tag in _FILE_FIELDS else "") + str(value)
        files |= {folder + name: entry for name, entry in entries.items()}
    package = Files({**files, OPUS: Entry.of_bytes(xml_bytes(opus))})
    package.is_bare = any(each.text in ("Pages", "ScrollScore") for each in opus.iter("type"))
    return package


def notation_draft(
    data: bytes, stem: str, unknown: str = "Unknown", cues: Entry | None = None
) -> Draft:
    score = notation_files.remembered_notation(data)
    fields: Fields = [
        ("name", ": ".join(filter(None, (score.title, score.subtitle))) or label(stem) or "Music"),
        ("composer", score.composer.strip(",; ") or unknown),
        ("type", "Notation"),
        ("filename", "notation"),
    ]
    entries = {"notation": Entry.of_bytes(data)}
    if cues:
        entries["cues"], fields = cues, [*fields, ("cuefile", "cues")]
    return Draft(entries, fields)


def image_draft(
    entries: dict[str, Entry],
    parts: Sequence[str],
    description: Description,
    prefs: Element | None,
    cues: tuple[str, Entry] | None,
) -> Draft:
    """Pages if there are `prefs`, and otherwise a scrolling score. `parts` are in `entries`."""

    def take(path: Path | None) -> str | None:
        return add_entry(entries, path.name, entry_of(path)) if path else None

    fields: Fields = [
        ("name", label(description.name or "", limits.MAX_TEXT_CHARACTERS)),
        ("composer", label(description.composer or "Unknown", limits.MAX_TEXT_CHARACTERS)),
        ("type", "ScrollScore" if prefs is None else "Pages"),
        ("duration", f"{description.duration or 0:f}"),
        ("startoffset", description.start_offset),
        ("readoffset", description.read_offset),
        ("filename", parts[0]),
        *(("part", name) for name in parts[1:]),
        ("instructions", take(description.instructions)),
        ("audiofile", take(description.audio)),
        ("cuefile", add_entry(entries, *cues) if cues else None),
    ]
    return Draft(entries, fields, prefs)


def page_prefs(description: Description) -> Element:
    prefs = Element("pages")
    SubElement(prefs, "halfturns").text = "no" if description.whole_turns else "yes"
    for times in description.times:
        page = SubElement(prefs, "page")
        for seconds in times:
            timed = SubElement(page, "system") if len(times) > 1 else page
            SubElement(timed, "duration").text = f"{seconds:f}"
    return prefs


def add_entry(entries: dict[str, Entry], wanted: str, entry: Entry) -> str:
    """Under a name that is free, which it returns."""
    name = label(wanted, 255).replace("\\", "_")
    while name.casefold() in map(str.casefold, entries):
        name = "_" + name
    entries[name] = entry
    return name


def entry_of(path: Path) -> Entry:
    if not path.is_file():
        raise ScoreError(f"there is no such file as {path}")
    return Entry.of_path(path)


def cues_beside(path: Path) -> tuple[str, Entry] | None:
    cues = path.with_suffix(cue_sheet.SUFFIX)
    return (cues.name, Entry.of_path(cues)) if cues.is_file() else None


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()
