"""One version of a score's edits as a file, to pass to another library: JSON, gzipped."""

import gzip
import hashlib
import zlib
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct

from scoresync.editing.archive import MAX_COMMANDS, NEUTRAL, Archive, Version
from scoresync.editing.carrying import carry_edits
from scoresync.editing.history_commands import free_name
from scoresync.editing.journal import Journal
from scoresync.editing.matching import match_scores
from scoresync.editing.merging import commands_of, load_words
from scoresync.editing.records import Do, Record
from scoresync.editing.translation import UnplacedEdit
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.formats.notation_files import read_notation
from scoresync.notation.model import Score
from scoresync.protocol.arguments import label

SUFFIX = ".version"
FORMAT = 1
MAX_BYTES = 192 * 2**20
"""Of the file, and of the JSON in it."""
_NOT_ONE = f"it is not a version: the console and `edit export FILE{SUFFIX}` write those"


class _Heading(Struct):
    scoresync_version_file: int


class _File(_Heading):
    name: str
    title: str
    fingerprint: str
    commands: list[Record]
    notation: bytes = b""
    """What the commands were made on, to match another edition by. None of a protected score."""


class Loading(NamedTuple):
    """`words` ask the session for the new version."""

    name: str
    words: tuple[str, ...]
    unplaced: list[UnplacedEdit]


def version_file(work: Work, archive: Archive, version: Version) -> bytes:
    if version.name == NEUTRAL:
        raise ScoresyncError("the Neutral Version has no changes to save")
    notation = b"" if work.ensemble(archive).is_protected else work.file
    title, fingerprint = work.neutral.title, _fingerprint(work.neutral)
    file = _File(FORMAT, version.name, title, fingerprint, commands_of(version), notation)
    return gzip.compress(msgspec.json.encode(file), mtime=0)


def read_version_file(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise ScoresyncError(error.strerror) from None


def loading(data: bytes, work: Work, archive: Archive, name: str = "") -> Loading:
    """Matches the file's edition to this one, which may take seconds. Raises ScoresyncError."""
    file = _decoded(data)
    title = f"\u201c{label(file.title, 80)}\u201d" if file.title else "a score with no title"
    commands = [each for each in file.commands if isinstance(each.decision, Do)]
    unplaced = list[UnplacedEdit]()
    if file.fingerprint != _fingerprint(work.neutral):
        if not file.notation:
            raise ScoresyncError(
                f"it was made on {title}, which is protected, so it fits only that very edition"
            )
        old = Work(read_notation(file.notation), file.notation)
        if not (match := match_scores(old.neutral, work.neutral)).is_same_music:
            raise ScoresyncError(f"it was made on {title}, which is other music than is open now")
        journal = Journal(old.key).extended(map(msgspec.json.encode, commands))
        carried = carry_edits(old, journal, work, Journal(work.key), match)
        commands, unplaced = commands_of(carried.journal.archive.version), carried.unplaced
    name = name or free_name(archive, label(file.name, 60).replace("=", " ") or "loaded")
    return Loading(name, load_words(name, commands), unplaced)


def _decoded(data: bytes) -> _File:
    if not data.startswith(b"\x1f\x8b"):
        raise ScoresyncError(_NOT_ONE)
    try:
        stream = zlib.decompressobj(wbits=31)
        text = stream.decompress(data, MAX_BYTES)
        if len(text) == MAX_BYTES or len(data) > MAX_BYTES:
            raise ScoresyncError(f"a version may have at most {MAX_BYTES // 2**20} MiB")
        if not stream.eof:
            raise ScoresyncError("it has been cut short: copy it again")
        if msgspec.json.decode(text, type=_Heading).scoresync_version_file != FORMAT:
            raise ScoresyncError("a later scoresync wrote it: upgrade this one")
        file = msgspec.json.decode(text, type=_File)
    except zlib.error:
        raise ScoresyncError("it is damaged: copy it again") from None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        raise ScoresyncError(_NOT_ONE) from None
    if len(file.commands) > MAX_COMMANDS:
        raise ScoresyncError(f"a version has at most {MAX_COMMANDS} commands")
    return file


def _fingerprint(score: Score) -> str:
    """Alike for two files whose notes have the same ids, however they were zipped."""
    digest = hashlib.sha256()
    for bar in score.bars:
        cells = [
            [(f.id, str(f.duration), [(h.id, float(h.pitch.midi)) for h in f.heads]) for f in cell]
            for cell in (cell.figures for cell in bar.cells)
        ]
        digest.update(msgspec.json.encode((bar.id, cells)))
    return digest.hexdigest()
