"""A mark, in the coordinates of the image or the note that it lies on.

Each has an id that is never used again, and of two versions the later wins. So any two stores of
marks can be merged, in any order: a stand that was away loses nothing, and revives nothing.
"""

import hashlib
import secrets
from collections.abc import Iterable
from itertools import accumulate
from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct

from scoresync.protocol.decibel import Identity
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.sync import Count, Name

PUT = "/Ink/Put"
TABLE = "marks"
MAX_INK_BYTES = 2**20
"""In the log's table: some two thousand strokes. The rest are in segments."""
MAX_POINTS = 1000
MAX_TEXT_CHARACTERS = 200
ACROSS, DOWN = 1_000_000, 10_000
"""The units in an image's width, and in its height. Marks may also lie in its margins."""

Layer = Literal["personal", "part", "everyone"]
Tool = Literal["pen", "highlighter", "text", "landmark", "erased"]
_Level = Annotated[int, Meta(ge=0, le=255)]
_Unit = Annotated[int, Meta(ge=-(10**8), le=10**8)]


class Mark(Struct, frozen=True, omit_defaults=True, cache_hash=True):
    """A `landmark` is a named place for the console's slider. `erased` is what erasing leaves."""

    id: Annotated[str, Meta(pattern=r"\A[0-9a-z]{8,32}\Z")]
    revision: Count = 0
    tool: Tool = "erased"
    layer: Layer = "everyone"
    owner: Name = ""
    part: Annotated[int, Meta(ge=0, le=1000)] = 0
    paper: Name = ""
    colour: tuple[_Level, _Level, _Level] = (0, 0, 0)
    size: Annotated[float, Meta(ge=0, le=ACROSS)] = 0.0
    """A line's width or a text's size, in the units across."""
    steps: Annotated[tuple[_Unit, ...], Meta(max_length=2 * MAX_POINTS)] = ()
    """x and y of the first point, and then of the step to each next one."""
    text: Annotated[str, Meta(max_length=MAX_TEXT_CHARACTERS)] = ""

    def __post_init__(self) -> None:
        if len(self.steps) % 2 or (self.tool != "erased" and not self.steps):
            raise ValueError("a mark needs x and y of at least one point")

    def points(self, width: float, height: float) -> list[tuple[float, float]]:
        """On an image of that size."""
        xs, ys = accumulate(self.steps[::2]), accumulate(self.steps[1::2])
        return [(x * width / ACROSS, y * height / DOWN) for x, y in zip(xs, ys, strict=True)]

    def supersedes(self, other: "Mark | None") -> bool:
        if other is None or self.revision != other.revision:
            return other is None or self.revision > other.revision
        # Two stands changed it at once, and all must choose alike.
        return self != other and msgspec.json.encode(self) > msgspec.json.encode(other)


class Reader(NamedTuple):
    """Whose screen it is."""

    name: str
    part: int

    def sees(self, mark: Mark) -> bool:
        if mark.tool in ("erased", "landmark"):
            return False
        is_own = mark.layer == "part" or mark.owner == self.name
        return mark.layer == "everyone" or (mark.part == self.part and is_own)


def new_id() -> str:
    return secrets.token_hex(6)


def score_key(identity: Identity) -> str:
    """What `/Ink/Put` calls a score, and what release 0.1.0 stored its ink under."""
    return hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:32]


def edition_key(digest: str, index: int) -> str:
    """What ink is stored under. Its papers and parts mean nothing in any other package."""
    return f"{digest[:28]}{index:04x}"


def put_message(key: str, marks: Iterable[Mark], edition: str = "") -> Message:
    """Without the edition, as release 0.1.0 sends it."""
    return message(PUT, key, msgspec.json.encode(list(marks)), *filter(None, [edition]))


def read_marks(data: bytes) -> list[Mark]:
    try:
        return msgspec.json.decode(data, type=list[Mark])
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ProtocolError(f"unreadable ink: {error}") from None
