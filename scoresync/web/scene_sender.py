"""Makes each page's scene, once for all that look alike, and sends what has changed in it."""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import Reader
from scoresync.ink.overlay import inked_for, takes_ink
from scoresync.milla.rules import rules_of
from scoresync.protocol.sync import Listing
from scoresync.renderer.abilities.parts import first_part, part_in, parts_in
from scoresync.renderer.conditions import Conditions, Pick, View
from scoresync.renderer.guard import attempt
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.nodes import Scene
from scoresync.scene.outlines import Outline, path_data
from scoresync.web.browser_socket import BrowserSocket, packed
from scoresync.web.requests import Show
from scoresync.web.scene_json import SceneWriter
from scoresync.web.tiles import TileCutter

_MOST_LETTERS = 20_000


class SceneInputs(NamedTuple):
    """All that the scenes of one moment have in common. `at` is when they are to show."""

    listing: Listing
    renderer: HostedRenderer
    conditions: Conditions
    marks: InkSet
    at: float


class _Made(NamedTuple):
    plain: Scene
    scene: Scene
    takes_ink: bool


_Key = tuple[View, str]
_Update = tuple[bytes, dict[str, Outline]]


class SceneSender:
    def __init__(self, tile_cutter: TileCutter) -> None:
        self._tile_cutter = tile_cutter
        self._inputs: SceneInputs | None = None
        self._made: dict[_Key, _Made | str] = {}
        self._before: dict[_Key, _Made | str] = {}
        self._updates: dict[tuple[int, _Key], tuple[Scene | None, _Update]] = {}
        self._owners: set[str] = set()
        self._served: dict[BrowserSocket, tuple[SceneInputs, Show]] = {}

    def set(self, inputs: SceneInputs | None) -> None:
        old = self._inputs
        if old and inputs and old[:3] == inputs[:3] and old.marks is inputs.marks:
            return
        # New ink leaves the renderer's own scenes as they were.
        self._before = self._made if old and inputs and old[:3] == inputs[:3] else {}
        self._inputs, self._made, self._updates = inputs, {}, {}
        self._owners = inputs.marks.owners if inputs else set()

    def forget(self, browser: BrowserSocket) -> None:
        self._served.pop(browser, None)

    def waiting(self, sockets: Iterable[BrowserSocket]) -> list[BrowserSocket]:
        inputs, served = self._inputs, self._served
        return [
            browser
            for browser in (sockets if inputs else ())
            if browser.show
            and not browser.is_behind
            and (
                browser not in served
                or served[browser][0] is not inputs
                or served[browser][1] is not browser.show
            )
        ]

    def serve(self, browser: BrowserSocket) -> None:
        inputs, show = self._inputs, browser.show
        if inputs is None or show is None:
            return
        last = self._served.get(browser)
        self._served[browser] = inputs, show
        if (last and last[0].listing != inputs.listing) or len(browser.letters) > _MOST_LETTERS:
            browser.scenes.clear()  # files of the same names are other images now
            browser.letters.clear()
        parts = parts_in(inputs.renderer, inputs.conditions)
        is_new = last is None or last[0].listing != inputs.listing or last[1].part != show.part
        is_new = is_new or bool(last and parts != parts_in(last[0].renderer, last[0].conditions))
        part = (
            self._part(inputs, browser, show) if is_new or not browser.view else browser.view.part
        )
        device = show.name if inputs.renderer.differs_by_device else ""
        view = View(
            show.width,
            show.height,
            part,
            device,
            show.playhead,
            frozenset(show.switches),
            show.look,
            self._rules(browser, show),
            Pick(show.pick, show.name, browser.role, by_link=True) if show.pick else None,
        )
        is_same_view, browser.view = view == browser.view, view
        browser.part_name = parts[part]
        key = (view, show.name if show.name in self._owners and browser.role != "viewer" else "")
        made, old = self._make(inputs, key), browser.scenes[-1] if browser.scenes else None
        try:
            if isinstance(made, str):
                raise ScoresyncError(made)
            if not (is_same_view and old and (old is made.scene or old == made.scene)):
                self._send(browser, *self._update(inputs, key, old, made))
                browser.scenes.append(made.scene)
        except ScoresyncError as error:
            browser.tell("fault", packed("refusal", text=str(error)))

    def _part(self, inputs: SceneInputs, browser: BrowserSocket, show: Show) -> int:
        try:
            return part_in(inputs.renderer, show.part, inputs.conditions)
        except ScoresyncError as error:
            browser.send(packed("refusal", text=f"{error}.", isOfPart=True))
            return first_part(inputs.renderer)

    def _rules(self, browser: BrowserSocket, show: Show) -> tuple[tuple[str, str], ...]:
        """A file with a fault leaves those that the page had."""
        try:
            rules_of(show.rules)
        except ScoresyncError as error:
            fault = f"{str(error).splitlines()[0]}. The old rules stay."
            browser.tell("rules", packed("refusal", text=fault))
            return browser.view.rules if browser.view else ()
        return show.rules

    def _make(self, inputs: SceneInputs, key: _Key) -> _Made | str:
        if key not in self._made:
            if len(self._made) > 2 * len(self._served) + 8:
                self._made, self._updates = {}, {}  # a window that is being resized
            (view, owner), before = key, self._before.get(key)
            try:
                plain = (
                    before.plain
                    if isinstance(before, _Made)
                    else inputs.renderer.scene(inputs.conditions, view)
                )
                reader = Reader(owner, view.part)
                has_paper = takes_ink(plain.nodes)
                self._made[key] = _Made(
                    plain, inked_for(plain, inputs.marks, reader) if has_paper else plain, has_paper
                )
            except ScoresyncError as error:
                self._made[key] = str(error)
        return self._made[key]

    def _update(self, inputs: SceneInputs, key: _Key, old: Scene | None, made: _Made) -> _Update:
        def write() -> _Update:
            writer = SceneWriter(partial(self._tile_cutter.key_of, inputs.listing, inputs.renderer))
            scene = writer.scene(old, made.scene)
            fields = {"at": inputs.at, "part": key[0].part, "takesInk": made.takes_ink}
            return packed("scene", scene=scene, **fields), writer.letters

        if (id(old), key) not in self._updates:
            # The old scene is kept with it, so that no other can come to have its id.
            self._updates[id(old), key] = old, attempt(inputs.listing.identity.type, write)
        return self._updates[id(old), key][1]

    def _send(self, browser: BrowserSocket, data: bytes, letters: dict[str, Outline]) -> None:
        if lacking := letters.keys() - browser.letters:
            browser.letters |= lacking
            browser.send(
                packed("letters", letters={name: _path(letters[name]) for name in lacking})
            )
        browser.send(data)


@lru_cache(maxsize=2048)
def _path(outline: Outline) -> str:
    return path_data(tuple((step, tuple(round(v, 4) for v in values)) for step, values in outline))
