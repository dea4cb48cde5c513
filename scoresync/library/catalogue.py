"""Which piece each package belongs to, and the names that its users have given it."""

import time
from collections.abc import Callable, Collection
from functools import cache, partial
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.formats.packing import write_zip
from scoresync.formats.renaming import renamed
from scoresync.formats.score_files import zip_files
from scoresync.ink.marks import edition_key
from scoresync.library.carrying import match_editions
from scoresync.library.edition_match import EditionMatch
from scoresync.library.traits import likeliest_first, traits_of
from scoresync.protocol.sync import Listing
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.loading import open_opus
from scoresync.stores.library_store import Edition, LibraryStore, Piece
from scoresync.stores.package_store import PackageStore

_EDITIONS_COMPARED = 5


class Kin(NamedTuple):
    """What the library has that is like a new score. `namesake` has its title but other music."""

    edition: Edition | None = None
    namesake: Edition | None = None


def key_of(listing: Listing) -> str:
    return edition_key(listing.digest, listing.index)


class Catalogue:
    def __init__(self, packages: PackageStore, store: LibraryStore) -> None:
        self._packages, self._store = packages, store

    def edition(self, key: str) -> Edition:
        if edition := self._store.get(Edition, key):
            return edition
        raise ScoresyncError("That edition is not in this library.")

    def piece(self, key: str) -> Piece:
        if piece := self._store.get(Piece, key):
            return piece
        raise ScoresyncError("That piece is not in this library.")

    def editions_of(self, piece: str) -> list[Edition]:
        return [each for each in self._store.all(Edition).values() if each.piece == piece]

    def open(self, listing: Listing) -> HostedRenderer:
        path = self._packages.path(listing.digest)
        if not path.exists():
            raise ScoresyncError("its file is no longer stored on this machine")
        for renderer in open_opus(zip_files(path)).renderers:
            if renderer.score.index == listing.index:
                return renderer
        raise ScoresyncError(f"this scoresync cannot play the type {listing.identity.type!r}")

    def matcher(self, new: Callable[[], HostedRenderer]) -> Callable[[Edition], EditionMatch]:
        """From any edition to that one. Each is compared only once."""
        new = cache(new)
        return cache(lambda old: match_editions(self.open(old.listing), new()))

    def kin_of(
        self,
        listing: Listing,
        traits: set[str],
        match_of: Callable[[Edition], EditionMatch],
        apart_from: Collection[str],
    ) -> Kin:
        """`apart_from` are pieces that came with it, and so are other pieces."""
        found = self._store.editions_with(traits)
        editions = filter(None, map(partial(self._store.get, Edition), likeliest_first(found)))
        others = [
            each
            for each in editions
            if each.piece not in apart_from and each.listing.digest != listing.digest
        ]
        namesake = None
        for edition in others[:_EDITIONS_COMPARED]:
            try:
                if match_of(edition).is_same_piece:
                    return Kin(edition)
            except ScoresyncError:  # its package is gone, but its hash still tells
                if any(key == edition.key and trait[:4] == "file" for trait, key in found):
                    return Kin(edition)
            if edition.listing.identity[:2] == listing.identity[:2]:
                namesake = namesake or edition
        return Kin(None, namesake)

    def enter(
        self, listing: Listing, renderer: HostedRenderer, file_name: str, piece: str, at: float = 0
    ) -> Edition:
        """As an edition of that piece, or with none as a piece that is not listed yet."""
        work, key = work_of(renderer), key_of(listing)
        edition = Edition(
            piece or key,
            listing,
            renderer.parts,
            at or time.time(),
            file_name,
            work.key if work else "",
        )
        rows = () if piece else (Piece(key, key, is_listed=False),)
        traits = ((trait, key) for trait in traits_of(renderer, file_name))
        self._store.put(edition, *rows, traits=traits)
        return edition

    def as_named(self, edition: Edition) -> Edition:
        """It, or a copy of it that has the names which the piece has been given."""
        piece, source = self.piece(edition.piece), self.edition(edition.source)
        own = source.listing.identity
        title, composer = piece.title or own.name, piece.composer or own.composer
        parts = tuple(piece.part_names.get(name, name) for name in source.parts)
        for each in (source, *self.editions_of(piece.key)):
            is_named = (*each.listing.identity[:2], each.parts) == (title, composer, parts)
            if each.source == source.key and is_named and self.is_stored(each):
                return each
        score = self.open(source.listing).score
        content = renamed(score, piece.title, piece.composer, parts * (parts != source.parts))
        digest = self._packages.add(partial(write_zip, content=content))
        size = self._packages.path(digest).stat().st_size
        listing = replace(source.listing, digest=digest, size=size, index=0)
        renderer = self.open(listing)
        listing = replace(listing, identity=renderer.score.identity)
        copy = replace(
            source, listing=listing, parts=renderer.parts, added=time.time(), original=source.key
        )
        self._store.put(copy := self._store.get(Edition, copy.key) or copy)
        return copy

    def is_stored(self, edition: Edition) -> bool:
        return self._packages.path(edition.listing.digest).exists()
