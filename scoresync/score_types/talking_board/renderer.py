"""The TalkingBoard type."""

import math
from collections.abc import Iterable
from functools import lru_cache

from scoresync.formats.opus import Score
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.ipads import CatchesUp, ForgivesPrefs
from scoresync.renderer.abilities.options import HasOptions
from scoresync.renderer.base import Cue, Event, Renderer
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import IPAD, fitted
from scoresync.renderer.opus_checks import duration_within, need_duration, need_image, picture_of
from scoresync.scene.nodes import BLACK, Ellipse, Group, Image, Node, Rectangle, Scene
from scoresync.scene.track import Track
from scoresync.score_types.talking_board import chunks
from scoresync.score_types.talking_board.movement import Movement
from scoresync.score_types.talking_board.plan import DIAMETER, RINGS, draw_plan

MAX_DURATION = 2 * 3600
FORM = "/Renderer/ExternalForm"
_FORMS = ("app", "paper")
_COLOURS = ((255, 0, 0), (0, 0, 255), (0, 255, 0), (255, 128, 0), (128, 0, 128), (128, 128, 128))
_LINE_WIDTH = 5
_FADE_SECONDS = 5


class TalkingBoardRenderer(Renderer, CatchesUp, ForgivesPrefs, HasOptions, LimitsDuration):
    option_fields = (("Rings", 1, RINGS),)
    differs_by_device = False
    plays_without_prefs = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_image(score)
        need_duration(score, MAX_DURATION)
        prefs, collage = score.prefs, picture_of(score, score.images[0])
        enlarged = max(IPAD[0] / collage.width, IPAD[1] / collage.height, 1.0)
        self._size = (math.ceil(collage.width * enlarged), math.ceil(collage.height * enlarged))
        self._visible = _clamped(prefs.number("planchettes", 4))
        self._form = prefs.keyword("externalform", _FORMS, "app")
        given = [
            ring.colour("rgb", c)
            for ring, c in zip(prefs.sections("planchette"), _COLOURS, strict=False)
        ]
        self._colours = (*given, *_COLOURS[len(given) :])
        self._movement_of = lru_cache(maxsize=4)(self._make_movement)
        self.parts, self.default_options = ("Full score",), (self._visible,)
        self.images.append(collage.file)

    def fit_duration(self, wanted: float) -> float:
        return duration_within(wanted, MAX_DURATION)

    def options(self, request: Message) -> tuple[Value, ...]:
        return (_clamped(arguments.number(request, 0, "planchettes")),)

    def movement(self, conditions: Conditions) -> Movement:
        bare = Conditions(conditions.duration, conditions.seed, conditions.take)
        return self._movement_of(bare, conditions.table("plan", chunks.Chunk))

    def scene(self, conditions: Conditions, view: View) -> Scene:
        movement, (width, height) = self.movement(conditions), self._size
        (x, y), files = movement.background, self.score.images[:1]
        nodes: list[Node] = [
            Image(
                id="collage",
                x=x,
                y=y,
                width=width,
                height=height,
                files=files,
                backdrop=self.score.background,
            )
        ]
        side = DIAMETER - _LINE_WIDTH
        for number, (x, y) in enumerate(movement.rings[: self._shown(conditions)]):
            ring = Ellipse(
                x=-side / 2,
                y=-side / 2,
                width=side,
                height=side,
                colour=self._colours[number],
                stroke=_LINE_WIDTH,
            )
            scale = movement.growth(number)
            nodes.append(Group(id=f"ring {number}", x=x, y=y, scale=scale, children=(ring,)))
        end = conditions.duration
        dusk = Track(((max(end - _FADE_SECONDS, 0.0), 0.0), (end, 1.0)))
        night = Rectangle(id="fade", width=view.width, height=view.height, opacity=dusk)
        return Scene(view.width, view.height, BLACK, (fitted(view, nodes, clip=True), night))

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterable[Cue]:
        movement = self.movement(conditions)
        if conditions.value("form", str, self._form) == "paper":
            return movement.positions(start, end, self._shown(conditions))
        return movement.legs(start, end)

    def catch_up_request(self) -> Message:
        return Message(chunks.REQUEST)

    def receive(self, incoming: Message, desk: Desk) -> None:
        if incoming.address == chunks.REQUEST and desk.sender != "master":
            desk.answer(*self._messages(desk.conditions, "Refresh"))
        elif incoming.address == chunks.ADDRESS:
            self._take(chunks.parse(incoming), desk)
        elif incoming.address == FORM:
            form = arguments.text(incoming, 0, "form")
            if form not in _FORMS:
                raise ProtocolError(f"{FORM}: expected {' or '.join(_FORMS)}, not {form!r:.40}")
            desk.set("form", form)
            desk.tell_ipads()

    def changed(self, event: Event, desk: Desk) -> None:
        if event in ("Reset", "SetDuration"):
            desk.clear("plan")
            if desk.sender != "master":
                desk.set("plan number", desk.conditions.value("plan number", int, 1) + 1)
        if event in ("Load", "Reset", "SetDuration") and desk.sender != "master":
            desk.tell_ipads(*self._messages(desk.conditions, "New"))

    def _take(self, chunk: chunks.Chunk, desk: Desk) -> None:
        highest = desk.conditions.value("plan number", int, 1)
        if chunk.plan_number > highest:
            desk.clear("plan")
        if chunk.plan_number >= highest:
            desk.set("plan number", chunk.plan_number)
            desk.put("plan", str(chunk.number), chunk)

    def _messages(self, conditions: Conditions, kind: str) -> list[Message]:
        number = conditions.value("plan number", int, 1)
        return chunks.messages(self.movement(conditions).plan, kind, number)

    def _shown(self, conditions: Conditions) -> int:
        return arguments.integer(Message("/", conditions.options or (self._visible,)), 0, "rings")

    def _make_movement(self, conditions: Conditions, given: Table[chunks.Chunk]) -> Movement:
        chance = conditions.chance("plan", conditions.take, float(conditions.duration))
        return Movement(
            chunks.joined(given)
            or draw_plan(chance, conditions.duration, self._size, self._visible)
        )


def _clamped(count: float) -> int:
    return int(min(max(count, 1), RINGS))
