"""The library's side of a running node: it follows the session, and changes its set list."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

import msgspec

from scoresync.bug_guard import BugGuard
from scoresync.errors import ScoresyncError
from scoresync.library.catalogue import key_of
from scoresync.library.librarian import LAST_SET_LIST, Librarian
from scoresync.library.library import Library
from scoresync.protocol.osc import Value
from scoresync.protocol.sync import MAX_SET_LIST, Listing
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.session_view import SessionView
from scoresync.stores.ink_replica import InkReplica
from scoresync.stores.library_store import Edition
from scoresync.stores.open_packages import OpenPackages

logger = logging.getLogger("scoresync")


class RunningNode(Protocol):
    ink: InkReplica
    packages: OpenPackages

    @property
    def session_view(self) -> SessionView: ...

    def send(self, address: str, *args: Value) -> None: ...


class SessionLibrary:
    """Its slow methods are for a worker thread, and raise ScoresyncError."""

    def __init__(self, library: Library, node: RunningNode, *, keeps_set_list: bool) -> None:
        self.library, self.librarian, self._node = library, Librarian(library), node
        self._keeps_set_list = keeps_set_list
        self._worker, self._bug_guard = ThreadPoolExecutor(1, "scoresync-library"), BugGuard()
        self._listing: Listing | None = None
        self._set_list: tuple[Listing, ...] = ()
        node.packages.on_open = self._fetched

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def notice(self) -> None:
        """From the network's thread, which must not wait."""
        state = self._node.session_view.states[-1]
        if state.listing is not self._listing and state.listing != self._listing:
            self._listing = state.listing
            self._later(self._catch_up)
        if state.set_list is not self._set_list and state.set_list != self._set_list:
            self._set_list = state.set_list
            self._later(self._keep_set_list)

    def listed(self) -> list[Listing]:
        return list(self._node.session_view.states[-1].set_list)

    def editions(self, listings: Sequence[Listing]) -> list[Edition]:
        found = (self.library.store.get(Edition, key_of(listing)) for listing in listings)
        return [edition for edition in found if edition]

    def with_work(self, change: Callable[[], list[Edition]]) -> list[Edition]:
        """For whatever carries work: the store must have the latest strokes first."""
        self._node.ink.flush()
        editions = change()
        self._node.ink.reload()
        return editions

    def put_in(self, editions: Sequence[Edition], *, adds: bool, opens: bool = False) -> None:
        """Each takes the place of its piece's other editions. With `adds`, the rest go last."""
        state, by_piece = self._node.session_view.states[-1], {e.piece: e for e in editions}
        known = {e.key: e for e in self.editions([*state.set_list, *filter(None, [state.listing])])}

        def successor(listing: Listing) -> Edition | None:
            old = known.get(key_of(listing))
            return by_piece.get(old.piece, old) if old else None

        kept = [successor(listing) or listing for listing in state.set_list]
        wanted = editions[0] if opens else successor(state.listing) if state.listing else None
        self.arrange([*kept, *(editions if adds else ())], wanted)

    def arrange(self, scores: Sequence[Edition | Listing], wanted: Edition | None = None) -> None:
        editions = self.librarian.told_apart([each for each in scores if isinstance(each, Edition)])
        named = {edition.source: edition.listing for edition in editions}
        chosen = (each if isinstance(each, Listing) else named.get(each.source) for each in scores)
        listings = list(dict.fromkeys(filter(None, chosen)))
        if len(listings) > MAX_SET_LIST:
            raise ScoresyncError(f"A set list has at most {MAX_SET_LIST} pieces.")
        opened = named.get(wanted.source, wanted.listing) if wanted else None
        listed = self.listed()
        for listing in filter(None, (*listings, opened)):
            if listing not in listed and listing != self._listing:
                try:
                    self._node.packages.open_stored(listing.digest)
                except ScoresyncError as error:
                    raise ScoresyncError(f"{listing.identity}: {error}") from None
        self._node.send("/Server/ArrangeScores", msgspec.json.encode((listings, opened)))

    def _fetched(self, digest: str, renderers: list[HostedRenderer]) -> None:
        """This machine may hold work on an earlier edition that no other has."""
        state, pieces = self._node.session_view.states[-1], list[str]()
        listings = {
            each.index: each
            for each in (*state.set_list, state.listing)
            if each and each.digest == digest
        }
        self._node.ink.flush()
        for renderer in renderers:
            if listing := listings.get(renderer.score.index):
                taken = self.library.take(listing, renderer, is_listed=False, apart_from=pieces)
                pieces.append(taken.edition.piece)
        self._node.ink.reload()

    def _catch_up(self) -> None:
        """With what was written on another edition while this one waited in the set list."""
        for edition in self.editions([self._listing] if self._listing else []):
            if len(self.library.catalogue.editions_of(edition.piece)) > 1:
                self._node.ink.flush()
                self.library.bring_work(edition)
                self._node.ink.reload()

    def _keep_set_list(self) -> None:
        if self._keeps_set_list and (editions := self.editions(self._set_list)):
            self.librarian.save_set_list(LAST_SET_LIST, editions)

    def _later(self, work: Callable[[], None]) -> None:
        def run() -> None:
            with self._bug_guard():
                try:
                    work()
                except ScoresyncError as error:
                    logger.warning("%s", error)

        with suppress(RuntimeError):  # it has been closed
            self._worker.submit(run)
