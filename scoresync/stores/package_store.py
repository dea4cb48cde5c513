"""The content store: packages on this machine, named by their SHA-256."""

import hashlib
import io
import logging
import os
import tempfile
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from pathlib import Path
from typing import IO

from scoresync.formats.findings import ScoreError
from scoresync.formats.limits import MIB

logger = logging.getLogger("scoresync")

# The folder's name is its format version.
FOLDER = "store-1"
KEEP_BYTES = 2048 * MIB
_IN_USE_SECONDS = 24 * 3600


class PackageStore:
    """Several processes may share one: a package appears whole, by a rename, or not at all."""

    def __init__(self, data_folder: Path) -> None:
        self.data_folder, self._folder = data_folder, data_folder / FOLDER
        self._folder.mkdir(parents=True, exist_ok=True)
        self.trouble = ""
        """Why nothing could be written at the start, if so. What is stored can still be played."""
        try:  # that should be known now, and not on stage
            with tempfile.TemporaryFile(buffering=0, suffix=".part", dir=self._folder) as probe:
                probe.write(b"?")
        except OSError as error:
            if not self.digests():
                raise
            self.trouble = error.strerror or str(error)
            logger.warning(
                "Nothing can be written in %s: %s. Scores that are stored there will play, "
                "but new scores, ink and edits cannot be kept.",
                data_folder,
                self.trouble,
            )

    def path(self, digest: str) -> Path:
        return self._folder / f"{digest}.dsz"

    def digests(self) -> list[str]:
        return sorted(path.stem for path in self._folder.glob("*.dsz"))

    def intact(self, digest: str) -> bool:
        """Whether the package is here and still matches its name."""
        path = self.path(digest)
        try:
            with path.open("rb") as stream:
                matches = hashlib.file_digest(stream, "sha256").hexdigest() == digest
        except OSError:
            return False
        with suppress(OSError):
            path.touch()
        return matches

    def begin(self) -> "PartialPackage":
        return PartialPackage(self, self._folder)

    def add(self, write: Callable[[IO[bytes]], object]) -> str:
        """If the disk refuses it, `write` is called again, to see whether it is here already."""
        try:
            with closing(self.begin()) as arrival:
                write(arrival.stream)
                return arrival.finish()
        except OSError as error:
            reason = error.strerror or str(error)
        write(content := io.BytesIO())
        if self.intact(digest := hashlib.sha256(content.getbuffer()).hexdigest()):
            return digest
        raise ScoreError(
            f"it is not yet stored in {self.data_folder}, and cannot be: {reason}. "
            "Make room there, or choose another folder with --data"
        )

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

    def close(self) -> None:
        """Unless it was finished, nothing is left of it."""
        with suppress(OSError):
            self.stream.close()
        with suppress(OSError):
            self._path.unlink()
