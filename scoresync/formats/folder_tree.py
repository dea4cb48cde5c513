"""What lies in a folder or a zip that has no opus.xml, sorted by kind."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Literal

from scoresync.formats import images, limits, notation_files, pdf, script_folder
from scoresync.formats.findings import ScoreError
from scoresync.formats.other_programs import export_advice
from scoresync.formats.page_numbers import natural_order
from scoresync.formats.score_files import OPUS, Entry, Files, entry_within, loose_name, mixed_text

Kind = Literal["opus", "pdf", "picture", "notation", "package", "foreign", "other"]
MUSIC: tuple[Kind, ...] = ("opus", "pdf", "picture", "notation", "package")
_CLUTTER = ("__macosx", "thumbs.db", "desktop.ini")


@dataclass(eq=False)
class File:
    name: str
    """Its path from the top of the tree."""
    entry: Entry

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def alone(self) -> Files:
        return Files({self.name: self.entry}, root="")

    @cached_property
    def kind(self) -> Kind:
        suffix = self.suffix
        if (self.stem.lower() + suffix) == OPUS:
            return "opus"
        if suffix == ".pdf" or (not suffix and pdf.is_pdf(self._head())):
            return "pdf"
        if suffix in images.SUFFIXES:
            return "picture"
        if suffix in notation_files.SUFFIXES:
            return "notation" if notation_files.is_score(self.name, self._head) else "other"
        if suffix in (".dsz", ".zip", *script_folder.SUFFIXES):
            return "package"
        return "foreign" if export_advice(self.name) else "other"

    def _head(self) -> bytes:
        with suppress(ScoreError), self.alone.open(self.name) as stream:
            return stream.read(notation_files.HEAD_BYTES)
        return b""


@dataclass(eq=False)
class Folder:
    """Files and folders are in natural order, however they were listed."""

    name: str
    path: Path | None = None
    files: list[File] = field(default_factory=list)
    folders: list["Folder"] = field(default_factory=list)
    fault: str = ""
    """Why it could not be listed."""

    def of_kind(self, *kinds: Kind) -> list[File]:
        return [file for file in self.files if file.kind in kinds]

    def walk(self) -> Iterator["Folder"]:
        yield self
        for folder in self.folders:
            yield from folder.walk()

    def every_file(self) -> list[File]:
        return [file for folder in self.walk() for file in folder.files]

    @property
    def has_music(self) -> bool:
        return any(folder.of_kind(*MUSIC) for folder in self.walk())


def disk_tree(path: Path, *, follow_links: bool = False) -> Folder:
    """A link that leads out is listed but cannot be read, unless links are followed."""
    top, seen = path.resolve(), count(1)

    def listing(folder: Folder, prefix: str) -> Folder:
        assert folder.path
        if prefix.count("/") > limits.MAX_FOLDER_DEPTH:
            folder.fault = f"it is more than {limits.MAX_FOLDER_DEPTH} folders deep"
            return folder
        try:
            with os.scandir(folder.path) as scan:
                items = [item for item in scan if not _is_hidden(item.name)]
        except OSError as error:
            folder.fault = f"it cannot be read: {error.strerror}"
            return folder
        for item in items:
            if next(seen) > limits.MAX_LISTED_FILES:
                raise ScoreError(f"it has more files than the limit of {limits.MAX_LISTED_FILES}")
            name, child = mixed_text(os.fsencode(item.name)), Path(item.path)
            if not os.path.isdir(child):  # noqa: PTH112 (pathlib raises where it may not look)
                entry = entry_within(None if follow_links else top, child, prefix + name)
                folder.files.append(File(prefix + name, entry))
            elif item.is_symlink() and not follow_links:
                folder.folders.append(Folder(name, child, fault="it is a link"))
            else:
                folder.folders.append(listing(Folder(name, child), f"{prefix}{name}/"))
        return folder

    name = mixed_text(os.fsencode(Path(os.path.abspath(path)).name))  # noqa: PTH100 (keeps a link's name)
    return _in_order(listing(Folder(name, path), ""))


def zip_tree(name: str, entries: dict[str, Entry]) -> Folder:
    folders: dict[tuple[str, ...], Folder] = {(): Folder(name)}
    for path, entry in entries.items():
        if any(map(_is_hidden, path.split("/"))):
            continue
        parents = tuple(path.split("/")[:-1][: limits.MAX_FOLDER_DEPTH])
        for depth in range(1, len(parents) + 1):
            if parents[:depth] not in folders:
                folders[parents[:depth]] = Folder(parents[depth - 1])
                folders[parents[: depth - 1]].folders.append(folders[parents[:depth]])
        folders[parents].files.append(File(path, entry))
    return _in_order(folders[()])


def _in_order(top: Folder) -> Folder:
    for folder in top.walk():
        folder.files.sort(key=lambda file: (natural_order(file.stem), file.name))
        folder.folders.sort(key=lambda each: natural_order(each.name))
    return top


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or loose_name(name) in _CLUTTER
