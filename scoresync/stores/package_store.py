"""The content store: packages on this machine, named by their SHA-256."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import IO

from scoresync.formats.findings import ScoreError
from scoresync.formats.limits import MIB

# The folder's name is its format version.
FOLDER = "store-1"
KEEP_BYTES = 2048 * MIB
_IN_USE_SECONDS = 24 * 3600


class PackageStore:
    """Several processes may share one: a package appears whole, by a rename, or not at all."""

    def __init__(self, data_folder: Path) -> None:
        self.data_folder, self._folder = data_folder, data_folder / FOLDER
        self._folder.mkdir(parents=True, exist_ok=True)
        self.begin().discard()  # a folder that cannot be written should fail now, not on stage

    def path(self, digest: str) -> Path:
        return self._folder / f"{digest}.dsz"

    def intact(self, digest: str) -> bool:
        """Whether the package is here and still matches its name."""
        path = self.path(digest)
        try:
            with path.open("rb") as stream:
                matches = hashlib.file_digest(stream, "sha256").hexdigest() == digest
            path.touch()
        except OSError:
            return False
        return matches

    def begin(self) -> "PartialPackage":
        return PartialPackage(self, self._folder)

    def add(self, write: Callable[[IO[bytes]], object]) -> str:
        arrival = self.begin()
        try:
            write(arrival.stream)
            return arrival.finish()
        finally:
            arrival.discard()

    def prune(self, kept: Collection[str] = ()) -> None:
        """Drops abandoned transfers, and the least recently used packages beyond KEEP_BYTES.

        The packages whose digests are `kept` always stay, and are not counted.
        """
        spared = {self.path(digest) for digest in kept}
        with suppress(OSError):
            found = [(path.stat(), path) for path in self._folder.iterdir() if path not in spared]
            total = 0
            for stat, path in sorted(found, key=lambda item: -item[0].st_mtime):
                total += stat.st_size
                unused = stat.st_mtime < time.time() - _IN_USE_SECONDS
                if unused and (path.suffix == ".part" or total > KEEP_BYTES):
                    path.unlink()


class PartialPackage:
    """A package that is being written."""

    def __init__(self, store: PackageStore, folder: Path) -> None:
        descriptor, name = tempfile.mkstemp(".part", dir=folder)
        self.stream = os.fdopen(descriptor, "w+b")
        self._store, self._path = store, Path(name)

    def finish(self, expected: str | None = None) -> str:
        self.stream.seek(0)
        digest = hashlib.file_digest(self.stream, "sha256").hexdigest()
        self.stream.close()
        if expected not in (None, digest):
            raise ScoreError("the package that arrived does not match its hash")
        if not self._store.intact(digest):  # Windows cannot replace a file that is open
            self._path.replace(self._store.path(digest))
        return digest

    def discard(self) -> None:
        with suppress(OSError):
            self.stream.close()
        with suppress(OSError):
            self._path.unlink()
