"""A score with all that has been written on it, for a command that needs no session."""

import sys
from pathlib import Path
from typing import NamedTuple

from scoresync.cli.launch import data_folder, opened_library
from scoresync.cli.loading import load_one, naming
from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.formats.sources import Description
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import edition_key
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.hosted import HostedRenderer
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.library_store import Unplaced
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore


class StoredWork(NamedTuple):
    renderer: HostedRenderer
    ink: InkSet
    journal: Journal
    unplaced: list[Unplaced]
    """What other editions have, and this one has no place for."""


def stored_work(
    path: Path, description: Description, data: Path | None, only: str | None = None
) -> StoredWork:
    folder, opus = data_folder(data), load_one(path, description, only)
    store = PackageStore(folder)
    library, renderer = opened_library(store), opus.renderers[0]
    with naming(path):
        listing = OpenPackages(store).add(path, opus)[0]
    edition, news = library.take(listing, renderer, path.resolve().name, is_listed=False)
    if (named := library.catalogue.as_named(edition)) != edition:
        library.bring_work(named)
        listing, renderer = named.listing, library.catalogue.open(named.listing)
    unplaced = [each for found in library.unplaced(named).values() for each in found]
    if news and not unplaced:
        print(news, file=sys.stderr)
    work, journals = work_of(renderer), JournalStore(folder)
    journal = journals.load(work.key, "").journal if work else NO_JOURNAL
    journals.close()
    marks = InkStore(folder).load(edition_key(listing.digest, listing.index))
    return StoredWork(renderer, InkSet(marks), journal, unplaced)
