"""All that decides a picture: what every device shares, and what each screen chooses."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.musical_time.places import ConsoleMark
from scoresync.protocol.osc import Value
from scoresync.protocol.sync import Count, Digest
from scoresync.renderer.board import EMPTY, Board, Table

VALUES, BLOBS = "values", "blobs"

_T = TypeVar("_T")


class BlobName(Struct, frozen=True, array_like=True):
    digest: Digest
    size: Count


class Blob(NamedTuple):
    digest: str
    data: bytes


@dataclass(frozen=True, eq=False)
class Blobs:
    """Those that have reached this device, by digest. They travel beside the log."""

    held: Mapping[str, bytes] = field(default_factory=dict)


NO_BLOBS = Blobs()


class Conditions(Struct, frozen=True):
    """The part of the session's state that decides the picture. Every device has the same."""

    duration: float
    seed: int = 0
    take: int = 0
    """How often the score has been reset."""
    options: tuple[Value, ...] = ()
    board: Board = EMPTY
    blobs: Blobs = NO_BLOBS
    since: float = 0.0
    """For a renderer with `scene_seconds`: the position from which this scene is needed."""
    journal: Journal = NO_JOURNAL
    """The edits of staff notation, as far as they have reached this device."""
    marks: tuple[ConsoleMark, ...] = ()
    """The rehearsal marks that were added in the console."""

    def chance(self, *purpose: object) -> random.Random:
        """The same numbers on every device for one purpose. Include `take` to draw afresh."""
        return random.Random("/".join(map(str, (self.seed, *purpose))))

    def table(self, name: str, kind: type[_T]) -> Table[_T]:
        return self.board.table(name, kind)

    def value(self, name: str, kind: type[_T], default: _T) -> _T:
        return self.board.table(VALUES, kind).get(name, default)

    def blob(self, name: str) -> Blob | None:
        """None also while it is on its way."""
        found = self.board.table(BLOBS, BlobName).get(name)
        data = self.blobs.held.get(found.digest) if found else None
        return Blob(found.digest, data) if found and data else None

    def around(self, position: float, scene_seconds: float) -> "Conditions":
        if scene_seconds == math.inf:
            return self
        return replace(self, since=position // scene_seconds * scene_seconds)


class Pick(NamedTuple):
    """The note that a player has tapped; and who they are, which decides their palette."""

    words: str
    """Its id, and then whatever the palette has to remember."""
    name: str = ""
    role: str = ""
    by_link: bool = False


class View(NamedTuple):
    """What one screen chooses for itself."""

    width: int
    height: int
    part: int = 0
    device: str = ""
    playhead: bool = True
    switches: frozenset[str] = frozenset()
    look: tuple[float, int] | None = None
    """While the player looks away from the music: from which position, and how many pages on."""
    rules: tuple[tuple[str, str], ...] = ()
    """This stand's own MILLA files: each one's name and text."""
    pick: Pick | None = None
    is_picture: bool = False
    """For a file, where a button is of no use."""
