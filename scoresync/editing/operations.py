"""What a command does to the score, with every name resolved. These are stored: only add to them.

Replaying one never fails. If what it points at has gone, it does nothing.
"""

from fractions import Fraction
from typing import Annotated, Literal

from msgspec import Meta, Struct

from scoresync.errors import ScoresyncError
from scoresync.notation.model import Side, SpanKind

Name = Annotated[str, Meta(max_length=100)]
Sound = tuple[Annotated[int, Meta(ge=-7, le=76)], Annotated[float, Meta(ge=-3, le=3)]]
"""A pitch: its step and its alteration."""
_Index = Annotated[int, Meta(ge=0, le=1000)]
_Count = Annotated[int, Meta(ge=1, le=1024)]
_Interval = Annotated[int, Meta(ge=-48, le=48)]


class EditError(ScoresyncError):
    """A command is refused, and nothing has changed."""


class Length(Struct, frozen=True, array_like=True):
    """As written: `value` is a fraction of a whole note."""

    value: tuple[_Count, _Count]
    dots: Annotated[int, Meta(ge=0, le=8)] = 0
    ratio: tuple[_Count, _Count] | None = None

    @property
    def written(self) -> Fraction:
        return Fraction(*self.value)


class InCell(Struct, frozen=True, tag=True, omit_defaults=True):
    """`part` counts from 0, and `target` is the id that the command named."""

    bar: Name
    part: _Index
    target: Name


class Insert(InCell, frozen=True):
    """After `target`; or with none, at the start of the voice."""

    voice: _Index
    staff: _Index
    sounds: tuple[Sound, ...]
    length: Length


class Delete(InCell, frozen=True):
    """A figure, a head, a marker, a direction or a span."""


class AddHead(InCell, frozen=True):
    sound: Sound


class SetPitch(InCell, frozen=True):
    """With a figure as its target, `sounds` replace all its heads."""

    sounds: tuple[Sound, ...]


class SetLength(InCell, frozen=True):
    length: Length


class AddFeature(InCell, frozen=True):
    kind: Literal["marker", "dynamic", "words"]
    name: Name = ""
    text: Annotated[str, Meta(max_length=300)] = ""
    side: Side = ""


class SetTie(InCell, frozen=True):
    is_on: bool


class AddSpan(InCell, frozen=True):
    kind: SpanKind
    end_bar: Name
    end: Name
    octaves: Annotated[int, Meta(ge=-2, le=2)] = 0


class SetBeams(InCell, frozen=True):
    """For each of these figures, whether a beam leads on from it."""

    joins: tuple[tuple[Name, bool], ...]


class OfBars(Struct, frozen=True, tag=True, omit_defaults=True):
    bars: tuple[Name, ...]


class Transpose(OfBars, frozen=True):
    """With no `bars` it is the whole piece, keys and all; with no `part`, every part."""

    steps: _Interval
    semitones: _Interval
    part: _Index | None = None


class InsertBars(OfBars, frozen=True):
    """`after` is a bar, or nothing for the start of the piece."""

    after: Name


class CutBars(OfBars, frozen=True):
    pass


class MoveBars(OfBars, frozen=True):
    after: Name


Operation = (
    Insert
    | Delete
    | AddHead
    | SetPitch
    | SetLength
    | AddFeature
    | SetTie
    | AddSpan
    | SetBeams
    | Transpose
    | InsertBars
    | CutBars
    | MoveBars
)


def id_of(token: str) -> str:
    """Of what that command makes. No token is used twice, so neither is an id."""
    return f"e{token}"


def maker_of(name: str) -> str:
    """The token of the command that made it, if one did."""
    return name[1:].partition(".")[0] if name.startswith("e") else ""
