"""The SlideShow type: images that change at set times, or when somebody turns them."""

from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.formats.opus_settings import Settings
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.ipads import CatchesUp
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import above_controls, image_in
from scoresync.renderer.numbered_images import numbered
from scoresync.renderer.opus_checks import need_image
from scoresync.scene.actions import sends
from scoresync.scene.nodes import Bounds, Group, Node, Rectangle, Scene
from scoresync.scene.track import steps

DISPLAY, TURN = "/Renderer/DisplaySlide", "/Renderer/Turn"
REQUEST, CURRENT = "/Renderer/SlideNumberRequest", "/Renderer/CurrentSlide"
_DIVIDER = 4


class SlideShowRenderer(Renderer, CatchesUp, LimitsDuration):
    differs_by_device = False

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_image(score)
        prefs = score.prefs
        self._decks = [numbered(score, first) for first in score.images]
        self.images += [slide.file for deck in self._decks for slide in deck]
        self.duration = max(score.duration, 0.0)
        self._is_split = prefs.flag("split", False)
        self._is_linked = prefs.flag("linkedparts", True)
        self._changes = self._read_changes() if self.duration else []
        counts = [len(deck) for deck in self._decks]
        if not self.duration and self._is_linked and len(set(counts)) > 1:
            raise ScoreError(
                f"parts that turn together need as many slides each, not {counts}: "
                "set <linkedparts> to no"
            )

    def fit_duration(self, wanted: float) -> float:
        raise ProtocolError("a SlideShow's duration cannot be changed")

    def scene(self, conditions: Conditions, view: View) -> Scene:
        area, background = above_controls(view), self.score.background
        if self.duration:
            return Scene(view.width, view.height, background, self._timed(view))
        deck, number = self._decks[view.part], self._slide(conditions, view.part)
        return Scene(
            view.width,
            view.height,
            background,
            (self._sheet(view.part, number - 1, area),),
            turns=(sends(TURN, -1, view.part), sends(TURN, 1, view.part)),
            upcoming=tuple(image_in(slide, area, background) for slide in deck[number:][:1]),
        )

    def landmarks(self, conditions: Conditions) -> list[tuple[float, str]]:
        times = [0.0, *self._changes[0]][: len(self._decks[0])] if self.duration else []
        return [(at, f"Slide {n}") for n, at in enumerate(times, 1) if at < self.duration]

    def catch_up_request(self) -> Message | None:
        return None if self.duration else Message(REQUEST)

    def receive(self, incoming: Message, desk: Desk) -> None:
        address, parts = incoming.address, range(1 if self._is_linked else len(self._decks))
        if self.duration and address in (DISPLAY, TURN):
            raise ProtocolError(f"{address}: these slides change by the clock")
        if address == REQUEST and not self.duration:
            desk.answer(message(CURRENT, *(self._slide(desk.conditions, part) for part in parts)))
        elif address == CURRENT and not self.duration:
            for part in parts:
                number = arguments.within(incoming, part, "slide", 1, len(self._decks[part]))
                desk.put("slides", str(part), number)
        elif address in (DISPLAY, TURN):
            self._turn(incoming, desk)

    def _turn(self, incoming: Message, desk: Desk) -> None:
        last_part = len(self._decks) - 1
        part = arguments.within(incoming, 1, "part", 0, last_part) if incoming.args[1:] else 0
        part, count = 0 if self._is_linked else part, len(self._decks[part])
        if incoming.address == DISPLAY:
            number = arguments.within(incoming, 0, "slide", 1, count)
        else:
            wanted = self._slide(desk.conditions, part) + arguments.integer(incoming, 0, "slides")
            number = min(max(wanted, 1), count)
        desk.put("slides", str(part), number)
        desk.tell_ipads(message(DISPLAY, number, *(() if self._is_linked else (part,))))

    def _slide(self, conditions: Conditions, part: int) -> int:
        return conditions.table("slides", int).get("0" if self._is_linked else str(part), 1)

    def _sheet(self, part: int, index: int, area: Bounds) -> Node:
        return image_in(self._decks[part][index], area, self.score.background, f"slide {index + 1}")

    def _timed(self, view: View) -> tuple[Node, ...]:
        deck, (_, _, width, height) = self._decks[view.part], above_controls(view)
        is_split = self._is_split and len(deck) > 1
        changes = list(enumerate(self._changes[view.part][: len(deck) - 1 - is_split], 1))
        if not is_split:
            slides = tuple(
                self._sheet(view.part, n, above_controls(view)) for n in range(len(deck))
            )
            return (Group(children=slides, only=steps(0, ((at, n) for n, at in changes))),)
        middle = round(height / 2)
        halves = ((0, 0, width, middle - _DIVIDER / 2), (0, middle + _DIVIDER / 2, width, height))
        return (
            *(
                Group(
                    children=tuple(
                        self._sheet(view.part, n, area) for n in range(half, len(deck), 2)
                    ),
                    only=steps(0, ((at, (n + 1 - half) // 2) for n, at in changes)),
                )
                for half, area in enumerate(halves)
            ),
            Rectangle(y=middle - _DIVIDER / 2, width=width, height=_DIVIDER),
        )

    def _read_changes(self) -> list[list[float]]:
        """For each part. With no times at all, the slides share the duration."""
        prefs = self.score.prefs
        own = {p.whole("number", 1, len(self._decks) - 1): p for p in prefs.sections("part")}
        if not prefs.texts("change") and not own:
            self.score.findings.note("on an iPad, a timed SlideShow needs its <change> times")
            return [[self.duration * n / len(d) for n in range(1, len(d))] for d in self._decks]
        return [_rising(own.get(part, prefs)) for part in range(len(self._decks))]


def _rising(section: Settings) -> list[float]:
    times = [0.0]
    for time in map(int, section.times("change")):
        if time > times[-1]:
            times.append(time)
    return times[1:]
