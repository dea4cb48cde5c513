"""One `/Renderer/Command/<object>/<verb>` in the making, and the table of verbs."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, get_args

from msgspec import Struct
from msgspec.structs import replace

from scoresync.protocol.osc import Message, Value
from scoresync.renderer.board import Table
from scoresync.renderer.desk import Desk
from scoresync.score_types.canvas.objects import OBJECTS, ROOT, CanvasObject, Kind
from scoresync.score_types.canvas.package import Package
from scoresync.score_types.canvas.signature import Signature

PREFIX = "/Renderer/Command/"
ANY = frozenset(get_args(Kind))
NOT_LINES = ANY - {"line"}

_F = TypeVar("_F", bound=Callable[..., None])


class Drafts:
    """Changes to objects are gathered here, and go on the board when anything else needs it."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self.live = desk, desk.now.live
        self.changed: dict[str, CanvasObject] = {}
        self._items: Table[CanvasObject] | None = None

    def find(self, name: str) -> CanvasObject | None:
        if self._items is None:
            self._items = self._desk.conditions.table(OBJECTS, CanvasObject)
        return self.changed.get(name) or self._items.get(name)

    def settled(self) -> Desk:
        changed, self.changed, self._items = self.changed, {}, None
        if changed:
            self._desk.put_all(OBJECTS, changed)
        return self._desk


class Command(Struct):
    drafts: Drafts
    package: Package
    name: str
    target: CanvasObject | None
    """None for the canvas itself."""
    translation: list[Message] | None = None
    """What iPads are told, where that is not simply the command with the app's tags."""

    @property
    def desk(self) -> Desk:
        return self.drafts.settled()

    @property
    def item(self) -> CanvasObject:
        assert self.target, "the verb is not one of the canvas's own"
        return self.target

    @property
    def objects(self) -> Table[CanvasObject]:
        return self.desk.conditions.table(OBJECTS, CanvasObject)

    @property
    def live(self) -> float:
        return self.drafts.live

    def change(self, **fields: Any) -> None:
        self.target = self.drafts.changed[self.name] = replace(self.item, **fields)


class Verb(NamedTuple):
    run: Callable[..., None]
    kinds: frozenset[str]
    signature: Signature
    is_v16: bool


VERBS: dict[str, Verb] = {}


def verb(
    name: str, kinds: str | frozenset[str], signature: str = "", *, v16: bool = False
) -> Callable[[_F], _F]:
    """`kinds` are those that take the verb, with `canvas` for the root."""

    def register(run: _F) -> _F:
        takers = frozenset(kinds.split()) if isinstance(kinds, str) else kinds
        VERBS[name] = Verb(run, takers, Signature(signature), v16)
        return run

    return register


def order(name: str, action: str, *args: Value) -> Message:
    return Message(f"{PREFIX}{name}/{action}", args)


PARENTS = NOT_LINES | {ROOT}
