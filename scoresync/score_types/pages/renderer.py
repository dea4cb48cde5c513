"""The Pages type."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, partial
from itertools import accumulate, pairwise

from scoresync.formats.opus import Score
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value, message
from scoresync.renderer.abilities.musical_time import DrawsMarks, Stretches, map_without_bars
from scoresync.renderer.abilities.options import HasOptions
from scoresync.renderer.abilities.pages import HasPages
from scoresync.renderer.base import Cue, Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import ORANGE, Picture, screen_factor
from scoresync.renderer.mark_flags import flag_height, mark_flag
from scoresync.renderer.opus_checks import need_image
from scoresync.scene.actions import sends
from scoresync.scene.nodes import Group, Node, Rectangle, Scene
from scoresync.scene.track import Track, steps
from scoresync.score_types.pages import systems, timing
from scoresync.score_types.pages.books import pages_of
from scoresync.score_types.pages.spread import Spread
from scoresync.score_types.pages.timing import Sweep

TURN, DISPLAY, TOLD = "/Renderer/Turn", "/Renderer/DisplayPage", "/External/Page"
_WHOLE_TURNS = {"/Renderer/NextPage": 2, "/Renderer/PreviousPage": -2}
_CURSOR_WIDTH = 4


class PagesRenderer(Renderer, DrawsMarks, HasOptions, HasPages, Stretches):
    """The board holds each part's place in half pages, counted from 0."""

    option_fields = (("Half turns", 0, 1),)
    differs_by_device = False
    draws_marks = stretches = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_image(score)
        prefs = score.prefs
        own = {p.whole("number", 1, len(score.images) - 1): p for p in prefs.sections("part")}
        self._books = [
            pages_of(score, first, len(own.get(part, prefs).sections("page")))
            for part, first in enumerate(score.images)
        ]
        if len(names := prefs.texts("partname")) == len(self._books):
            self.parts = tuple(names)
        elif names:
            score.findings.problem(
                f"{prefs.source}: there are {len(names)} of <partname> for {len(self._books)} "
                "parts, so they are left out"
            )
        self._bands = cache(partial(systems.bands_of, score.files))
        self._colour = prefs.colour("cursorrgb", ORANGE)
        self.default_options = (int(prefs.flag("halfturns", True)),)
        self.images += [page.file for book in self._books for page in book]
        self._sweeps = [
            timing.read_sweeps(own.get(part, prefs), book, self._bands)
            for part, book in enumerate(self._books)
        ]
        totals = [sum(sweep.seconds for sweep in sweeps) for sweeps in self._sweeps if sweeps]
        if totals and max(totals) - min(totals) > 0.01:
            lengths = ", ".join(f"{total:g}" for total in totals)
            score.findings.problem(f"the parts' times add up to {lengths} s; all are fitted to one")
        self.duration = score.duration if score.duration > 0 else next(iter(totals), 0.0)
        self._sweeps = [
            s or timing.even_sweeps(b) for s, b in zip(self._sweeps, self._books, strict=True)
        ]

    def pages_of_parts(self) -> list[list[Picture]]:
        return self._books

    def options(self, request: Message) -> tuple[Value, ...]:
        return (arguments.within(request, 0, "half turns", 0, 1),)

    def scene(self, conditions: Conditions, view: View) -> Scene:
        book, paper = self._books[view.part], self.score.background
        spread = Spread(book, self._bands, view, paper)
        if self.duration:
            return Scene(view.width, view.height, paper, self._timed(conditions, view, spread))
        page, is_half = divmod(conditions.table("places", int).get(str(view.part), 0), 2)
        return Scene(
            view.width,
            view.height,
            paper,
            (spread.half_turned(page) if is_half else spread.whole(page),),
            turns=(sends(TURN, -1, view.part), sends(TURN, 1, view.part)),
            upcoming=tuple(map(spread.whole, range(page + 1, min(page + 3, len(book))))),
        )

    def landmarks(self, conditions: Conditions) -> list[tuple[float, str]]:
        sweeps = self._sweeps[0] if self.duration else []
        starts = zip(_starts(sweeps, conditions.duration), sweeps, strict=False) if sweeps else ()
        first = {sweep.page: at for at, sweep in reversed(list(starts))}
        return [(at, f"Page {page + 1}") for page, at in first.items()]

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterator[Cue]:
        for part, sweeps in enumerate(self._sweeps):
            before = -1
            for at, sweep in zip(_starts(sweeps, conditions.duration), sweeps, strict=False):
                if sweep.page != before and start <= at < end:
                    yield at, message(TOLD, part, float(sweep.page + 1))
                before = sweep.page

    def receive(self, incoming: Message, desk: Desk) -> None:
        address = incoming.address
        if address not in (TURN, DISPLAY, *_WHOLE_TURNS):
            known = ", ".join((TURN, DISPLAY, *_WHOLE_TURNS))
            raise ProtocolError(f"{address}: pages expect one of {known}")
        if self.duration:
            raise ProtocolError(f"{address}: these pages turn by the clock; use /Control/Seek")
        index, last = int(address not in _WHOLE_TURNS), len(self._books) - 1
        has_part = len(incoming.args) > index
        parts = (
            [arguments.within(incoming, index, "part", 0, last)] if has_part else range(last + 1)
        )
        longest = max(len(self._books[part]) for part in parts)
        if address == DISPLAY and not 1 <= arguments.number(incoming, 0, "page") <= longest:
            raise ProtocolError(f"{address}: the page must be from 1 to {longest}")
        for part in parts:
            place = desk.conditions.table("places", int).get(str(part), 0)
            self._go(desk, part, self._wanted(incoming, place, self._halves(desk.conditions)))

    def changed(self, event: Event, desk: Desk) -> None:
        if event == "Reset" and not self.duration:
            for part in range(len(self._books)):
                self._go(desk, part, 0)

    def _halves(self, conditions: Conditions) -> bool:
        return (conditions.options or self.default_options) == (1,)

    def _wanted(self, incoming: Message, place: int, halves: bool) -> int:
        if incoming.address == DISPLAY:
            return round(2 * arguments.number(incoming, 0, "page")) - 2
        if incoming.address == TURN:
            turns = arguments.integer(incoming, 0, "turns")
            if halves or not turns:
                return place + turns
        else:
            turns = _WHOLE_TURNS[incoming.address] // 2
        # From a half-turned page, one whole turn either way ends the turn.
        return 2 * ((place + (turns < 0)) // 2 + turns)

    def _go(self, desk: Desk, part: int, wanted: int) -> None:
        place = min(max(wanted, 0), 2 * len(self._books[part]) - 2)
        if place != desk.conditions.table("places", int).get(str(part), 0):
            desk.put("places", str(part), place)
            desk.tell_externals(message(TOLD, part, place / 2 + 1))

    def _timed(self, conditions: Conditions, view: View, spread: Spread) -> tuple[Node, ...]:
        sweeps, width = self._sweeps[view.part], _CURSOR_WIDTH * screen_factor(view)
        times = list(pairwise(_starts(sweeps, conditions.duration)))
        tops = {sweep.page: sweep.box for sweep in reversed(sweeps)}
        sheets, cursors = [], []
        flags = self._flags(conditions, view, spread) if conditions.marks else []
        for sweep, after, (start, end) in zip(sweeps, (*sweeps[1:], None), times, strict=True):
            left, top, right, bottom = spread.on_screen(sweep.page, sweep.box)
            x = Track(((start, left - width / 2), (end, right - width / 2)))
            cursors.append(
                Rectangle(
                    x=x, y=top, width=width, height=bottom - top, colour=self._colour, opacity=0.85
                )
            )
            # During a page's last system, the next page's first is there to be read ahead.
            turns = after is not None and after.page != sweep.page and self._halves(conditions)
            room = sweep.box[1] - tops[sweep.page + 1][3] if turns else 0
            # A fold hides the page above its last system.
            shown_flags = [
                flag for on, flag in flags if on is sweep or (on.page == sweep.page and room <= 0)
            ]
            if room > 0:
                margin = min(room / 2, 0.02)
                fold, shown = sweep.box[1] - margin, tops[sweep.page + 1][3] + margin
                sheet = spread.folded(sweep.page, fold, shown)
            else:
                sheet = spread.whole(sweep.page)
            sheets.append(Group(children=(sheet, *shown_flags)) if shown_flags else sheet)
        now = steps(0, ((start, index) for index, (start, _) in enumerate(times)))
        return (
            Group(id="page", children=tuple(sheets), only=now),
            Group(id="cursor", children=tuple(cursors), only=now),
        )

    def _flags(
        self, conditions: Conditions, view: View, spread: Spread
    ) -> list[tuple[Sweep, Node]]:
        """The console's marks, each over the place that this part's cursor has at its time."""
        sweeps, height, flags = self._sweeps[view.part], 0.7 * flag_height(view), []
        starts = _starts(sweeps, conditions.duration)
        for mark in map_without_bars(self, conditions).added_landmarks:
            index = min(bisect_right(starts, mark.position + 1e-3), len(sweeps)) - 1
            left, top, right, bottom = spread.on_screen(sweeps[index].page, sweeps[index].box)
            x = Track(((starts[index], left), (starts[index + 1], right))).at(mark.position)
            y = max(top - height, 0)
            flag: Node = mark_flag(mark.name, x, y, height, bottom - y - height, is_over_music=True)
            flags.append((sweeps[index], flag))
        return flags


def _starts(sweeps: list[Sweep], duration: float) -> list[float]:
    """And the end. A new duration stretches them all alike."""
    marks = [0.0, *accumulate(sweep.seconds for sweep in sweeps)]
    return [mark * (duration / marks[-1]) for mark in marks]
