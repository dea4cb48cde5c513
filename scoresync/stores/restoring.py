"""Merges a backup into a data folder, which may be in use. Nothing there is lost or revived."""

import filecmp
import shutil
import tempfile
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from scoresync.errors import ScoresyncError
from scoresync.stores import (
    databases,
    ink_store,
    journal_store,
    library_store,
    link_secret,
    package_store,
    people_store,
    saved_session,
)
from scoresync.stores.backup_file import unpack
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.library_store import LibraryStore
from scoresync.stores.package_store import PackageStore
from scoresync.stores.people_store import PeopleStore

Merger = Callable[[Path, Path], str]
"""Given the unpacked backup and the data folder, it says what was new: "3 scores", or nothing."""


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}" if count else ""


def _merge_packages(unpacked: Path, data_folder: Path) -> str:
    theirs, ours, count = PackageStore(unpacked), PackageStore(data_folder), 0
    for digest in theirs.digests():
        if not ours.intact(digest):
            with theirs.path(digest).open("rb") as source, closing(ours.begin()) as arrival:
                shutil.copyfileobj(source, arrival.stream)
                arrival.finish(digest)
            count += 1
        theirs.path(digest).unlink()  # the disk need not have room for two of each
    return counted(count, "score file")


def _merge_ink(unpacked: Path, data_folder: Path) -> str:
    theirs, ours, written, erased = InkStore(unpacked), InkStore(data_folder), 0, 0
    for key in theirs.keys():  # noqa: SIM118
        held = {mark.id: mark for mark in ours.load(key)}
        newer = [mark for mark in theirs.load(key) if mark.supersedes(held.get(mark.id))]
        ours.save(key, newer)
        live = {mark.id for mark in held.values() if mark.tool != "erased"}
        written += sum(mark.tool != "erased" for mark in newer)
        erased += sum(mark.tool == "erased" and mark.id in live for mark in newer)
    return ", ".join(filter(None, (counted(written, "mark"), counted(erased, "later erasure"))))


def _merge_journals(unpacked: Path, data_folder: Path) -> str:
    with closing(JournalStore(data_folder)) as ours:
        return counted(ours.merge(unpacked), "edit")


def _merge_library(unpacked: Path, data_folder: Path) -> str:
    return counted(LibraryStore(data_folder).merge_from(unpacked), "piece")


def _merge_people(unpacked: Path, data_folder: Path) -> str:
    ours = PeopleStore(data_folder)
    before = len(ours.people())
    ours.merge_from(unpacked)
    return counted(len(ours.people()) - before, "name")


def _if_absent(name: str, words: str, unpacked: Path, data_folder: Path) -> str:
    if (data_folder / name).exists():
        return ""
    if (unpacked / name).is_file():
        (unpacked / name).chmod(0o600)
    (unpacked / name).rename(data_folder / name)
    return words


MERGERS: dict[str, Merger] = {
    package_store.FOLDER: _merge_packages,
    library_store.FILE: _merge_library,
    people_store.FILE: _merge_people,
    ink_store.FILE: _merge_ink,
    journal_store.FILE: _merge_journals,
    link_secret.FILE: partial(_if_absent, link_secret.FILE, "the secret behind printed links"),
    saved_session.FOLDER: partial(_if_absent, saved_session.FOLDER, "the saved session"),
}
"""In order, each by the name in the data folder that it is for. It runs if the backup has that."""


def restore(backup: Path, data_folder: Path, without: Collection[str] = ()) -> str:
    """Says what it brought. Nothing is merged until all of the backup has been checked."""
    try:
        data_folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".restoring-", dir=data_folder) as folder:
            try:
                damaged = unpack(backup, Path(folder))
            except ScoresyncError as error:
                raise ScoresyncError(f"{error}. Nothing was changed") from None
            return _merge(Path(folder), data_folder, without, damaged)
    except OSError as error:
        reason = error.strerror or error
        raise ScoresyncError(f"it cannot be unpacked in {data_folder}: {reason}") from None


def _merge(unpacked: Path, data_folder: Path, without: Collection[str], damaged: list[str]) -> str:
    names = {path.name for path in unpacked.iterdir()} - set(without)
    remarks = _remarks(unpacked, data_folder, names, damaged + _drop_damaged_packages(unpacked))
    others = {name: partial(_if_absent, name, name) for name in sorted(names - MERGERS.keys())}
    brought = []
    for name, merge in (MERGERS | others).items():
        if name not in names:
            continue
        try:
            if name.endswith(databases.SUFFIX) and databases.is_damaged(data_folder / name):
                aside = _set_aside(data_folder / name)
                remarks.append(f"The {name} that was here is damaged, and is kept as {aside}.")
            brought.append(merge(unpacked, data_folder))
        except (ScoresyncError, OSError) as error:
            raise ScoresyncError(
                f"restoring stopped at {name}: {getattr(error, 'strerror', None) or error}. "
                "Nothing is lost, and it is safe to restore again"
            ) from None
    news = ", ".join(filter(None, brought))
    words = f"Restored {news}." if news else "The backup holds nothing that is not here already."
    return " ".join((words, *remarks))


def _remarks(unpacked: Path, data_folder: Path, names: set[str], damaged: list[str]) -> list[str]:
    remarks, secrets = [], (unpacked / link_secret.FILE, data_folder / link_secret.FILE)
    if all(map(Path.is_file, secrets)) and not filecmp.cmp(*secrets, shallow=False):
        remarks.append("This machine keeps its own links: those in the backup do not work here.")
    if left := sorted(name for name in names - MERGERS.keys() if (data_folder / name).exists()):
        remarks.append(f"Not restored, as this scoresync cannot merge it: {', '.join(left)}.")
    if damaged:
        listed = ", ".join(damaged)
        remarks.append(f"Left out, as it was damaged before the backup was made: {listed}.")
    return remarks


def _set_aside(database: Path) -> str:
    name = f"{database.name}.damaged-{time.time_ns()}"
    for ending in (*databases.COMPANIONS, ""):
        with suppress(FileNotFoundError):
            Path(f"{database}{ending}").rename(database.with_name(name + ending))
    return name


def _drop_damaged_packages(unpacked: Path) -> list[str]:
    store = PackageStore(unpacked)
    damaged = [store.path(digest) for digest in store.digests() if not store.intact(digest)]
    for path in damaged:
        path.unlink()
    return [path.relative_to(unpacked).as_posix() for path in damaged]
