"""Takes in the work that release 0.1.0 stored.

It kept ink under a score's name, and edits under the hash of a file, with the packages beside them.
So each package that has work becomes an edition, and a name's ink goes to the package of that name
which was used last. What it stored is only read, so that release can still use the folder.
"""

import hashlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from scoresync.errors import ScoresyncError
from scoresync.formats.findings import Findings
from scoresync.formats.opus import Score, read_opus, read_score
from scoresync.formats.score_files import zip_files
from scoresync.ink.marks import score_key
from scoresync.protocol.sync import Listing
from scoresync.stores import ink_store, journal_store
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.package_store import FOLDER


def scores_with_work(data_folder: Path) -> list[tuple[float, Listing]]:
    """With the time at which each was last used, the earliest first."""
    if not any((data_folder / name).exists() for name in (ink_store.FILE, journal_store.FILE)):
        return []
    inked, found = set(InkStore(data_folder).keys()), []
    with closing(JournalStore(data_folder)) as journals:
        for path in (data_folder / FOLDER).glob("*.dsz"):
            for score in _scores_in(path):
                if score_key(score.identity) in inked or _has_edits(score, journals):
                    stat = path.stat()
                    listing = Listing(score.identity, 0.0, path.stem, stat.st_size, score.index)
                    found.append((stat.st_mtime, listing))
    return sorted(found, key=lambda each: (each[0], each[1].digest))


def _scores_in(path: Path) -> Iterator[Score]:
    with suppress(ScoresyncError, OSError):  # a damaged copy is fetched or added again
        for index, settings in enumerate(read_opus(zip_files(path), Findings())):
            with suppress(ScoresyncError):
                yield read_score(settings, index, forgive_prefs=True)


def _has_edits(score: Score, journals: JournalStore) -> bool:
    if score.identity.type != "Notation" or not score.images:
        return False
    work = hashlib.sha256(score.files.read(score.images[0])).hexdigest()[:32]
    return bool(journals.load(work, "").journal.records)
