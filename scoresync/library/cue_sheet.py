"""A score's cues: OSC messages, each with its time."""

import re
import shlex
from typing import NamedTuple

from scoresync.library.files import Files
from scoresync.library.findings import Findings, ScoreError
from scoresync.library.numbers import parse_seconds
from scoresync.library.xml_reader import decoded
from scoresync.protocol.osc import Message, typed_value

SUFFIX = ".cues"
MAX_BYTES, MAX_LINE = 512 * 1024, 2000
_LINE = re.compile(
    r"(?P<when>[^/]+?)[\s,;]+(?:(?P<host>[\w.\-]+):(?P<port>[0-9]{1,5}))?(?P<rest>/.*)"
)
_PLACE = re.compile(r"(bar|mark)\s+(.+)", re.IGNORECASE)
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
            if text and not text.startswith("#"):
                cues.append(_cue(text, source))
        except ScoreError as error:
            findings.problem(f"{source}: {error}; it is left out")
    return tuple(cues)


def _cue(text: str, source: str) -> WrittenCue:
    if len(text) > MAX_LINE:
        raise ScoreError(f"it is over the limit of {MAX_LINE} characters")
    if not (found := _LINE.fullmatch(" ".join(text.split("\t")))):
        raise ScoreError("expected a time and then an OSC address, such as: 1:30 /light/scene 4")
    place, lexer = _PLACE.fullmatch(found["when"]), shlex.shlex(found["rest"])
    lexer.whitespace_split, lexer.quotes = True, '"'
    try:
        address, *words = lexer
    except ValueError:
        raise ScoreError("a quotation never ends") from None
    args = tuple(word[1:-1] if word[0] == '"' else typed_value(word) for word in words)
    when = (place[1].lower(), place[2]) if place else parse_seconds(found["when"])
    return WrittenCue(
        when, found["host"] or "", int(found["port"] or 0), Message(address, args), source
    )
