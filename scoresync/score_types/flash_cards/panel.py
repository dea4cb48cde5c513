"""The strip below a card: its dynamic, and the time that it has left."""

from scoresync.formats.opus import Score
from scoresync.renderer.layout import image_in
from scoresync.renderer.opus_checks import picture_of
from scoresync.scene import fonts, smufl
from scoresync.scene.nodes import BLACK, WHITE, Bounds, Glyph, Group, Node, Rectangle, Text
from scoresync.scene.track import Track, steps
from scoresync.score_types.flash_cards.schedule import Card

_DYNAMIC_SHARE = 0.6
_ACCENTS = {"fp": "FortePiano", "sf": "Sforzando1", "sfz": "Sforzato", "p": "Piano", "f": "Forte"}
_TROUGH_OPACITY = 0.15


class Panel:
    def __init__(self, score: Score) -> None:
        dynamics, timer = score.prefs.section("dynamics"), score.prefs.section("timer")
        self._words = dynamics.texts("dynamic")
        files = self._words if dynamics.flag("graphical", False) else []
        self.pictures = [picture_of(score, dynamics.required_file("dynamic", f)) for f in files]
        self._ink = dynamics.colour("textrgb", BLACK)
        self._paper = dynamics.colour("backgroundrgb", WHITE)
        self._is_numerical = timer.text("style", "").lower() == "numerical"
        self._offset = int(timer.number("counteroffset", 0))

    def nodes(self, cards: list[Card], duration: float, area: Bounds) -> list[Node]:
        left, top, right, bottom = area
        divide = left + (right - left) * _DYNAMIC_SHARE
        room = (left, top, divide, max(bottom, top + 1))
        dynamics = tuple(self._dynamic(index, room) for index in range(len(self._words)))
        chosen = steps(0, [*((card.start, card.dynamic) for card in cards), (duration, -1)])
        timer = self._number if self._is_numerical else self._bar
        return [
            Rectangle(x=left, y=top, width=right - left, height=bottom - top, colour=self._paper),
            Rectangle(x=left, y=top, width=right - left, height=1, colour=self._ink, opacity=0.3),
            Group(id="dynamic", children=dynamics, only=chosen),
            Group(
                id="timer",
                children=timer(cards, (divide, top, right, bottom)),
                opacity=steps(1, [(duration, 0)]),
            ),
        ]

    def _dynamic(self, index: int, area: Bounds) -> Node:
        if self.pictures:
            return image_in(self.pictures[index], area)
        word, (left, top, right, bottom) = self._words[index], area
        middle, height = (left + right) / 2, bottom - top
        name = "dynamic" + _ACCENTS.get(word, word.upper())
        if word.islower() and name in smufl.names():
            x = middle - smufl.symbol(name).advance * height / 2
            return Glyph(x=x, y=top + 0.62 * height, name=name, size=height, colour=self._ink)
        size = min(0.6 * height, 0.9 * (right - left) / max(fonts.text_width(word, 1, True), 0.1))
        return self._text(word, area, size, italic=True)

    def _number(self, cards: list[Card], area: Bounds) -> tuple[Node, ...]:
        longest, size = max(card.seconds for card in cards), 0.7 * (area[3] - area[1])
        # The children count down, so rounding their index down rounds the seconds left up.
        numbers = (self._text(str(n + self._offset), area, size) for n in range(longest, 0, -1))
        keys = (
            key
            for start, _, seconds, *_ in cards
            for key in ((start, longest - seconds + 1e-6), (start + seconds, longest))
        )
        return (Group(children=tuple(numbers), only=Track(tuple(keys))),)

    def _bar(self, cards: list[Card], area: Bounds) -> tuple[Node, ...]:
        left, top, right, bottom = area
        width, height = 0.85 * (right - left), 0.3 * (bottom - top)
        keys = (key for c in cards for key in ((c.start, 0.0), (c.start + c.seconds, -width)))
        bar = Rectangle(x=Track(tuple(keys)), width=width, height=height, colour=self._ink)
        trough = Rectangle(width=width, height=height, colour=self._ink, opacity=_TROUGH_OPACITY)
        x, y = round(left + 0.05 * (right - left)), round((top + bottom - height) / 2)
        return (Group(x=x, y=y, clip=(0, 0, width, height), children=(trough, bar)),)

    def _text(self, words: str, area: Bounds, size: float, *, italic: bool = False) -> Text:
        left, top, right, bottom = area
        return Text(
            x=(left + right) / 2,
            y=(top + bottom) / 2 + 0.3 * size,
            text=words,
            size=size,
            colour=self._ink,
            bold=True,
            italic=italic,
            face="serif" if italic else "sans",
            align="centre",
        )
