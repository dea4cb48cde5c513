"""What a person does with the library: lists it, renames, and makes set lists."""

from collections import Counter
from collections.abc import Mapping, Sequence

from msgspec.structs import asdict, replace

from scoresync.errors import ScoresyncError
from scoresync.library.library import Library
from scoresync.musical_time.written import folded
from scoresync.protocol.arguments import label
from scoresync.stores.library_store import Carried, Edition, Piece, SavedSetList

LAST_SET_LIST = ""
"""The name under which the session's own is kept."""
MAX_SET_LISTS = 1000
_MOST_UNPLACED_SHOWN = 500

Json = dict[str, object]


class Librarian:
    def __init__(self, library: Library) -> None:
        self._library, self._store, self._catalogue = library, library.store, library.catalogue

    def listing(self) -> Json:
        """It opens no package, so it is quick for any number of pieces."""
        editions, unplaced = self._store.all(Edition), dict[str, set[str]]()
        for carried in self._store.all(Carried).values():
            unplaced.setdefault(carried.target, set()).update(each.id for each in carried.unplaced)
        named = {(e.source, e.listing.identity.name): e.key for e in editions.values()}
        counts = Counter(each.piece for each in editions.values() if not each.original)
        pieces = []
        for piece in self._store.all(Piece).values():
            if piece.is_listed and (edition := editions.get(piece.current)):
                own = edition.listing.identity
                title = piece.title or own.name
                shown = named.get((edition.source, title), edition.key)
                pieces.append(
                    {
                        "key": piece.key,
                        "title": title,
                        "composer": piece.composer or own.composer,
                        "fileName": edition.file_name,
                        "editions": counts[piece.key],
                        "unplaced": len(unplaced.get(shown, ())),
                    }
                )
        pieces.sort(key=lambda each: folded(str(each["title"])))
        return {
            "pieces": pieces,
            "pieceOf": {key: each.piece for key, each in editions.items()},
            "setLists": {name: each.pieces for name, each in self._store.all(SavedSetList).items()},
        }

    def details(self, key: str) -> Json:
        piece = self._catalogue.piece(key)
        edition = self.current(key)
        unplaced = self._library.unplaced(edition)
        originals = (each for each in self._catalogue.editions_of(key) if not each.original)
        return {
            "key": piece.key,
            "title": edition.listing.identity.name,
            "composer": edition.listing.identity.composer,
            "parts": edition.parts,
            "editions": [
                {
                    "key": each.key,
                    "fileName": each.file_name,
                    "added": each.added,
                    "parts": each.parts,
                    "isCurrent": each.key == edition.source,
                    "unplacedCount": len(unplaced.get(each.key, ())),
                    "unplaced": list(map(asdict, unplaced.get(each.key, ())))[
                        :_MOST_UNPLACED_SHOWN
                    ],
                }
                for each in sorted(originals, key=lambda each: -each.added)
            ],
        }

    def current(self, piece: str) -> Edition:
        """With the names that it has been given, and all its work."""
        with self._library.lock:
            current = self._catalogue.edition(self._catalogue.piece(piece).current)
            edition = self._catalogue.as_named(current)
            self._library.bring_work(edition)
            return edition

    def use_edition(self, key: str) -> Edition:
        with self._library.lock:
            piece = self._catalogue.piece(self._catalogue.edition(key).piece)
            self._catalogue.open(self._catalogue.edition(key).listing)
            self._store.put(replace(piece, current=key, is_listed=True))
            return self.current(piece.key)

    def rename(self, key: str, title: str, composer: str, parts: Sequence[str]) -> Edition:
        """An empty name gives back the file's own."""
        with self._library.lock:
            piece = self._catalogue.piece(key)
            source = self._catalogue.edition(self._catalogue.edition(piece.current).source)
            if len(parts) != len(source.parts):
                raise ScoresyncError("The piece has other parts now: open its details again.")
            given = [_name(new, 60) or old for old, new in zip(source.parts, parts, strict=True)]
            for name, count in Counter(map(folded, given)).items():
                if count > 1 and given != list(source.parts):
                    raise ScoresyncError(f"Two parts would both be called {name!r}.")
            own, names = source.listing.identity, dict(piece.part_names)
            for old, new in zip(source.parts, given, strict=True):
                names |= {old: new}
            self._store.put(
                replace(
                    piece,
                    title=_unless(_name(title, 200), own.name),
                    composer=_unless(_name(composer, 200), own.composer),
                    part_names={old: new for old, new in names.items() if old != new},
                )
            )
            return self.current(key)

    def remove(self, key: str) -> None:
        """Its work stays, and is there again if the piece is ever added again."""
        with self._library.lock:
            lists = self._store.all(SavedSetList).values()
            self._store.put(
                replace(self._catalogue.piece(key), is_listed=False),
                *(
                    replace(each, pieces=tuple(other for other in each.pieces if other != key))
                    for each in lists
                ),
            )

    def told_apart(self, editions: Sequence[Edition]) -> list[Edition]:
        """A session knows a score by its name, so the second of two alike is given another."""
        result: dict[object, Edition] = {}
        for edition in {each.key: each for each in editions}.values():
            title, number = edition.listing.identity.name, 1
            while edition.listing.identity in result:
                with self._library.lock:
                    piece, number = self._catalogue.piece(edition.piece), number + 1
                    if piece.key == result[edition.listing.identity].piece:
                        break
                    self._store.put(replace(piece, title=f"{title} ({number})"))
                    edition = self._catalogue.as_named(edition)
                    self._library.bring_work(edition)
            result[edition.listing.identity] = edition
        return list(result.values())

    def set_list(self, name: str) -> list[Edition]:
        lists = self._store.all(SavedSetList)
        if name == LAST_SET_LIST and name not in lists:
            return []
        if (saved := lists.get(name) or _same_name(lists, name)) is None:
            known = ", ".join(repr(each) for each in lists if each)
            hint = f"only {known}" if known else "and none has been saved in the console yet"
            raise ScoresyncError(f"there is no set list {label(name)!r}, {hint}")
        return self.told_apart([self.current(piece) for piece in saved.pieces])

    def save_set_list(self, name: str, editions: Sequence[Edition]) -> None:
        with self._library.lock:
            name, lists = _name(name, 100), self._store.all(SavedSetList)
            if name not in lists and len(lists) > MAX_SET_LISTS:
                raise ScoresyncError(f"A library has at most {MAX_SET_LISTS} set lists.")
            keys = tuple(dict.fromkeys(each.piece for each in editions))
            pieces = (replace(self._catalogue.piece(key), is_listed=True) for key in keys)
            self._store.put(SavedSetList(name, keys), *(pieces if name else ()))


def _same_name(lists: Mapping[str, SavedSetList], name: str) -> SavedSetList | None:
    return next((each for key, each in lists.items() if key and folded(key) == folded(name)), None)


def _name(typed: str, most: int) -> str:
    return " ".join(label(typed, most).split())


def _unless(name: str, own: str | None) -> str:
    return "" if name == own else name
