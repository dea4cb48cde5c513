"""From the scores that a command names to its set list, by way of the library."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from scoresync.cli.loading import load, naming
from scoresync.errors import ScoresyncError
from scoresync.formats.folders import pieces_in
from scoresync.formats.script_folder import ScriptFolder
from scoresync.formats.sources import Description, is_package
from scoresync.library.catalogue import key_of
from scoresync.library.librarian import Librarian
from scoresync.library.library import Library
from scoresync.protocol.endpoints import is_loopback
from scoresync.protocol.sync import MAX_SET_LIST, Listing
from scoresync.renderer.loading import Opus, same_name
from scoresync.stores.library_store import Edition
from scoresync.stores.open_packages import OpenPackages


def warn(problem: object) -> None:
    print(f"scoresync: warning: {problem}", file=sys.stderr)


class SetListMaker:
    """With no library, or one that fails, the scores are served just as they are."""

    def __init__(self, packages: OpenPackages, library: Library | None, *, lists: bool) -> None:
        self._packages, self._library, self._lists = packages, library, lists
        self._listings: list[Listing] = []
        self._editions: dict[Listing, Edition] = {}
        self._named_by_author: list[Listing] = []
        self.folders: dict[str, ScriptFolder] = {}

    def add_paths(
        self, paths: Sequence[Path], description: Description, send_to: Sequence[str] = ()
    ) -> None:
        """In a folder of pieces, one that cannot be opened does not hold up the others."""
        for given in paths:
            before = len(self._listings)
            with naming(given):
                pieces, left_out = pieces_in(given) if given.is_dir() else ([given], [])
            for sentence in left_out:
                warn(f"{given}: {sentence}")
            for path in pieces:
                try:
                    opus = load(path, description)
                    with naming(path):
                        self.add(path, opus)
                except ScoresyncError as error:
                    if pieces == [given]:
                        raise
                    warn(f"left out of the set list: {error}")
                    continue
                for problem in _barred_cues(opus, send_to):
                    warn(f"{path}: {problem}")
            if len(self._listings) == before:
                raise ScoresyncError(f"{given}: none of its pieces can be opened")

    def add(self, path: Path | None, opus: Opus) -> None:
        files = opus.renderers[0].score.files
        for own, renderer in zip(self._packages.add(path, opus), opus.renderers, strict=True):
            listing = own
            try:
                if self._library:
                    name = path.resolve().name if path else ""
                    others = {each.piece for each in self._editions.values()}
                    edition, news = (
                        self._library.take_served(own, renderer, name, others)
                        if self._lists and path
                        else self._library.take(
                            own, renderer, name, is_listed=False, apart_from=others
                        )
                    )
                    self._packages.open_stored(edition.listing.digest)
                    listing = own if edition.key == key_of(own) else edition.listing
                    self._editions[listing] = edition
                    if news:
                        print(news, file=sys.stderr)
            except ScoresyncError as error:
                warn(f"{own.identity} may lack the marks of its other editions: {error}")
            self._listings.append(listing)
            if path and is_package(path):
                self._named_by_author.append(listing)
            if isinstance(files, ScriptFolder):
                self.folders[listing.digest] = files

    def add_saved(self, name: str) -> None:
        for edition in Librarian(self._library).set_list(name) if self._library else ():
            try:
                self._packages.open_stored(edition.listing.digest)
            except ScoresyncError as error:
                warn(f"left out of the set list: {edition.listing.identity}: {error}")
                continue
            self._listings.append(edition.listing)
            self._editions[edition.listing] = edition

    def set_list(self, first: str | None, *, allows_twins: bool = False) -> tuple[Listing, ...]:
        """In the order given, but for `--score`, which comes first."""
        listings = list(dict.fromkeys(self._listings))
        if not allows_twins:
            listings = self._told_apart(listings)
        names = [listing.identity.name for listing in listings]
        if listings and first:
            listings.sort(key=lambda listing: not same_name(listing.identity.name, first))
            if not same_name(listings[0].identity.name, first):
                known = ", ".join(map(repr, names))
                raise ScoresyncError(f"there is no score {first!r}, only {known}")
        if len(listings) > MAX_SET_LIST:
            if not (self._library and self._lists):
                raise ScoresyncError(f"the set list is over the limit of {MAX_SET_LIST} scores")
            warn(f"a set list holds {MAX_SET_LIST} pieces: the others are in the console's library")
        return tuple(listings[:MAX_SET_LIST])

    def _told_apart(self, listings: list[Listing]) -> list[Listing]:
        """A package's name is its author's, by which iPads know it. Any other we may change."""
        if _twin(listings) and self._library and not _twin(set(self._named_by_author)):
            editions = [self._editions[each] for each in listings if each in self._editions]
            named = {e.source: e.listing for e in Librarian(self._library).told_apart(editions)}
            for n, old in enumerate(listings):
                new = named.get(self._editions[old].source, old) if old in self._editions else old
                if new.identity != old.identity:
                    self._packages.open_stored(new.digest)
                    warn(f"two scores are {old.identity}: the later is now {new.identity.name!r}")
                    listings[n] = new
        if twin := _twin(listings):
            raise ScoresyncError(
                f"two different scores are both {twin}: change the name or <version> of one"
            )
        return listings


def _twin(listings: Sequence[Listing] | set[Listing]) -> object:
    identities = [listing.identity for listing in listings]
    return next((each for each in identities if identities.count(each) > 1), None)


def _barred_cues(opus: Opus, send_to: Sequence[str]) -> Iterator[str]:
    """Told now, and not when the first of them falls due on stage."""
    hosts = {cue.host.lower() for renderer in opus.renderers for cue in renderer.score.cues}
    for host in sorted(hosts - {"", "localhost", *map(str.lower, send_to)}):
        if not is_loopback(host):
            yield f"its cues for {host} are not sent without --send-to {host}"
