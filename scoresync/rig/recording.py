"""A performance as a file: one line of JSON for each thing that happened.

Lines are only ever added, so a recording that was cut short opens as far as it goes.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Literal, NamedTuple

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.errors import ScoresyncError
from scoresync.protocol.sync import Digest, Listing, Time, Tip
from scoresync.session.log.changes import Become, Hold, Journalled, Load, Release, SetList
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.log.session_log import Entry, Snapshot, from_wire, to_wire

SUFFIX, VERSION = ".take", 1
MAX_BYTES, PIECE_BYTES = 2**31, 2**20
_MOST_LINE = 16 * 2**20


class _Header(Struct):
    format: Literal["scoresync performance"]
    version: int


class _Line(Struct, omit_defaults=True):
    """One of: an entry; a piece of a package or of a blob; edits; or only the time."""

    time: Time | None = None
    entry: Raw = Raw(b"null")
    package: Digest | None = None
    blob: Digest | None = None
    after: Tip | None = None
    data: tuple[bytes, ...] = ()


class Recording(NamedTuple):
    recorded: RecordedLog
    listings: list[Listing]
    packages: dict[str, bytes]
    remark: str


class Recorder:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._journal = stream, NO_JOURNAL
        self.kept: set[str] = set()
        """The digests of the packages and blobs that are in it."""
        stream.write(msgspec.json.encode(_Header("scoresync performance", VERSION)) + b"\n")

    def log(self, news: Entry | Snapshot, time: float) -> None:
        if isinstance(news, Snapshot):
            state = replace(news.state, link_secret="", set_list=(), held=())
            for entry in (Entry(0, time, Become(state)), *news.pending):
                self.log(entry, time)
        elif isinstance(news.change, Journalled):
            self._write(_Line(entry=to_wire(replace(news, change=Journalled(news.change.tip)))))
        elif not isinstance(news.change, Hold | Release | SetList):
            self._write(_Line(entry=to_wire(news)))

    def package(self, digest: str, pieces: Iterator[bytes]) -> None:
        self.kept.add(digest)
        for piece in pieces:
            self._write(_Line(package=digest, data=(piece,)))

    def blob(self, digest: str, data: bytes) -> None:
        self.kept.add(digest)
        self._write(_Line(blob=digest, data=(data,)))

    def edits(self, journal: Journal) -> None:
        known = len(self._journal.records) if journal.holds(self._journal.tip) else 0
        for count in range(known, len(journal.records)):
            after = Tip(journal.work, count, journal.link_at(count))
            self._write(_Line(after=after, data=(journal.records[count].data,)))
        self._journal = journal

    def mark(self, time: float) -> None:
        self._write(_Line(time=time))
        self._stream.flush()

    def _write(self, line: _Line) -> None:
        self._stream.write(msgspec.json.encode(line) + b"\n")


def read_recording(path: Path) -> Recording:
    if path.stat().st_size > MAX_BYTES:
        raise ScoresyncError(f"{path} is over the limit of {MAX_BYTES // 2**30} GiB")
    lines, remark = _lines(path)
    entries = [from_wire(line.entry, Entry) for line in lines if line.entry != Raw(b"null")]
    if not (entries and isinstance(entries[0].change, Become)):
        raise ScoresyncError(f"{path}: nothing was recorded in it")
    pieces = defaultdict[str, list[bytes]](list)
    for line in lines:
        if line.package:
            pieces[line.package] += line.data
    packages = _whole(pieces.items())
    blobs = _whole((line.blob, line.data) for line in lines if line.blob)
    changes = (entry.change for entry in entries)
    named = (
        c.listing if isinstance(c, Load) else c.state.listing
        for c in changes
        if isinstance(c, Load | Become)
    )
    listings = [each for each in dict.fromkeys(named) if each and each.digest in packages]
    end = max(entries[-1].at, *(line.time or entries[0].at for line in lines))
    return Recording(
        RecordedLog(entries[0].at, end, entries, blobs, _journals(lines)),
        listings,
        packages,
        remark,
    )


def _whole(pieces: Iterable[tuple[str, Iterable[bytes]]]) -> dict[str, bytes]:
    joined = ((digest, b"".join(each)) for digest, each in pieces)
    return {digest: data for digest, data in joined if hashlib.sha256(data).hexdigest() == digest}


def _lines(path: Path) -> tuple[list[_Line], str]:
    lines = list[_Line]()
    with path.open("rb") as stream:
        try:
            header = msgspec.json.decode(
                stream.readline(1024).removeprefix(b"\xef\xbb\xbf"), type=_Header
            )
        except (ValueError, RecursionError):
            raise ScoresyncError(f"{path} is not a recording from `scoresync record`") from None
        if header.version != VERSION:
            raise ScoresyncError(
                f"{path} is of version {header.version}, and this scoresync reads {VERSION}"
            )
        while data := stream.readline(_MOST_LINE):
            try:
                lines += [msgspec.json.decode(data, type=_Line)] if data.strip() else []
            except (ValueError, RecursionError):
                return (
                    lines,
                    f"{path} is damaged or cut short at line {len(lines) + 2}, and ends there",
                )
    return lines, ""


def _journals(lines: list[_Line]) -> list[Journal]:
    chains = list[tuple[str, list[bytes]]]()
    for line in lines:
        if line.after and (not chains or not line.after.count):
            chains.append((line.after.work, []))
        if line.after:
            chains[-1][1].extend(line.data)
    return [Journal(work).extended(records) for work, records in chains]
