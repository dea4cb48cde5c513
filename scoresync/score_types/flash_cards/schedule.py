"""Which card shows when."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from scoresync.formats import limits
from scoresync.formats.opus_settings import Settings
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError

ADDRESS, REQUEST = "/Renderer/DuoCards", "/Renderer/CardsRequest"
MAX_DURATION = 4 * 3600


class Card(NamedTuple):
    """As on the wire. A card of the duo deck has a negative number."""

    start: int
    number: int
    seconds: int
    dynamic: int
    upside_down: int


@dataclass(frozen=True)
class Rules:
    quantity: int
    duo_quantity: int
    duo_probability: float
    dynamics: int
    shortest: int
    longest: int
    order: tuple[int, ...] | None
    repeats: bool
    turns_over: bool
    is_synced: bool

    @classmethod
    def read(cls, prefs: Settings) -> "Rules":
        quantity = prefs.whole("quantity", 1, limits.MAX_PAGES)
        timer, duo = prefs.section("timer"), prefs.section("duo")
        order = _read_order(prefs, quantity)
        shortest = timer.whole("mindisplay", 1, MAX_DURATION, None if order is None else 1)
        longest = timer.whole(
            "maxdisplay", shortest, MAX_DURATION, None if order is None else shortest
        )
        return cls(
            quantity=quantity,
            duo_quantity=duo.whole("quantity", 0, limits.MAX_PAGES, 0) if order is None else 0,
            duo_probability=duo.number("probability", 0.25),
            dynamics=len(prefs.section("dynamics").texts("dynamic")),
            shortest=shortest,
            longest=longest,
            order=order,
            repeats=prefs.flag("allowrepeats", False),
            turns_over=prefs.flag("upsidedown", False),
            is_synced=prefs.flag("synccards", False),
        )

    @property
    def shares_cards(self) -> bool:
        return self.order is None and (self.is_synced or self.duo_quantity > 0)

    def ordered(self, duration: int) -> list[Card]:
        starts = [0, *(time for time in self.order or () if time < duration), duration]
        return [Card(a, n, b - a, 0, 0) for n, (a, b) in enumerate(pairwise(starts), 1)]

    def shared(self, chance: random.Random, duration: int) -> list[Card]:
        """The cards that everybody sees at once: all of them, or just the duos."""
        own, duos = self._deal(chance, self.quantity), self._deal(chance, self.duo_quantity)
        cards = []
        for start, seconds in self._spans(chance, 0, duration):
            is_duo = start and self.duo_quantity and chance.random() < self.duo_probability
            cards.append(self._card(chance, start, -next(duos) if is_duo else next(own), seconds))
        return [card for card in cards if self.is_synced or card.number < 0]

    def filled(self, chance: random.Random, shared: list[Card], duration: int) -> list[Card]:
        """With this device's own cards in the gaps."""
        deck, cards, reached = self._deal(chance, self.quantity), [], 0
        for card in (*(card for card in shared if card.start < duration), None):
            for start, seconds in self._spans(chance, reached, card.start if card else duration):
                cards.append(self._card(chance, start, next(deck), seconds))
            if card:
                cards.append(card)
                reached = card.start + card.seconds
        return cards

    def parse(self, incoming: Message) -> list[Card]:
        cards, reached = [], 0
        for index in range(1, len(incoming.args), 5):
            card = Card(
                arguments.within(incoming, index, "start", reached, MAX_DURATION),
                arguments.within(incoming, index + 1, "card", -self.duo_quantity, self.quantity),
                arguments.within(incoming, index + 2, "seconds", 1, MAX_DURATION),
                max(
                    arguments.within(incoming, index + 3, "dynamic", -1, max(self.dynamics - 1, 0)),
                    0,
                ),
                arguments.within(incoming, index + 4, "upside down", 0, 1),
            )
            if not card.number:
                raise ProtocolError(f"{ADDRESS}: there is no card 0")
            cards.append(card)
            reached = card.start + card.seconds
        return cards

    def _card(self, chance: random.Random, start: int, number: int, seconds: int) -> Card:
        is_turned = self.turns_over and chance.random() < 0.5
        return Card(start, number, seconds, chance.randrange(self.dynamics or 1), int(is_turned))

    def _deal(self, chance: random.Random, count: int) -> Iterator[int]:
        last = 0
        while True:
            deck = chance.sample(range(1, count + 1), 1 if self.repeats else count)
            if deck[0] == last and not self.repeats:
                deck.reverse()  # the same card twice running would look like one long card
            yield from deck
            last = deck[-1]

    def _spans(self, chance: random.Random, start: int, end: int) -> Iterator[tuple[int, int]]:
        while (left := end - start) > 0:
            seconds = chance.randint(self.shortest, self.longest)
            if left - seconds < self.shortest:
                can_share = left > self.longest and left >= 2 * self.shortest
                seconds = left // 2 if can_share else left
            yield start, seconds
            start += seconds


def _read_order(prefs: Settings, quantity: int) -> tuple[int, ...] | None:
    times = tuple(map(int, prefs.section("order").times("change")))
    if not prefs.sections("order"):
        return None
    if len(times) == quantity - 1 and all(a < b for a, b in pairwise((0, *times))):
        return times
    complaint = f"needs {quantity - 1} rising <change> times; the order is left out"
    prefs.findings.problem(str(prefs.error("order", complaint)))
    return None
