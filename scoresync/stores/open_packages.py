"""The packages of this machine, for a session node. Slow work happens on a thread of its own."""

import logging
import shutil
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import IO, Literal, NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.formats.findings import ScoreError
from scoresync.formats.packing import as_stored, write_zip
from scoresync.formats.score_files import check_package_size, zip_files
from scoresync.formats.sources import is_package
from scoresync.protocol.arguments import label
from scoresync.protocol.sync import Listing
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.loading import Opus, open_opus
from scoresync.stores.package_store import PackageStore, PartialPackage

logger = logging.getLogger("scoresync")

# A full disk may have been cleared by then.
_RETRY_SECONDS = 30.0


class _Failure(NamedTuple):
    reason: str
    retry_at: float


class OpenPackages:
    """Scores play from the store's copy, so nothing done to the original can disturb them."""

    def __init__(self, store: PackageStore) -> None:
        self._store, self.data_folder = store, store.data_folder
        self._worker = ThreadPoolExecutor(1, "scoresync-packages")
        self._opened: dict[str, dict[int, HostedRenderer]] = {}
        self._looked_for: set[str] = set()
        self._busy: set[str] = set()
        self._failures: dict[str, _Failure] = {}
        self._arrivals: dict[str, PartialPackage] = {}
        self.on_change: Callable[[], object] = lambda: None
        """Called on the worker's thread."""
        self.on_open: Callable[[str, list[HostedRenderer]], None] = lambda digest, renderers: None
        """Called on the worker's thread for a session's package, before anyone is given it."""

    def add(self, path: Path | None, opus: Opus) -> list[Listing]:
        """Takes in a score that the user named and that opened as `opus`."""
        if path and is_package(path):
            digest = self._store.add(partial(_copy, path))
        else:
            files = opus.renderers[0].score.files
            digest = self._store.add(lambda stream: write_zip(stream, as_stored(files)))
        self._offer(digest, self._opus(digest))
        return self._listings(digest, opus.renderers)

    def open_stored(self, digest: str) -> list[Listing]:
        """Opens a package that is in the store already, on the caller's thread."""
        if digest not in self._opened:
            if not self._store.path(digest).exists():
                raise ScoreError("its copy is missing from the data folder: add the score again")
            if not self._store.intact(digest):
                raise ScoreError("its copy in the data folder is damaged: add the score again")
            self._offer(digest, self._opus(digest))
        return self._listings(digest, list(self._opened[digest].values()))

    def status(self, listing: Listing) -> Literal["absent", "busy", "ready", "failed"]:
        digest = listing.digest
        if digest in self._busy:
            return "busy"
        if digest in self._opened:
            return "ready" if self.renderer(listing) else "failed"
        if digest in self._failures and time.monotonic() < self._failures[digest].retry_at:
            return "failed"
        if digest not in self._looked_for:
            self._looked_for.add(digest)
            self._conclude(listing, partial(self._open_if_stored, digest))
            return "busy"
        return "absent"

    def renderer(self, listing: Listing) -> HostedRenderer | None:
        return self._opened.get(listing.digest, {}).get(listing.index)

    def problem(self, listing: Listing) -> str | None:
        if listing.digest in self._opened and not self.renderer(listing):
            return f"this version of scoresync cannot play the type {listing.identity.type!r}"
        failure = self._failures.get(listing.digest)
        return failure.reason if failure and not self.renderer(listing) else None

    def read(self, digest: str, offset: int, size: int) -> bytes:
        if digest not in self._opened:
            return b""
        try:
            with self._store.path(digest).open("rb") as stream:
                stream.seek(offset)
                return stream.read(size)
        except OSError:
            return b""

    def write(self, listing: Listing, offset: int, data: bytes) -> None:
        self._worker.submit(self._attempt, listing, partial(self._append, listing, offset, data))
        if offset + len(data) == listing.size:
            self._conclude(listing, partial(self._finish, listing.digest))

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        for arrival in self._arrivals.values():
            arrival.close()

    def _conclude(self, listing: Listing, work: Callable[[], None]) -> None:
        def run() -> None:
            self._attempt(listing, work)
            self._busy.discard(listing.digest)
            self.on_change()

        self._busy.add(listing.digest)
        self._worker.submit(run)

    def _attempt(self, listing: Listing, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:  # whatever it was, the screen must say so and not wait for ever
            reason = label(getattr(error, "strerror", None) or str(error), 400)
            trace = not isinstance(error, ScoresyncError | OSError)
            logger.warning("Cannot take %s: %s", listing.identity, reason, exc_info=trace)
            self._failures[listing.digest] = _Failure(reason, time.monotonic() + _RETRY_SECONDS)
            if arrival := self._arrivals.pop(listing.digest, None):
                arrival.close()

    def _append(self, listing: Listing, offset: int, data: bytes) -> None:
        if offset == 0:
            check_package_size(listing.size)
            self._arrivals[listing.digest] = self._store.begin()
        if listing.digest in self._arrivals:
            self._arrivals[listing.digest].stream.write(data)

    def _finish(self, digest: str) -> None:
        if digest in self._arrivals:
            self._arrivals[digest].finish(digest)
            self._arrivals.pop(digest).close()
            self._open_for_session(digest, verify=True)

    def _open_if_stored(self, digest: str) -> None:
        if self._store.intact(digest):
            self._open_for_session(digest, verify=False)

    def _open_for_session(self, digest: str, *, verify: bool) -> None:
        opus = self._opus(digest)
        if verify:
            opus.verify_images()
        try:
            self.on_open(digest, opus.renderers)
        except ScoresyncError as error:  # the score can still be played
            logger.warning("%s: %s", opus.renderers[0].score.identity, error)
        self._offer(digest, opus)

    def _opus(self, digest: str) -> Opus:
        return open_opus(zip_files(self._store.path(digest)))

    def _offer(self, digest: str, opus: Opus) -> None:
        self._opened[digest] = {renderer.score.index: renderer for renderer in opus.renderers}

    def _listings(self, digest: str, renderers: list[HostedRenderer]) -> list[Listing]:
        try:
            size = self._store.path(digest).stat().st_size
        except OSError as error:
            problem = f"its copy in the data folder cannot be read: {error.strerror}"
            raise ScoreError(problem) from None
        return [
            Listing(renderer.score.identity, renderer.duration, digest, size, renderer.score.index)
            for renderer in renderers
        ]


def _copy(path: Path, target: IO[bytes]) -> None:
    try:
        source = path.open("rb")
    except OSError as error:
        raise ScoreError(f"cannot be copied into the data folder: {error.strerror}") from None
    with source:
        shutil.copyfileobj(source, target)
