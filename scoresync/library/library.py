"""Taking a score into the library, and getting a piece out of it with all its work."""

import threading
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import score_key
from scoresync.library.carrying import Brought, Carrier, Matcher
from scoresync.library.catalogue import Catalogue, Kin, key_of
from scoresync.library.release_migration import scores_with_work
from scoresync.library.traits import traits_of
from scoresync.protocol.sync import Listing
from scoresync.renderer.hosted import HostedRenderer
from scoresync.stores.ink_store import InkStore
from scoresync.stores.library_store import Carried, Edition, LibraryStore, Piece, Unplaced
from scoresync.stores.package_store import PackageStore

_MIGRATED = Carried("release 0.1.0", "library", "done")
_CHOSEN = "{}: the edition that was chosen in the console is in use, and not {}. Details has both."


class Taken(NamedTuple):
    """`edition` is the one to open. `news` is for whoever brought the score, and may be empty."""

    edition: Edition
    news: str = ""


class Library:
    """Any thread may call it, and each call may take seconds. Raises ScoresyncError."""

    def __init__(self, packages: PackageStore) -> None:
        self._folder = packages.data_folder
        self.store = LibraryStore(self._folder)
        self.catalogue = Catalogue(packages, self.store)
        self._carrier, self._ink = Carrier(self._folder, self.store), InkStore(self._folder)
        self.lock = threading.RLock()

    def migrate(self) -> None:
        """Once, and before any package is added or pruned."""
        if self.store.get(Carried, _MIGRATED.key):
            return
        latest: dict[str, str] = {}
        for used_at, listing in scores_with_work(self._folder):
            with suppress(ScoresyncError):  # of a type whose plugin is missing: it waits for that
                renderer = self.catalogue.open(listing)
                listing = replace(listing, duration=renderer.duration)
                match_of = self.catalogue.matcher(lambda own=renderer: own)  # type: ignore[misc]
                edition, _ = self._enter(listing, renderer, "", (), match_of, used_at)
                piece = self.catalogue.piece(edition.piece)
                self.store.put(replace(piece, current=edition.key, is_listed=True))
                latest[score_key(listing.identity)] = edition.key
        for old_key, key in latest.items():
            self._carrier.copy_ink(old_key, key)
        self.store.put(_MIGRATED)

    def replaced_by(self, listing: Listing, renderer: HostedRenderer, name: str) -> Edition | None:
        """The listed piece's current edition, if `take` would put this score in its place."""
        with self.lock:
            match_of = self.catalogue.matcher(lambda: renderer)
            edition = self.store.get(Edition, key_of(listing))
            kin = (
                edition
                or self.catalogue.kin_of(listing, traits_of(renderer, name), match_of, ())[0]
            )
            piece = kin and self.catalogue.piece(kin.piece)
            current = piece and piece.is_listed and self.catalogue.edition(piece.current)
            return current if current and current.source != key_of(listing) else None

    def take(
        self,
        listing: Listing,
        renderer: HostedRenderer,
        file_name: str = "",
        *,
        is_listed: bool,
        apart_from: Collection[str] = (),
    ) -> Taken:
        """A score whose package is stored. One that is not `is_listed` only gets its work."""
        with self.lock:
            match_of = self.catalogue.matcher(lambda: renderer)
            edition, kin = self._enter(listing, renderer, file_name, apart_from, match_of)
            if is_listed:
                self._make_current(edition, match_of)
                edition = self.catalogue.as_named(edition)
            brought = self.bring_work(edition, match_of)
            return Taken(edition, self._news(edition, kin, brought))

    def take_served(
        self,
        listing: Listing,
        renderer: HostedRenderer,
        file_name: str,
        apart_from: Collection[str],
    ) -> Taken:
        """A file that is as it was last time does not undo what has been chosen in the console."""
        with self.lock:
            known, key = self.store.get(Edition, key_of(listing)), key_of(listing)
            piece = known and self.catalogue.piece(known.piece)
            if piece and piece.is_listed and piece.served == key and piece.key not in apart_from:
                current = self.catalogue.edition(piece.current)
                if current.source != key and self.catalogue.is_stored(current):
                    self.bring_work(edition := self.catalogue.as_named(current))
                    return Taken(edition, _CHOSEN.format(edition.listing.identity.name, file_name))
            taken = self.take(listing, renderer, file_name, is_listed=True, apart_from=apart_from)
            piece = self.catalogue.piece(taken.edition.piece)
            if self.catalogue.edition(piece.current).source == key != piece.served:
                self.store.put(replace(piece, served=key))
            return taken

    def bring_work(self, edition: Edition, match_of: Matcher | None = None) -> Brought:
        """All that has been written on the piece's other editions, as far as it has a place."""
        with self.lock:
            editions = self.catalogue.editions_of(edition.piece)
            self._take_released_ink(edition, editions)
            match_of = match_of or self.catalogue.matcher(
                lambda: self.catalogue.open(edition.listing)
            )
            others = [each for each in editions if each.key != edition.key]
            return self._carrier.carry(others, edition, match_of)

    def unplaced(self, edition: Edition) -> dict[str, list[Unplaced]]:
        """By the key of the edition that has them. Each is named once, under the latest."""
        editions = sorted(self.catalogue.editions_of(edition.piece), key=lambda each: -each.added)
        found, seen = dict[str, list[Unplaced]](), set[str]()
        for source in editions:
            if carried := self.store.get(Carried, f"{source.key} {edition.key}"):
                fresh = [each for each in carried.unplaced if each.id not in seen]
                seen |= {each.id for each in fresh}
                found |= {source.source: found.get(source.source, []) + fresh} if fresh else {}
        return found

    def digests_to_keep(self) -> set[str]:
        """Of the listed pieces, and of any other edition that has work."""
        pieces, inked = self.store.all(Piece), set(self._ink.keys())
        editions = self.store.all(Edition).values()
        return {
            each.listing.digest
            for each in editions
            if each.key in inked or each.work or pieces.get(each.piece, _UNLISTED).is_listed
        }

    def _enter(
        self,
        listing: Listing,
        renderer: HostedRenderer,
        file_name: str,
        apart_from: Collection[str],
        match_of: Matcher,
        at: float = 0,
    ) -> tuple[Edition, Kin]:
        if known := self.store.get(Edition, key_of(listing)):
            return known, Kin()
        kin = self.catalogue.kin_of(listing, traits_of(renderer, file_name), match_of, apart_from)
        piece = kin.edition.piece if kin.edition else ""
        return self.catalogue.enter(listing, renderer, file_name, piece, at), kin

    def _make_current(self, edition: Edition, match_of: Matcher) -> None:
        """One part that is opened by itself does not put the whole piece out of the library."""
        piece = self.catalogue.piece(edition.piece)
        before = self.catalogue.edition(self.catalogue.edition(piece.current).source)
        if before.key == edition.source:
            self.store.put(replace(piece, is_listed=True))
            return
        names, is_extract = dict(piece.part_names), len(edition.parts) <= 2 < len(before.parts)
        with suppress(ScoresyncError):
            for old, new in match_of(before).parts.items() if names else ():
                if before.parts[old] in piece.part_names and not is_extract:
                    names[edition.parts[new]] = piece.part_names[before.parts[old]]
        current = piece.current if is_extract and piece.is_listed else edition.key
        self.store.put(replace(piece, current=current, is_listed=True, part_names=names))

    def _take_released_ink(self, edition: Edition, editions: list[Edition]) -> None:
        """Ink whose package 0.1.0 no longer had goes to the first score of its name to come."""
        inked = set(self._ink.keys())
        if not any(score_key(each.listing.identity) in inked for each in editions):
            return
        bound = {each.source: each.target for each in self.store.all(Carried).values()}
        for each in (edition, *editions):
            old_key = score_key(each.listing.identity)
            if old_key in inked and bound.setdefault(old_key, each.key) == each.key:
                self._carrier.copy_ink(old_key, each.key)

    def _news(self, edition: Edition, kin: Kin, brought: Brought) -> str:
        name = edition.listing.identity.name
        if kin.namesake:
            return (
                f"{name} has the title of another piece in the library, but other music. "
                "Marks and edits stay with that piece."
            )
        unplaced = sum(map(len, self.unplaced(edition).values()))
        if not (any(brought) or (unplaced and kin.edition)):
            return ""
        news = (
            f"{name}: {counted(brought.marks, 'mark')} and {counted(brought.edits, 'edit')} "
            "were carried over from another edition."
        )
        return news + f" {unplaced} could not be placed: see the console's library." * bool(
            unplaced
        )


_UNLISTED = Piece("", "", is_listed=False)


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
