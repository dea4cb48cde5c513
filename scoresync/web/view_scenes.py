"""The slow half of sending scenes: one view's scene, with each reader's ink, as messages."""

from functools import lru_cache
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import Reader
from scoresync.ink.overlay import inked_for, takes_ink
from scoresync.milla.rules import rules_of
from scoresync.pause_points import pause_point
from scoresync.protocol.sync import Listing
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.guard import attempt
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.nodes import Image, Scene
from scoresync.scene.outlines import Outline, path_data
from scoresync.web.browser_socket import packed
from scoresync.web.scene_json import SceneWriter
from scoresync.web.tiles import image_key


class SceneInputs(NamedTuple):
    """All that the scenes of one moment have in common. `at` is when they are to show."""

    listing: Listing
    renderer: HostedRenderer
    conditions: Conditions
    marks: InkSet
    at: float


class Need(NamedTuple):
    """What sets a page apart from others of its view: its own ink, and the scene that it has."""

    owner: str
    old: Scene | None
    is_new_view: bool

    @property
    def key(self) -> tuple[str, int, bool]:
        return self.owner, id(self.old), self.is_new_view


class Update(NamedTuple):
    """`data` is empty if the page has that scene already."""

    scene: Scene
    data: bytes
    letters: dict[str, str]
    images: dict[str, Image]


class ViewScenes:
    """One worker at a time calls `prepare`, and the loop reads the results after it."""

    def __init__(self, inputs: SceneInputs, view: View, earlier: "ViewScenes | None") -> None:
        self.inputs, self.view = inputs, view
        self.fault = self.fault_in_rules = ""
        # New ink leaves the renderer's own scene as it was.
        is_alike = earlier and earlier.inputs[:3] == inputs[:3]
        self._plain: tuple[Scene, bool] | None = earlier._plain if earlier and is_alike else None
        self._inked: dict[str, Scene] = {}
        self._updates: dict[tuple[str, int, bool], Update] = {}
        self._needs: list[Need] = []
        """Kept, so that no other scene can come to have the id of an old one."""

    def update_for(self, need: Need) -> Update | None:
        return self._updates.get(need.key)

    def prepare(self, needs: list[Need]) -> None:
        known = self._updates
        self._updates = {need.key: known[need.key] for need in needs if need.key in known}
        self._needs = needs
        try:
            if self.view.rules:
                rules_of(self.view.rules)
        except ScoresyncError as error:
            self.fault_in_rules = str(error).splitlines()[0]
            return
        try:
            for need in needs:
                if need.key not in self._updates:
                    self._updates[need.key] = self._update(need)
        except ScoresyncError as error:
            self.fault = str(error)

    def _update(self, need: Need) -> Update:
        inputs, view = self.inputs, self.view
        if self._plain is None:
            plain = inputs.renderer.scene(inputs.conditions, view)
            self._plain = plain, takes_ink(plain.nodes)
        scene, has_paper = self._plain
        pause_point()
        if has_paper:
            if need.owner not in self._inked:
                reader = Reader(need.owner, view.part)
                self._inked[need.owner] = inked_for(scene, inputs.marks, reader)
            scene = self._inked[need.owner]
        if not need.is_new_view and (need.old is scene or need.old == scene):
            return Update(scene, b"", {}, {})
        return attempt(
            inputs.listing.identity.type, lambda: self._written(need.old, scene, has_paper)
        )

    def _written(self, old: Scene | None, scene: Scene, has_paper: bool) -> Update:
        images: dict[str, Image] = {}

        def key_of(image: Image) -> str:
            images[key := image_key(self.inputs.listing, image)] = image
            return key

        writer = SceneWriter(key_of)
        fields = {"at": self.inputs.at, "part": self.view.part, "takesInk": has_paper}
        data = packed("scene", scene=writer.scene(old, scene), **fields)
        letters = {name: _path(outline) for name, outline in writer.letters.items()}
        return Update(scene, data, letters, images)


@lru_cache(maxsize=2048)
def _path(outline: Outline) -> str:
    pause_point()
    return path_data(tuple((step, tuple(round(v, 4) for v in values)) for step, values in outline))
