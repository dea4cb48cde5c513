"""The journal's records. Each states what was decided, so reading one never judges it again.

Renaming and deleting a version are flags on other kinds, as release 0.1.0 cannot read a new kind.
A stand of that release ignores the flag, and shows the same music.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from scoresync.editing.operations import Name, Operation
from scoresync.protocol.sync import Time, Token

Mode = Literal["editing", "execution"]


class Decision(Struct, frozen=True, tag=True, omit_defaults=True):
    pass


class Do(Decision, frozen=True):
    """`needs` are the commands that made what it lies on. `place` is its bar, as printed."""

    operation: Operation
    family: Name
    place: Name
    needs: tuple[Token, ...] = ()
    is_pending: bool = False


class Undo(Decision, frozen=True):
    """`anchors` gives the insertions that referred to these a new thing to follow."""

    commands: tuple[Token, ...]
    anchors: dict[Token, Name] = {}
    deletes_version: bool = False


class SetStatus(Decision, frozen=True):
    commands: tuple[Token, ...]
    is_pending: bool


class Flush(Decision, frozen=True):
    pass


class Derive(Decision, frozen=True):
    """A new, empty list on top of this version; and it is opened."""

    name: Name
    is_rename: bool = False


class Copy(Decision, frozen=True):
    """A new version beside this one, `without` some of its commands."""

    name: Name
    without: Undo
    is_rename: bool = False


class Open(Decision, frozen=True):
    pass


class SetMode(Decision, frozen=True):
    mode: Mode


class SetEnsemble(Decision, frozen=True):
    text: str


AnyDecision = Do | Undo | SetStatus | Flush | Derive | Copy | Open | SetMode | SetEnsemble
NO_CHANGE = Undo(())


class Record(Struct, frozen=True, omit_defaults=True):
    """`words` and `part` are what was asked, so that it can be asked again after a split."""

    token: Token
    time: Time
    author: Name
    role: Name
    version: Name
    words: tuple[str, ...]
    decision: AnyDecision = field(name="deed")
    part: Annotated[int, Meta(ge=0, le=1000)] = 0
    is_unvouched: bool = False
    """Its role was taken on its own word by a stand that was cut off."""
    same_as: dict[Name, Name] = {}
    """For an edit that this edition had already: the ids here of what it would have made."""
    copy_of: Name = ""
    """For a command that was loaded or merged: the token that it first had."""
    remark: str = ""
    """What its author is told, where that cannot be worked out again from the archive."""
