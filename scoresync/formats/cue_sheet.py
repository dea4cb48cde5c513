"""A score's cues: OSC messages, each with its time."""

import csv
import re
from itertools import takewhile
from typing import NamedTuple

from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.numbers import parse_seconds
from scoresync.formats.score_files import Files
from scoresync.formats.xml_reader import decoded
from scoresync.protocol.osc import Message, Value, typed_value

SUFFIX = ".cues"
MAX_BYTES, MAX_LINE = 512 * 1024, 2000
_LINE = re.compile(
    r"(?P<when>[^/]+?)[\s,;]+(?:(?P<host>[\w.\-]+):(?P<port>[0-9]{1,5}))?"
    r"(?P<address>/(?:\{[^\s{}]*\}|[^\s,;])*)(?P<rest>.*)"
)
_PLACE = re.compile(r"(bar|mark)\s+(.+)", re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|\S+')
_DECIMAL_COMMA = re.compile(r"^([+-]?[0-9]+),([0-9]+) *$")
_QUOTES = str.maketrans("\u201c\u201d\u00a0", '"" ')


class WrittenCue(NamedTuple):
    """`when` is seconds as written; or `bar` or `mark`, with its name. No host means externals."""

    when: float | tuple[str, str]
    host: str
    port: int
    message: Message
    source: str


def read_cues(files: Files, name: str, findings: Findings) -> tuple[WrittenCue, ...]:
    if files.size(name) > MAX_BYTES:
        raise ScoreError(f"{name} is over the limit of {MAX_BYTES // 1024} KiB for cues")
    cues = []
    for number, line in enumerate(decoded(files.read(name), name, Findings()).splitlines(), 1):
        text, source = line.translate(_QUOTES).strip(), f"{name}, line {number}"
        try:
            if text.strip(",;") and not text.startswith("#"):
                cues.append(_cue(text, source))
        except ScoreError as error:
            findings.problem(f"{source}: {error}; it is left out")
    return tuple(cues)


def _cue(text: str, source: str) -> WrittenCue:
    if len(text) > MAX_LINE:
        raise ScoreError(f"it is over the limit of {MAX_LINE} characters")
    if not (found := _LINE.fullmatch(" ".join(text.split("\t")))):
        raise ScoreError("expected a time and then an OSC address, such as: 1:30 /light/scene 4")
    place = _PLACE.fullmatch(found["when"])
    when = (place[1].lower(), place[2]) if place else parse_seconds(found["when"])
    outgoing = Message(found["address"], _arguments(found["rest"]))
    return WrittenCue(when, found["host"] or "", int(found["port"] or 0), outgoing, source)


def _arguments(rest: str) -> tuple[Value, ...]:
    if rest.startswith((",", ";")) and rest[1:].split()[:1] != ["#"]:
        # A spreadsheet's row, perhaps with empty cells to its right.
        cells = next(csv.reader([rest.rstrip(rest[0])], delimiter=rest[0], skipinitialspace=True))
        if rest[0] == ";":  # which is written where the comma is the decimal mark
            cells = [_DECIMAL_COMMA.sub(r"\1.\2", cell) for cell in cells]
        return tuple(typed_value(cell.strip()) for cell in cells[1:])
    # Max and Pd end each line with a semicolon. A sharp or a colour is no comment.
    said = " ".join(takewhile(lambda word: word != "#", _WORD.findall(rest)))
    words = _WORD.findall(said.removesuffix(";"))
    if any(word[0] == '"' and not word[1:].endswith('"') for word in words):
        raise ScoreError("a quotation never ends")
    return tuple(word[1:-1] if word[0] == '"' else typed_value(word) for word in words)
