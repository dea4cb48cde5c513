"""Makes each page's scene, once for all that look alike, and sends what has changed in it."""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Mark, Reader
from scoresync.ink.overlay import inked, takes_ink
from scoresync.milla.rules import rules_of
from scoresync.protocol.sync import Listing
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions, Pick, View
from scoresync.renderer.guard import attempt
from scoresync.scene.nodes import Scene
from scoresync.scene.outlines import Outline, path_data
from scoresync.web.browser_socket import Visitor, packed
from scoresync.web.requests import Show
from scoresync.web.scene_json import Writer
from scoresync.web.tiles import Tilery

_MOST_LETTERS = 20_000


class Setting(NamedTuple):
    """All that the scenes of one moment have in common. `at` is when they are to show."""

    listing: Listing
    renderer: Renderer
    conditions: Conditions
    marks: tuple[Mark, ...]
    at: float


class _Made(NamedTuple):
    plain: Scene
    scene: Scene
    takes_ink: bool


_Key = tuple[View, str]
_Update = tuple[bytes, dict[str, Outline]]


class Scenery:
    def __init__(self, tilery: Tilery) -> None:
        self._tilery = tilery
        self._setting: Setting | None = None
        self._made: dict[_Key, _Made | str] = {}
        self._before: dict[_Key, _Made | str] = {}
        self._updates: dict[tuple[int, _Key], tuple[Scene | None, _Update]] = {}
        self._owners: set[str] = set()
        self._served: dict[Visitor, tuple[Setting, Show]] = {}

    def set(self, setting: Setting | None) -> None:
        old = self._setting
        if old and setting and old[:3] == setting[:3] and old.marks is setting.marks:
            return
        # New ink leaves the renderer's own scenes as they were.
        self._before = self._made if old and setting and old[:3] == setting[:3] else {}
        self._setting, self._made, self._updates = setting, {}, {}
        self._owners = (
            {m.owner for m in setting.marks if m.layer == "personal"} if setting else set()
        )

    def forget(self, visitor: Visitor) -> None:
        self._served.pop(visitor, None)

    def waiting(self, visitors: Iterable[Visitor]) -> list[Visitor]:
        setting, served = self._setting, self._served
        return [
            visitor
            for visitor in (visitors if setting else ())
            if visitor.show
            and not visitor.is_behind
            and (
                visitor not in served
                or served[visitor][0] is not setting
                or served[visitor][1] is not visitor.show
            )
        ]

    def serve(self, visitor: Visitor) -> None:
        setting, show = self._setting, visitor.show
        if setting is None or show is None:
            return
        last = self._served.get(visitor)
        self._served[visitor] = setting, show
        if (last and last[0].listing != setting.listing) or len(visitor.letters) > _MOST_LETTERS:
            visitor.scenes.clear()  # files of the same names are other images now
            visitor.letters.clear()
        parts = setting.renderer.parts_in(setting.conditions)
        is_new = last is None or last[0].listing != setting.listing or last[1].part != show.part
        is_new = is_new or bool(last and parts != last[0].renderer.parts_in(last[0].conditions))
        part = (
            self._part(setting, visitor, show) if is_new or not visitor.view else visitor.view.part
        )
        device = show.name if setting.renderer.differs_by_device else ""
        view = View(
            show.width,
            show.height,
            part,
            device,
            show.playhead,
            frozenset(show.switches),
            show.look,
            self._rules(visitor, show),
            Pick(show.pick, show.name, visitor.role, by_link=True) if show.pick else None,
        )
        is_same_view, visitor.view = view == visitor.view, view
        visitor.part_name = parts[part]
        key = (view, show.name if show.name in self._owners and visitor.role != "viewer" else "")
        made, old = self._make(setting, key), visitor.scenes[-1] if visitor.scenes else None
        try:
            if isinstance(made, str):
                raise ScoresyncError(made)
            if not (is_same_view and old and (old is made.scene or old == made.scene)):
                self._send(visitor, *self._update(setting, key, old, made))
                visitor.scenes.append(made.scene)
        except ScoresyncError as error:
            visitor.tell("fault", packed("refusal", text=str(error)))

    def _part(self, setting: Setting, visitor: Visitor, show: Show) -> int:
        try:
            return setting.renderer.part_in(show.part, setting.conditions)
        except ScoresyncError as error:
            visitor.send(packed("refusal", text=f"{error}."))
            return setting.renderer.first_part

    def _rules(self, visitor: Visitor, show: Show) -> tuple[tuple[str, str], ...]:
        """A file with a fault leaves those that the page had."""
        try:
            rules_of(show.rules)
        except ScoresyncError as error:
            fault = f"{str(error).splitlines()[0]}. The old rules stay."
            visitor.tell("rules", packed("refusal", text=fault))
            return visitor.view.rules if visitor.view else ()
        return show.rules

    def _make(self, setting: Setting, key: _Key) -> _Made | str:
        if key not in self._made:
            if len(self._made) > 2 * len(self._served) + 8:
                self._made, self._updates = {}, {}  # a window that is being resized
            (view, owner), before = key, self._before.get(key)
            try:
                plain = (
                    before.plain
                    if isinstance(before, _Made)
                    else setting.renderer.scene(setting.conditions, view)
                )
                seen = filter(Reader(owner, view.part).sees, setting.marks)
                has_paper = takes_ink(plain.nodes)
                self._made[key] = _Made(
                    plain, inked(plain, seen) if has_paper else plain, has_paper
                )
            except ScoresyncError as error:
                self._made[key] = str(error)
        return self._made[key]

    def _update(self, setting: Setting, key: _Key, old: Scene | None, made: _Made) -> _Update:
        def write() -> _Update:
            writer = Writer(partial(self._tilery.key_of, setting.listing, setting.renderer))
            scene = writer.scene(old, made.scene)
            fields = {"at": setting.at, "part": key[0].part, "takesInk": made.takes_ink}
            return packed("scene", scene=scene, **fields), writer.letters

        if (id(old), key) not in self._updates:
            # The old scene is kept with it, so that no other can come to have its id.
            self._updates[id(old), key] = old, attempt(setting.listing.identity.type, write)
        return self._updates[id(old), key][1]

    def _send(self, visitor: Visitor, data: bytes, letters: dict[str, Outline]) -> None:
        if lacking := letters.keys() - visitor.letters:
            visitor.letters |= lacking
            visitor.send(
                packed("letters", letters={name: _path(letters[name]) for name in lacking})
            )
        visitor.send(data)


@lru_cache(maxsize=2048)
def _path(outline: Outline) -> str:
    return path_data(tuple((step, tuple(round(v, 4) for v in values)) for step, values in outline))
