"""The folder of a script, which may be any folder: it is never listed, and never left."""

from contextlib import suppress
from pathlib import Path

from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import Entry, Files, loose_name, safe_name

SUFFIXES = (".inscore", ".inscore2")


class ScriptFolder(Files):
    """A file joins it when it is asked for."""

    def __init__(self, folder: Path, entries: dict[str, Entry]) -> None:
        super().__init__(entries, root="")
        self.folder = folder.resolve()

    def find(self, reference: str) -> str | None:
        if (found := super().find(reference)) is None and (path := self._path_of(reference)):
            self.add(path.relative_to(self.folder).as_posix(), Entry.of_path(path))
            return super().find(reference)
        return found

    def fresh(self, reference: str, most: int) -> bytes | None:
        """As it is on disk now."""
        path = self._path_of(reference)
        try:
            if path and path.stat().st_size > most:
                if super().find(reference):
                    return None
                raise ScoreError(
                    f"a file that the script does not name may have {most // 2**20} MiB"
                )
            return path.read_bytes() if path else None
        except OSError as error:
            raise ScoreError(f"{reference!r} cannot be read: {error.strerror}") from None

    def relative(self, reference: str) -> str | None:
        """An absolute path, if it lies within."""
        with suppress(ValueError, OSError, RuntimeError):
            # Compared as written first: even looking at a Windows share's path would call its host.
            path = Path(reference)
            if path.is_absolute() and path.anchor == self.folder.anchor:
                return path.resolve().relative_to(self.folder).as_posix()
        return None

    def _path_of(self, reference: str) -> Path | None:
        path = self.folder
        with suppress(OSError, ValueError, RuntimeError):
            for name in safe_name(reference).split("/"):
                if name.startswith(".") or ":" in name:
                    return None
                alike = (
                    each for each in path.iterdir() if loose_name(each.name) == loose_name(name)
                )
                path = path / name if (path / name).exists() else next(alike, path / name)
                if not path.resolve().is_relative_to(self.folder):
                    raise ScoreError(
                        f"{reference!r} is a link that leads out of the score's folder"
                    )
            return path if path.is_file() else None
        return None
