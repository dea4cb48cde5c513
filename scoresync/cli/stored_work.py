"""A score with all that has been written on it, for a command that needs no session."""

from pathlib import Path
from typing import NamedTuple

import platformdirs

from scoresync.cli.loading import load, naming
from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.formats.sources import Description
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import edition_key
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.hosted import HostedRenderer
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore


class StoredWork(NamedTuple):
    renderer: HostedRenderer
    ink: InkSet
    journal: Journal


def data_folder(chosen: Path | None) -> Path:
    return chosen or platformdirs.user_data_path("scoresync", appauthor=False)


def stored_work(
    path: Path, description: Description, data: Path | None, only: str | None = None
) -> StoredWork:
    folder, opus = data_folder(data), load(path, description, only)
    with naming(path):
        listing = OpenPackages(PackageStore(folder)).add(path, opus)[0]
    work, journals = work_of(opus.renderers[0]), JournalStore(folder)
    journal = journals.load(work.key, "").journal if work else NO_JOURNAL
    journals.close()
    marks = InkStore(folder).load(edition_key(listing.digest, listing.index))
    return StoredWork(opus.renderers[0], InkSet(marks), journal)
