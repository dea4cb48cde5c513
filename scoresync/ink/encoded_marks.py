"""A mark as it is held in bulk: its JSON, beside the little that is needed to file it.

A hundred thousand of these take a quarter of the memory of as many `Mark`s, and the garbage
collector never visits them.
"""

from itertools import accumulate

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from scoresync.ink.marks import Mark, Reader
from scoresync.protocol.sync import Count

EVERYONE, CONSOLE, NOBODY = "everyone", "console", ""
_decode = msgspec.json.Decoder(Mark).decode


class EncodedMark(Struct, frozen=True, eq=False, gc=False, array_like=True):
    """Its fields are written into segments, in this order."""

    id: str
    revision: Count
    paper: str
    audience: str
    """EVERYONE, a part's number, or that and an owner; CONSOLE; or NOBODY once it is erased."""
    left: int
    right: int
    data: bytes

    def decoded(self) -> Mark | None:
        return read_mark(self.data)

    def supersedes(self, other: "EncodedMark | None") -> bool:
        """As `Mark.supersedes`."""
        return other is None or (self.revision, self.data) > (other.revision, other.data)


def encoded(mark: Mark) -> EncodedMark:
    if not isinstance(mark.size, float):  # or its JSON would change on the way to another device
        mark = replace(mark, size=float(mark.size))
    xs = list(accumulate(mark.steps[::2])) or [0]
    margin = int(mark.size) + 1
    left, right = min(xs) - margin, max(xs) + margin * (1 + 2 * len(mark.text))
    # The copy drops the spare room that an encoder leaves.
    data = bytes(memoryview(msgspec.json.encode(mark)))
    return EncodedMark(mark.id, mark.revision, mark.paper, _audience(mark), left, right, data)


def read_mark(data: bytes) -> Mark | None:
    """None for one that is damaged, which then costs only itself."""
    try:
        return _decode(data)
    except (ValueError, RecursionError):
        return None


def audiences_of(reader: Reader) -> tuple[str, str, str]:
    return EVERYONE, str(reader.part), f"{reader.part} {reader.name}"


def owner_in(audience: str) -> str | None:
    _, space, owner = audience.partition(" ")
    return owner if space else None


def _audience(mark: Mark) -> str:
    if mark.tool in ("erased", "landmark"):
        return NOBODY if mark.tool == "erased" else CONSOLE
    if mark.layer == "everyone":
        return EVERYONE
    return str(mark.part) if mark.layer == "part" else f"{mark.part} {mark.owner}"
