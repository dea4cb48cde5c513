"""Who has "For me" marks on this node, and giving marks to another owner."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable

from msgspec import Struct
from msgspec.structs import replace

from scoresync.ink.marks import Mark, edition_key, score_key
from scoresync.ink.owner_names import is_unnamed, person_key
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.sync import Listing
from scoresync.stores.ink_store import InkStore
from scoresync.stores.ink_tally import Holding, InkTally


class OldName(Struct, frozen=True):
    """With enough for its writer to recognise it. Only the set list's pieces can be named."""

    name: str
    count: int
    parts: tuple[str, ...] = ()
    pieces: tuple[str, ...] = ()


class InkOwners:
    """Every method may wait for the disk, and raise ScoresyncError."""

    def __init__(self, node: NodeThread) -> None:
        self._node = node
        self._store, self._tally = InkStore(node.data_folder), InkTally(node.data_folder)

    def of_open_piece(self) -> list[str]:
        return sorted(self._node.ink.marks(self._node.session_view.states[-1]).owners)

    def part_of(self, owner: str) -> str:
        """The part of the open piece that they have written on most, if any."""
        state = self._node.session_view.states[-1]
        ink = self._node.ink.marks(state)
        if owner not in ink.owners:
            return ""
        parts = Counter(m.part for m in ink if m.owner == owner and m.layer == "personal")
        return self._part_name(state.listing, max(parts, key=parts.__getitem__, default=0))

    def holdings(self) -> list[Holding]:
        self._node.ink.flush()
        return self._tally.holdings()

    def unnamed(self) -> list[OldName]:
        """Those with most marks first."""
        state, by_owner = self._node.session_view.states[-1], defaultdict(list)
        listings: dict[str, Listing] = {}
        for each in filter(None, (*state.set_list, state.listing)):
            listings[edition_key(each.digest, each.index)] = each
        titles = {score_key(each.identity): each for each in listings.values()} | listings
        for holding in self.holdings():
            if is_unnamed(holding.owner):
                by_owner[holding.owner].append(holding)
        found = [
            OldName(
                owner,
                len({mark_id for each in held for mark_id in each.mark_ids}),
                _distinct(self._part_name(listings.get(each.key), each.part) for each in held),
                _distinct(titles[each.key].identity.name for each in held if each.key in titles),
            )
            for owner, held in by_owner.items()
        ]
        return sorted(found, key=lambda each: (-each.count, each.name))

    def give(
        self,
        old: str,
        new: str,
        *,
        only: Collection[str] | None = None,
        everywhere: bool = True,
        before: Callable[[list[str]], None] = lambda mark_ids: None,
    ) -> int:
        """The marks of `old`, however it is spelt, or `only` those ids. Says how many there were.

        Without `everywhere`, in the open piece alone. `before` is told the ids first.
        """
        node, old_key, given = self._node, person_key(old), set[str]()

        def owners_among(names: Iterable[str]) -> set[str]:
            return {name for name in names if name != new and person_key(name) == old_key}

        def taken(marks: Iterable[Mark], owners: set[str]) -> list[Mark]:
            found = [
                replace(mark, owner=new)
                for mark in marks
                if mark.owner in owners and mark.layer == "personal"
                if only is None or mark.id in only
            ]
            if found:
                before([mark.id for mark in found])
                given.update(mark.id for mark in found)
            return found

        # The open piece may be being written on, so its marks go the way that a stand's do.
        state = node.session_view.states[-1]
        ink = node.ink.all_marks(state)
        if state.listing and (owners := owners_among(ink.owners)) and (marks := taken(ink, owners)):
            node.ink.put(state.listing, marks)
        holdings = self.holdings() if everywhere else []
        owners = owners_among({each.owner for each in holdings})
        keys = {each.key for each in holdings if each.owner in owners}
        try:
            for key in keys:
                if marks := taken(self._store.load(key), owners):
                    self._store.save(key, (replace(m, revision=m.revision + 1) for m in marks))
        finally:
            if keys:
                node.ink.reload()
        return len(given)

    def _part_name(self, listing: Listing | None, part: int) -> str:
        renderer = listing and self._node.packages.renderer(listing)
        return renderer.parts[part] if renderer and part < len(renderer.parts) else ""


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, names)))
