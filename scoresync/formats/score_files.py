"""The files of a score, whether they lie in a zip, a folder or memory."""

import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from scoresync.formats import limits
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.limits import MIB

OPUS = "opus.xml"
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


class Entry(NamedTuple):
    size: int
    open: Callable[[], IO[bytes]]
    path: Path | None = None
    """Where it lies, if on disk."""

    @classmethod
    def of_bytes(cls, content: bytes) -> "Entry":
        return cls(len(content), partial(io.BytesIO, content))

    @classmethod
    def of_path(cls, path: Path) -> "Entry":
        return cls(path.stat().st_size, lambda: path.open("rb"), path)


class Files:
    """Files by their path from the folder of opus.xml, found whatever their case or accents."""

    def __init__(self, entries: dict[str, Entry], root: str | None = None) -> None:
        self.root = _root_of(entries) if root is None else root
        self._entries: dict[str, Entry] = {}
        self._loosely: dict[str, list[str]] = {}
        for name, entry in entries.items():
            if name.startswith(self.root):
                self.add(name.removeprefix(self.root), entry)
        self.used: dict[str, str] = {}
        """Every file that was asked for and found: its name as asked, to its name as stored."""
        self.findings = Findings()
        """What was left out or guessed in gathering the files."""
        self.is_bare = False
        """They are images or PDFs that came without an opus.xml."""

    @classmethod
    def lone(cls, name: str, content: bytes) -> "Files":
        """One file that came by itself."""
        return cls({name: Entry.of_bytes(content)}, root="")

    def add(self, name: str, entry: Entry) -> None:
        self._entries[name] = entry
        self._loosely.setdefault(loose_name(name), []).append(name)

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._entries))

    def head(self, name: str) -> bytes:
        """Enough of a file to tell its kind."""
        with self.open(name) as stream:
            return stream.read(1024)

    def find(self, reference: str) -> str | None:
        """The stored name of the file that a score calls `reference`."""
        asked = safe_name(reference)
        names = [asked] if asked in self._entries else self._loosely.get(loose_name(asked), [])
        if len(names) > 1:
            raise ScoreError(f"{reference!r} could be {names[0]!r} or {names[1]!r}: rename one")
        if names:
            self.used[asked] = names[0]
        return names[0] if names else None

    def size(self, name: str) -> int:
        return self._entries[name].size

    def source(self, name: str) -> object:
        """Stands for the file's content, whatever it is called, for as long as it is in use."""
        return self._entry(name).open

    def own_name(self, name: str) -> str:
        """As its owner knows it: a part is stored under the part's name."""
        path = self._entry(name).path
        return path.name if path else name

    def _entry(self, name: str) -> Entry:
        if name not in self._entries:
            raise ScoreError(f"the score has no file {name!r}")
        return self._entries[name]

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """Whatever goes wrong in reading becomes a ScoreError that names the file."""
        entry = self._entry(name)
        _check_file_size(name, entry.size)
        try:
            with entry.open() as stream:
                yield stream
        except _ZIP_ERRORS as error:
            raise ScoreError(f"{name!r} cannot be read: {error}") from None

    def read(self, name: str) -> bytes:
        with self.open(name) as stream:
            # A bounded read, because a zip may lie about a size.
            return stream.read(self.size(name) + 1)


def safe_name(raw: str) -> str:
    """A path within the package, with `/` between its parts."""
    path = raw.replace("\\", "/")
    parts = [part.strip() for part in path.split("/") if part.strip() not in ("", ".")]
    if path.startswith("/") or re.match(r"[A-Za-z]:/", path) or ".." in parts:
        raise ScoreError(f"the path {raw!r} leads out of the score's folder")
    return "/".join(parts)


def mixed_text(data: bytes) -> str:
    """UTF-8, with any byte that is not read as Windows-1252."""
    return data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)


def zip_files(path: Path) -> Files:
    return Files(zip_entries(path))


def zip_entries(path: Path) -> dict[str, Entry]:
    try:
        _check_zip_outline(path)
        archive = zipfile.ZipFile(path)
    except _ZIP_ERRORS as error:
        raise ScoreError(f"not a readable zip: {error}") from None
    entries = {}
    for info in archive.infolist():
        raw = _zip_name(info)
        name = safe_name(raw)
        if raw.endswith(("/", "\\")) or _is_clutter(name):
            continue
        if info.flag_bits & _ENCRYPTED:
            raise ScoreError(f"{name!r} needs a password: zip the score without one")
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ScoreError(f"{name!r} uses an unusual compression method: zip it with Deflate")
        _check_file_size(name, info.file_size)
        entries[name] = Entry(info.file_size, partial(archive.open, info))
    _check_count(len(entries))
    unpacked = sum(entry.size for entry in entries.values())
    check_package_size(unpacked)
    ratio = unpacked / path.stat().st_size
    if unpacked > limits.RATIO_APPLIES_ABOVE_BYTES and ratio > limits.MAX_COMPRESSION_RATIO:
        raise ScoreError(
            f"the zip would unpack to {ratio:.0f} times its size, "
            f"over the limit of {limits.MAX_COMPRESSION_RATIO}"
        )
    return entries


def zip_names(path: Path) -> list[str]:
    """None for a zip that cannot be read."""
    try:
        _check_zip_outline(path)
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if not _is_clutter(name)]
    except (*_ZIP_ERRORS, ScoreError):
        return []


def folder_files(folder: Path) -> Files:
    entries: dict[str, Entry] = {}
    folder = folder.resolve()
    seen = 0
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _is_clutter(name)]
        seen += len(folders) + len(names)
        _check_count(seen)
        for path in (Path(parent, name) for name in names if not _is_clutter(name)):
            # By its bytes, so that the locale of this machine does not change a name.
            name = mixed_text(os.fsencode(path.relative_to(folder).as_posix()))
            if path.is_file():
                entries[name] = entry_within(folder, path, name)
    return Files(entries)


def entry_within(folder: Path | None, path: Path, name: str) -> Entry:
    """One that cannot be read, if it is a link that leads out of `folder`, or no plain file."""
    with suppress(OSError, RuntimeError):
        if folder and not path.resolve().is_relative_to(folder):
            return Entry(0, partial(_refuse, name, "a link that leads out of the score's folder"))
        if path.is_file():
            return Entry.of_path(path)
    return Entry(0, partial(_refuse, name, "not a file that can be read"), path)


def check_package_size(size: int) -> None:
    if size > limits.MAX_PACKAGE_BYTES:
        raise ScoreError(
            f"the package holds {size // MIB} MiB, "
            f"over the limit of {limits.MAX_PACKAGE_BYTES // MIB} MiB"
        )


def _refuse(name: str, what: str) -> IO[bytes]:
    raise ScoreError(f"{name!r} is {what}")


def _check_zip_outline(path: Path) -> None:
    """Refuses a huge table of contents from its stated size, before zipfile spends time on it."""
    size = path.stat().st_size
    check_package_size(size)
    with path.open("rb") as stream:
        stream.seek(max(size - 66_000, 0))
        _, found, record = stream.read().rpartition(b"PK\x05\x06")
    directory_bytes = int.from_bytes(record[8:12], "little")
    if found and limits.MAX_ZIP_DIRECTORY_BYTES < directory_bytes <= size:
        _check_count(limits.MAX_FILES + 1)


def _check_count(count: int) -> None:
    if count > limits.MAX_FILES:
        raise ScoreError(f"there are more files than the limit of {limits.MAX_FILES}")


def _check_file_size(name: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise ScoreError(
            f"{name!r} is {size // MIB} MiB, over the limit of {limits.MAX_FILE_BYTES // MIB} MiB"
        )


def _zip_name(info: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 names without the flag that says so."""
    if not info.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            return info.filename.encode("cp437").decode("utf-8")
    return info.filename


def _is_clutter(name: str) -> bool:
    return any(
        part.startswith("._") or part in ("__MACOSX", ".DS_Store", ".git")
        for part in name.split("/")
    )


def loose_name(name: str) -> str:
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())


def _root_of(entries: dict[str, Entry]) -> str:
    """The folder of the shallowest opus.xml: people zip a folder rather than its contents."""
    roots = sorted(
        (name.count("/"), name[: -len(OPUS)])
        for name in entries
        if name.rpartition("/")[2].lower() == OPUS
    )
    if not roots:
        raise ScoreError(f"there is no {OPUS} in it")
    if len(roots) > 1 and roots[0][0] == roots[1][0] and roots[0][1] != roots[1][1]:
        raise ScoreError(
            f"both {roots[0][1]!r} and {roots[1][1]!r} hold an {OPUS}: give one of them"
        )
    return roots[0][1]
