"""The Notation type."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial

from scoresync.engrave.layout import Layout
from scoresync.engrave.style import Style, style_of
from scoresync.errors import ScoresyncError
from scoresync.library.findings import ScoreError
from scoresync.library.notation_files import check_notation_size, remembered_notation
from scoresync.library.opus import Score
from scoresync.milla.rules import Source, rules_of
from scoresync.notation.finding import part_names
from scoresync.protocol import arguments
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderers.base import CONTROL_STRIP, Cue, Event, Renderer
from scoresync.renderers.conditions import Conditions, View
from scoresync.renderers.desk import Desk
from scoresync.renderers.notation import conducting, header, live
from scoresync.renderers.notation.course import runs_of, steady_lines
from scoresync.renderers.notation.edition import Edition, Editions
from scoresync.renderers.notation.scrolling import Scrolling
from scoresync.renderers.notation.turning import Turning
from scoresync.scene.actions import looks
from scoresync.scene.nodes import WHITE, Scene

SET_RULES = "/Renderer/Rules"
_RULES = "rules"
_AHEAD_SECONDS = 24.0
"""A scene holds this much, so that a browser that is cut off plays on for a while."""
_SPACES_IN_SCREEN, _SCORE_SHARE, _SIZE_STEP = 84, 0.85, 1.17
_LEAST_SPACE = 6.0


@lru_cache(maxsize=16)
def _style(sources: tuple[Source, ...]) -> Style:
    return style_of(rules_of(sources))


class NotationRenderer(Renderer):
    """The board holds the rates, the session's rules, and the passages that patches have sent."""

    scene_seconds = 8.0
    differs_by_device = False
    is_conducted = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        name = score.settings.file("filename")
        check_notation_size(score.files.size(name))
        music = remembered_notation(score.files.read(name))
        try:
            self._editions = Editions(music)
        except ScoresyncError as error:
            raise ScoreError(str(error)) from None
        self.parts, self.duration = ("Full score", *part_names(music)), self._editions.first.seconds
        if self.duration > MAX_DURATION:
            raise ScoreError(f"it lasts longer than the limit of {MAX_DURATION} seconds")
        for loss in music.losses:
            score.findings.problem(f"left out: {loss}")
        if music.unused:
            score.findings.remarks.append(f"not used: {'; '.join(music.unused)}")
        self._stand = lru_cache(maxsize=24)(self._make_stand)

    def scene(self, conditions: Conditions, view: View) -> Scene:
        edition = self._edition(conditions)
        pace, since = conducting.pace_of(conditions, edition), conditions.since
        style = _style((*session_rules(conditions), *view.rules))
        stand = self._stand(edition, style, view._replace(look=None, rules=(), playhead=True))
        if view.look is None:
            nodes, position, page = stand.following(pace, since, since + _AHEAD_SECONDS), None, None
        else:
            nodes, position, page = stand.page(pace, *view.look)
        title = f"{self.parts[view.part]} \u00b7 {self.score.identity.name}"
        top = header.header(view, title, pace, since, page, edition.transposes)
        browses = looks(-1, position), looks(1, position)
        return Scene(view.width, view.height, WHITE, (*nodes, top), browses=browses)

    def receive(self, incoming: Message, desk: Desk) -> None:
        verb = incoming.address.removeprefix("/Renderer/")
        desk.tell_ipads()
        if verb in conducting.COMMANDS:
            conducting.conduct(incoming, desk, self._edition(desk.conditions))
        elif verb in live.COMMANDS:
            live.receive(incoming, desk, self._editions, self.part_number)
        elif incoming.address == SET_RULES:
            count = len(incoming.args)
            texts = [arguments.text(incoming, n, "name or text") for n in range(count + count % 2)]
            sources = tuple(zip(texts[::2], texts[1::2], strict=True))
            _style(sources)
            desk.set(_RULES, sources)
        else:
            known = ", ".join((*conducting.COMMANDS, *live.COMMANDS, "Rules"))
            raise ProtocolError(f"{incoming.address}: notation expects one of {known}")

    def changed(self, event: Event, desk: Desk) -> None:
        if event == "Reset":
            conducting.start_afresh(desk, self._edition(desk.conditions))

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterator[Cue]:
        edition = self._edition(conditions)
        pace = conducting.pace_of(conditions, edition)
        first, last = (edition.visit_at(pace.written(position)) for position in (start, end))
        for index in range(first, last + 1):
            visit = edition.visits[index]
            label = edition.score.bars[visit.bar].label
            told = message(
                "/External/Bar",
                int(label) if label.isdecimal() and len(label) < 9 else label,
                edition.turns[index],
            )
            # Clear of rounding, so that a jump or a new rate at the very bar line cannot lose it.
            yield round(pace.position(visit.start), 5) + 2e-5, told

    def landmarks(self, conditions: Conditions) -> Iterable[tuple[float, str]]:
        edition = self._edition(conditions)
        return conducting.landmarks(edition, conducting.pace_of(conditions, edition))

    def _edition(self, conditions: Conditions) -> Edition:
        return self._editions.of(live.passages_of(conditions))

    def _make_stand(self, edition: Edition, style: Style, view: View) -> Turning | Scrolling:
        in_c = header.CONCERT_PITCH in view.switches and view.part == 0
        layout, top = edition.layout(style, view.part, in_c), header.header_height(view)
        area = (0, top, view.width, max(view.height - CONTROL_STRIP, top + 1))
        space = max(min(view.width, view.height) / _SPACES_IN_SCREEN, _LEAST_SPACE)
        space *= _SIZE_STEP ** header.size_step(view) * (_SCORE_SHARE if layout.staves > 2 else 1)
        if header.ONE_LINE in view.switches:
            return Scrolling(layout, edition.visits, area, space)
        first = self._editions.first
        printed = first.layout(style, view.part, in_c) if any(first.music.ends) else None
        lines = (
            layout.lines if edition is first and printed else partial(self._steady, layout, printed)
        )
        return Turning(layout, edition.visits, lines, area, space, printed)

    def _steady(
        self, layout: Layout, printed: Layout | None, width: float, run: range
    ) -> Iterator[range]:
        breaks = set()
        if printed:
            whole, starts = range(len(printed.measures)), printed.measures.starts
            runs = (each for each, _ in runs_of(printed, self._editions.first.visits))
            same = (r for r in runs if starts[r.start] == layout.measures.starts[run.start])
            old = next(same, whole) if len(layout.parts) > 1 else whole
            breaks = {starts[line.start] for line in printed.lines(width, old)}
            breaks |= {len(printed.setter.score.bars)} if old.stop == whole.stop else set()
        return steady_lines(layout, width, run, breaks)


def session_rules(conditions: Conditions) -> tuple[Source, ...]:
    return conditions.value(_RULES, tuple[Source, ...], ())
