"""An augmented score as it stands: its part of the board, and its files."""

from functools import lru_cache

from scoresync.formats.score_files import Files
from scoresync.inscore.model.objects import (
    APPLICATION,
    Alias,
    Link,
    Log,
    MapSource,
    ScoreObject,
    Settings,
    Watches,
)
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import BLOBS, BlobName, Conditions
from scoresync.scene.track import Instant

WATCHES, ALIASES, MOVING, SETTINGS, LOG = "watches", "aliases", "moving", "settings", "log"
Links = tuple[Link, ...]
Aliases = tuple[Alias, ...]
_UNWATCHED, _USUAL = Watches(), Settings()


class ScoreState:
    """Each object's children are in the table that is named by its address."""

    def __init__(self, conditions: Conditions, files: Files, now: Instant) -> None:
        self.conditions, self.files, self.now = conditions, files, now

    @property
    def settings(self) -> Settings:
        return self.conditions.value(SETTINGS, Settings, _USUAL)

    @property
    def log(self) -> Log:
        return self.conditions.value(LOG, Log, Log())

    @property
    def aliases(self) -> Table[Aliases]:
        return self.conditions.table(ALIASES, Aliases)

    @property
    def moving(self) -> Table[bool]:
        """By address: all that have a tempo."""
        return self.conditions.table(MOVING, bool)

    @property
    def watched(self) -> Table[Watches]:
        return self.conditions.table(WATCHES, Watches)

    def scenes(self) -> list[str]:
        return [name for name, _ in self.by_age(APPLICATION)]

    def children(self, address: str) -> Table[ScoreObject]:
        return self.conditions.table(address, ScoreObject)

    def by_age(self, address: str) -> list[tuple[str, ScoreObject]]:
        return sorted(self.children(address).pairs(), key=lambda pair: pair[1].born)

    def item(self, address: str) -> ScoreObject:
        parent, _, name = address.rpartition("/")
        return self.children(parent)[name]

    def exists(self, address: str) -> bool:
        parent, _, name = address.rpartition("/")
        return parent.startswith(APPLICATION) and name in self.children(parent)

    def links(self, parent: str) -> Table[Links]:
        """By the slave's name."""
        return self.conditions.table(links_table(parent), Links)

    def maps(self, address: str) -> Table[MapSource]:
        return self.conditions.table(maps_table(address), MapSource)

    def watches(self, address: str) -> Watches:
        return self.watched.get(address, _UNWATCHED)

    def is_blob(self, name: str) -> bool:
        return name in self.conditions.table(BLOBS, BlobName)

    def read(self, name: str) -> bytes | None:
        """None while a file that came after the package is on its way to this device."""
        if self.is_blob(name):
            return blob.data if (blob := self.conditions.blob(name)) else None
        return _packaged(self.files, name)


def links_table(parent: str) -> str:
    return f"links {parent}"


def maps_table(address: str) -> str:
    return f"maps {address}"


_packaged = lru_cache(maxsize=128)(Files.read)
