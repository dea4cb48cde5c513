"""The FlashCards type."""

import math

from msgspec.structs import replace

from scoresync.formats.opus import Score
from scoresync.protocol.osc import Message
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.ipads import CatchesUp
from scoresync.renderer.base import Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import Picture, above_controls, image_in
from scoresync.renderer.numbered_images import numbered
from scoresync.renderer.opus_checks import duration_within, need_duration, need_image
from scoresync.scene.nodes import WHITE, Bounds, Group, Node, Rectangle, Scene
from scoresync.scene.track import Track, steps
from scoresync.score_types.flash_cards import schedule
from scoresync.score_types.flash_cards.panel import Panel
from scoresync.score_types.flash_cards.schedule import MAX_DURATION, Card, Rules

_CARD_SHARE = 0.8
_Cards = tuple[Card, ...]


class FlashCardsRenderer(Renderer, CatchesUp, LimitsDuration):
    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_image(score)
        need_duration(score, MAX_DURATION)
        prefs = score.prefs
        score.settings.file("prefsfile")
        rules = self._rules = Rules.read(prefs)
        self._decks = [numbered(score, first, rules.quantity) for first in score.images]
        self._duos: list[Picture] = []
        if rules.duo_quantity:
            self._duos = numbered(score, prefs.section("duo").file("filename"), rules.duo_quantity)
        self._fade = prefs.whole("fadetime", 0, MAX_DURATION, 0)
        self._paper = prefs.colour("backgroundrgb", WHITE)
        self._panel = Panel(score)
        rows = (*self._decks, self._duos, self._panel.pictures)
        self.images += [picture.file for row in rows for picture in row]

    def fit_duration(self, wanted: float) -> float:
        return float(math.ceil(duration_within(wanted, MAX_DURATION)))

    def cards(self, conditions: Conditions, device: str) -> list[Card]:
        rules, duration = self._rules, math.ceil(conditions.duration)
        if rules.order is not None:
            return rules.ordered(duration)
        chance = conditions.chance("own cards", duration, "" if rules.is_synced else device)
        return rules.filled(chance, self._shared(conditions), duration)

    def scene(self, conditions: Conditions, view: View) -> Scene:
        cards, (_, _, width, height) = self.cards(conditions, view.device), above_controls(view)
        area = (0, 0, width, max(round(height * _CARD_SHARE), 1))
        faces = sorted({(card.number, card.upside_down) for card in cards})
        index = {face: n for n, face in enumerate(faces)}
        children = tuple(self._face(*face, view.part, area) for face in faces)
        shown = [(card.start, index[card.number, card.upside_down]) for card in cards]
        paper = Rectangle(width=width, height=area[3], colour=self._paper)
        nodes: list[Node] = [
            paper,
            Group(id="card", children=children, only=steps(0, [*shown, (conditions.duration, -1)])),
        ]
        if self._fade and len(cards) > 1:
            # The card before lies on top, and fades away.
            before = ((card.start, face) for card, (_, face) in zip(cards[1:], shown, strict=False))
            keys = tuple(
                key
                for start, _, seconds, *_ in cards[1:]
                for key in ((start, 0.0), (start, 1.0), (start + min(self._fade, seconds), 0.0))
            )
            nodes.append(Group(children=children, only=steps(-1, before), opacity=Track(keys)))
        nodes += self._panel.nodes(cards, conditions.duration, (0, area[3], width, height))
        return Scene(view.width, view.height, self.score.background, tuple(nodes))

    def catch_up_request(self) -> Message | None:
        return Message(schedule.REQUEST) if self._rules.shares_cards else None

    def receive(self, incoming: Message, desk: Desk) -> None:
        if not self._rules.shares_cards:
            return
        if incoming.address == schedule.REQUEST:
            desk.answer(self._message(desk.conditions, "Refresh"))
        elif incoming.address == schedule.ADDRESS:
            cards = self._rules.parse(incoming)
            if incoming.args[:1] == ("New",) or "given" not in desk.conditions.table(
                "cards", _Cards
            ):
                desk.put("cards", "given", cards)

    def changed(self, event: Event, desk: Desk) -> None:
        if event in ("Load", "SetDuration") and self._rules.shares_cards:
            desk.clear()
            desk.tell_ipads(self._message(desk.conditions, "New"))

    def _shared(self, conditions: Conditions) -> list[Card]:
        given, duration = conditions.table("cards", _Cards), math.ceil(conditions.duration)
        if "given" in given:
            return list(given["given"])
        return self._rules.shared(conditions.chance("shared cards", duration), duration)

    def _message(self, conditions: Conditions, kind: str) -> Message:
        numbers = (number for card in self._shared(conditions) for number in card)
        return Message(schedule.ADDRESS, (kind, *numbers))

    def _face(self, number: int, upside_down: int, part: int, area: Bounds) -> Node:
        picture = self._decks[part][number - 1] if number > 0 else self._duos[-number - 1]
        image = image_in(picture, area, self._paper, f"card {number}")
        if not upside_down:
            return image
        return Group(x=area[2], y=area[3], rotation=180, children=(replace(image, id=""),))
