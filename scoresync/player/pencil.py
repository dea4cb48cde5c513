"""Writing on the score at this stand. Knows nothing of pygame."""

import math
from typing import NamedTuple, Protocol, get_args

from msgspec.structs import replace

from scoresync.ink import eraser
from scoresync.ink.encoded_marks import encoded
from scoresync.ink.ink_set import InkSet, SeenInk
from scoresync.ink.marks import (
    ACROSS,
    DOWN,
    MAX_POINTS,
    MAX_TEXT_CHARACTERS,
    Layer,
    Mark,
    Reader,
    new_id,
)
from scoresync.protocol.sync import Listing
from scoresync.scene.nodes import Colour, Paper, Scene, Spot
from scoresync.scene.placement import Placed, place
from scoresync.scene.track import Instant
from scoresync.session.log.state import State

TOOLS = ("pen", "highlighter", "text", "eraser")
INKS: tuple[Colour, ...] = ((210, 30, 30), (20, 90, 220), (20, 20, 20))
HIGHLIGHTS: tuple[Colour, ...] = ((255, 215, 0), (0, 200, 255), (60, 220, 60))
_PIXELS = {"pen": 3, "highlighter": 22, "text": 26}
_LEAST_STEP = 2
_SHARE_SECONDS = 0.2
_MOST_UNDO = 200

_Point = tuple[float, float]


class InkSource(Protocol):
    def marks(self, state: State) -> InkSet: ...

    def put(self, listing: Listing, marks: list[Mark]) -> None: ...


class Choice(NamedTuple):
    tool: str = "pen"
    colour: int = 0
    layer: Layer = "personal"
    can_undo: bool = False


class InkTarget(NamedTuple):
    """What is under the pencil."""

    state: State
    reader: Reader
    scene: Scene
    instant: Instant
    local_time: float


class Pencil:
    """Methods that write raise ScoresyncError if the score is full of ink."""

    def __init__(self, ink_source: InkSource) -> None:
        self._ink_source, self._choice = ink_source, Choice()
        self.is_out = False
        self._draft: Mark | None = None
        self._listing: Listing | None = None
        self._paper, self._last, self._shared_at = "", (0.0, 0.0), -math.inf
        self._undo: list[list[Mark]] = []
        self._erased: list[Mark] = []
        self._shown: tuple[object, SeenInk] | None = None

    @property
    def choice(self) -> Choice | None:
        return self._choice._replace(can_undo=bool(self._undo)) if self.is_out else None

    @property
    def is_typing(self) -> bool:
        return self._draft is not None and self._draft.tool == "text"

    def visible(self, state: State, reader: Reader) -> SeenInk:
        """The same object for as long as nothing changes."""
        self._follow(state)
        marks, draft = self._ink_source.marks(state), self._draft
        if self._shown is None or self._shown[0] != (marks, reader, draft):
            shown = replace(draft, text=draft.text + "|") if draft and self.is_typing else draft
            ink = marks.updated([encoded(shown)]) if shown else marks
            self._shown = (marks, reader, draft), SeenInk(ink, reader)
        return self._shown[1]

    def act(self, words: str) -> None:
        self.finish()
        choice, (verb, _, argument) = self._choice, words.partition(" ")
        if not verb:
            self.is_out = not self.is_out
        elif verb in TOOLS:
            self._choice = choice._replace(tool=verb)
        elif verb == "colour":
            self._choice = choice._replace(colour=int(argument))
        elif verb == "layer":
            layers = get_args(Layer)
            self._choice = choice._replace(layer=layers[(layers.index(choice.layer) + 1) % 3])
        elif verb == "undo" and self._undo:
            self._put(self._undo.pop())

    def press(self, target: InkTarget, point: _Point) -> None:
        self._follow(target.state)
        self.finish()
        leaf, (tool, colour, layer, _) = _nearest_paper(target, point), self._choice
        if leaf is None or not isinstance(image := leaf.node, Paper):
            return
        self._paper, self._last = image.paper, leaf.frame.from_screen(*point)
        if tool == "eraser":
            self.move(target, point)
            return
        self._draft = Mark(
            new_id(),
            tool="text" if tool == "text" else "pen" if tool == "pen" else "highlighter",
            layer=layer,
            owner=target.reader.name,
            part=target.reader.part,
            paper=image.paper,
            colour=(HIGHLIGHTS if tool == "highlighter" else INKS)[colour],
            size=round(min(_PIXELS[tool] / leaf.frame.scale / image.width, 1) * ACROSS, 1),
            steps=_in_units(self._last, image),
        )
        self._shared_at = target.local_time

    def move(self, target: InkTarget, point: _Point) -> None:
        leaf = _nearest_paper(target, point, self._paper) if self._paper else None
        if leaf is None or not isinstance(image := leaf.node, Paper) or self.is_typing:
            return
        here, draft = leaf.frame.from_screen(*point), self._draft
        if draft is None:
            seen, size = self.visible(target.state, target.reader), (image.width, image.height)
            gone = eraser.touched(seen, image.paper, size, self._last, here)
            if isinstance(image, Spot):
                gone = eraser.touched_on(
                    target.scene, target.instant, seen, image.paper, self._last, here
                )
            self._last, self._erased = here, self._erased + gone
            self._put([Mark(mark.id) for mark in gone])
        elif math.dist(here, self._last) >= _LEAST_STEP and len(draft.steps) < 2 * MAX_POINTS:
            (x, y), (last_x, last_y) = _in_units(here, image), _in_units(self._last, image)
            self._last, self._draft = (
                here,
                replace(draft, steps=(*draft.steps, x - last_x, y - last_y)),
            )
            if target.local_time > self._shared_at + _SHARE_SECONDS:
                self._shared_at = target.local_time
                self._put([self._draft])

    def release(self) -> None:
        if not self.is_typing:
            self.finish()

    def type(self, letters: str, *, rubs_out: bool = False) -> None:
        if draft := self._draft:
            text = draft.text[:-1] if rubs_out else draft.text + letters
            self._draft = replace(draft, text=text[: MAX_TEXT_CHARACTERS - 1])

    def finish(self) -> None:
        draft, erased = self._draft, self._erased
        self._draft, self._erased, self._paper = None, [], ""
        if draft and (draft.tool != "text" or draft.text.strip()):
            self._undo.append([Mark(draft.id)])
            self._put([draft])
        elif erased:
            self._undo.append(erased)
        del self._undo[:-_MOST_UNDO]

    def _follow(self, state: State) -> None:
        if state.listing != self._listing:
            self._listing, self._draft, self._undo, self._paper = state.listing, None, [], ""

    def _put(self, marks: list[Mark]) -> None:
        if marks and self._listing:
            self._ink_source.put(self._listing, marks)


def _nearest_paper(target: InkTarget, point: _Point, name: str = "") -> Placed | None:
    """The margins count too, since a part may be too thin to write on."""

    def distance(leaf: Placed) -> float:
        assert isinstance(leaf.node, Paper)
        width, height = leaf.node.width, leaf.node.height
        middle = (width / 2, height / 2, width / 2, height / 2)
        box = leaf.frame.bounds(middle if isinstance(leaf.node, Spot) else (0, 0, width, height))
        (x, y), gap = point, 0.0
        for left, top, right, bottom in (box, leaf.clip.window):
            gap += math.hypot(max(left - x, x - right, 0), max(top - y, y - bottom, 0))
        return gap

    leaves = (
        leaf
        for leaf in reversed(place(target.scene, target.instant, hidden=True))
        if leaf.opacity > 0
    )
    papers = [
        p
        for p in leaves
        if isinstance(p.node, Paper) and p.node.paper and name in ("", p.node.paper)
    ]
    return min(papers, key=distance, default=None)


def _in_units(point: _Point, image: Paper) -> tuple[int, int]:
    x, y = point[0] / image.width * ACROSS, point[1] / image.height * DOWN
    return round(min(max(x, -40 * ACROSS), 40 * ACROSS)), round(min(max(y, -ACROSS), ACROSS))
