"""A backup: the data folder as an uncompressed zip, with a manifest that lists its files."""

import io
import re
import shutil
import sqlite3
import tempfile
import time
import zipfile
from collections.abc import Collection, Generator, Iterator
from pathlib import Path

import msgspec
from msgspec import Struct

from scoresync import __version__
from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label
from scoresync.stores import databases

VERSION = 1
MANIFEST = "scoresync-backup.json"
MAX_BYTES = 64 * 2**30
_MAX_MANIFEST_BYTES = 16 * 2**20
_CHUNK_BYTES = 2**20
# What scoresync keeps has a version in its name. No such name can lead out of a folder.
_TOP = r"[a-z][a-z-]*-[0-9]+(?:\.[a-z0-9]+)?|\w[\w .-]*\.sqlite3"
_NAME = re.compile(rf"(?:{_TOP})(?:/\w[\w.-]*){{0,4}}")
_UNFINISHED = (*databases.COMPANIONS, ".part", "/draft")
_ZIP_ERRORS = (zipfile.BadZipFile, EOFError, RuntimeError, ValueError, OverflowError)


class _Versioned(Struct):
    version: int


class _Manifest(_Versioned):
    release: str
    files: list[str]
    damaged: list[str] = []
    """Those of the files that could not be read as databases, and are kept as they were."""


class _Outlet(io.RawIOBase):
    """Holds what a zip has written until it is taken."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._held += data
        return len(data)

    def take(self) -> bytes:
        taken, self._held = bytes(self._held), bytearray()
        return taken


class Backup:
    """Safe while the folder is in use. Its lists are complete once `chunks` has ended."""

    def __init__(self, data_folder: Path, without: Collection[str] = ()) -> None:
        self._folder, self._without = data_folder, without
        self.files: list[str] = []
        self.damaged: list[str] = []
        self.foreign: list[str] = []
        """What lies in the folder but is not scoresync's, and so is left out."""

    def chunks(self, scratch: Path | None = None) -> Generator[bytes, None, None]:
        """Copies of the databases wait in `scratch`, and are all made before the first chunk."""
        outlet = _Outlet()
        with (
            tempfile.TemporaryDirectory(prefix=".scoresync-", dir=scratch) as copies,
            zipfile.ZipFile(outlet, "w") as archive,
        ):
            # Databases first: a package is stored before anything refers to it.
            names = [name for name in self.names() if name.endswith(databases.SUFFIX)]
            paths = {name: self._copied(name, Path(copies, str(n))) for n, name in enumerate(names)}
            for name in self.names():
                try:
                    source = paths.get(name, self._folder / name).open("rb")
                except FileNotFoundError:  # the server has just dropped it
                    continue
                with source, archive.open(_entry(name), "w", force_zip64=True) as target:
                    while chunk := source.read(_CHUNK_BYTES):
                        target.write(chunk)
                        yield outlet.take()
                self.files.append(name)
            manifest = _Manifest(VERSION, __version__, self.files, self.damaged)
            archive.writestr(_entry(MANIFEST), msgspec.json.encode(manifest))
        yield outlet.take()

    def names(self) -> list[str]:
        self.foreign = []
        return list(self._names_in(self._folder, ""))

    def _names_in(self, folder: Path, prefix: str) -> Iterator[str]:
        for path in sorted(folder.iterdir()):
            name = prefix + path.name
            if name in self._without or name.endswith(_UNFINISHED) or path.name.startswith("."):
                continue
            if not _NAME.fullmatch(name) or not (path.is_dir() or path.is_file()):
                self.foreign.append(name)
            elif path.is_dir():
                yield from self._names_in(path, f"{name}/")
            else:
                yield name

    def _copied(self, name: str, copy: Path) -> Path:
        original = self._folder / name
        try:
            databases.copy_database(original, copy)
            if not databases.is_damaged(copy):
                return copy
        except sqlite3.OperationalError as error:
            raise ScoresyncError(f"{original} cannot be copied: {error}") from None
        except sqlite3.DatabaseError:
            pass
        self.damaged.append(name)
        return original


def is_kept_name(name: str) -> bool:
    """Whether scoresync might keep something under that name, directly in a data folder."""
    return bool(_NAME.fullmatch(name)) or name.endswith(databases.COMPANIONS)


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except _ZIP_ERRORS:
        return False


def unpack(backup: Path, folder: Path) -> list[str]:
    """Checks all of it. Gives the files left out because they were damaged when it was made."""
    if (size := backup.stat().st_size) > MAX_BYTES:
        raise ScoresyncError(f"it is over the limit of {MAX_BYTES // 2**30} GiB for a backup")
    try:
        with zipfile.ZipFile(backup) as archive:
            manifest = _manifest_of(archive, size)
            names = [name for name in manifest.files if name not in manifest.damaged]
            for name in names:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(name) as source, (folder / name).open("xb") as target:
                    shutil.copyfileobj(source, target, _CHUNK_BYTES)
    except (*_ZIP_ERRORS, msgspec.DecodeError, FileExistsError, NotADirectoryError):
        raise ScoresyncError("it is damaged or cut short, or is not a scoresync backup") from None
    for name in names:
        if name.endswith(databases.SUFFIX) and databases.is_damaged(folder / name):
            raise ScoresyncError(f"it is damaged: its {name} cannot be read")
    return [name for name in manifest.files if name in manifest.damaged]


def _manifest_of(archive: zipfile.ZipFile, size: int) -> _Manifest:
    entries = {entry.filename: entry for entry in archive.infolist()}
    if MANIFEST not in entries or entries[MANIFEST].file_size > _MAX_MANIFEST_BYTES:
        raise ScoresyncError("it is not a scoresync backup")
    if any(entry.header_offset < 0 for entry in entries.values()):
        raise zipfile.BadZipFile
    # So nothing can unpack to more than the backup's own size.
    is_plain = all(entry.compress_type == zipfile.ZIP_STORED for entry in entries.values())
    if not is_plain or sum(entry.file_size for entry in entries.values()) > size:
        raise ScoresyncError("it is damaged, or has been zipped again since scoresync wrote it")
    data = archive.read(MANIFEST)
    if (version := msgspec.json.decode(data, type=_Versioned).version) != VERSION:
        raise ScoresyncError(
            f"it is a backup of version {version}, and this scoresync reads only version "
            f"{VERSION}: install a later one"
        )
    manifest = msgspec.json.decode(data, type=_Manifest)
    for name in manifest.files:
        if not _NAME.fullmatch(name) or name.endswith(_UNFINISHED):
            raise ScoresyncError(f"it holds {label(name)!r}, which has no place in a data folder")
        if name not in entries:
            raise ScoresyncError(f"it is damaged: its {name} is missing")
    return manifest


def _entry(name: str) -> zipfile.ZipInfo:
    # A Raspberry Pi that has no network may think that it is 1970, which a zip cannot say.
    return zipfile.ZipInfo(name, max(time.localtime()[:6], (1980, 1, 1, 0, 0, 0)))
