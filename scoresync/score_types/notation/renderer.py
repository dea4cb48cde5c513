"""The Notation type."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing.archive import FIRST_VERSION, Archive
from scoresync.editing.journal import Journal
from scoresync.editing.operations import EditError
from scoresync.editing.reports import whereabouts
from scoresync.editing.work import Work
from scoresync.engrave.layout import Layout
from scoresync.engrave.style import Style, style_of
from scoresync.errors import ScoresyncError
from scoresync.formats.findings import ScoreError
from scoresync.formats.notation_files import check_notation_size, remembered_notation
from scoresync.formats.opus import Score
from scoresync.milla.rules import Source, rules_of
from scoresync.notation.finding import part_names
from scoresync.protocol import arguments
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.base import CONTROL_STRIP, Cue, Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.scene.actions import looks
from scoresync.scene.nodes import WHITE, Scene
from scoresync.score_types.notation import conducting, header, passages
from scoresync.score_types.notation.edit_overlay import EditOverlay, edit_overlay_of
from scoresync.score_types.notation.line_order import runs_of, steady_lines
from scoresync.score_types.notation.pace import Pace
from scoresync.score_types.notation.page_turning import PageTurning
from scoresync.score_types.notation.palette import palette_for, with_palette
from scoresync.score_types.notation.revision import Revision, Revisions
from scoresync.score_types.notation.scrolling import Scrolling

SET_RULES = "/Renderer/Rules"
_RULES = "rules"
_AHEAD_SECONDS = 24.0
"""A scene holds this much, so that a browser that is cut off plays on for a while."""
_SPACES_IN_SCREEN, _SCORE_SHARE, _SIZE_STEP = 84, 0.85, 1.17
_LEAST_SPACE = 6.0
_STANDS_KEPT = 24
_CLEAR_OF_ROUNDING = 2e-5
"""So that a jump or a new rate at the very bar line cannot lose a cue."""


class _Stand(NamedTuple):
    revision: Revision
    overlay: EditOverlay
    pages: PageTurning | Scrolling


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
        data = score.files.read(name)
        music = remembered_notation(data)
        self.work: Work = Work(music, data)
        try:
            self._revisions = Revisions(music)
        except ScoresyncError as error:
            raise ScoreError(str(error)) from None
        self.parts, self.duration = (
            ("Full score", *part_names(music)),
            self._revisions.first.seconds,
        )
        if self.duration > MAX_DURATION:
            raise ScoreError(f"it lasts longer than the limit of {MAX_DURATION} seconds")
        for loss in music.losses:
            score.findings.problem(f"left out: {loss}")
        if music.unused:
            score.findings.remarks.append(f"not used: {'; '.join(music.unused)}")
        self._stands: dict[tuple[Style, View], _Stand] = {}

    def scene(self, conditions: Conditions, view: View) -> Scene:
        revision = self._revision(conditions)
        pace, since = conducting.pace_of(conditions, revision), conditions.since
        style = _style((*session_rules(conditions), *view.rules))
        archive = self.work.archive(conditions.journal)
        plain = view._replace(look=None, rules=(), playhead=True, pick=None)
        stand = self._stand(revision, edit_overlay_of(self.work, archive), style, plain)
        pick, look = view.pick, view.look
        chosen = pick.words.partition(" ")[0] if pick else ""
        if chosen.startswith("#"):
            chosen, look = self._sought(archive, chosen[1:], revision, pace)
            look, pick = view.look or look, None
        palette = pick and palette_for(self.work, archive, pick, view.part)
        chosen = chosen if palette or not pick else ""
        if look is None:
            nodes = stand.following(pace, since, since + _AHEAD_SECONDS, chosen)
            position, page = None, None
        else:
            nodes, position, page = stand.page(pace, *look, chosen)
        title = f"{self.parts[view.part]} \u00b7 {self.score.identity.name}"
        title += f" \u00b7 {archive.open}" if archive.open != FIRST_VERSION else ""
        nodes.append(header.header(view, title, pace, since, page, revision.transposes))
        browses = looks(-1, position), looks(1, position)
        scene = Scene(view.width, view.height, WHITE, tuple(nodes), browses=browses)
        return with_palette(scene, palette, view) if palette else scene

    def receive(self, incoming: Message, desk: Desk) -> None:
        verb = incoming.address.removeprefix("/Renderer/")
        desk.tell_ipads()
        if verb in conducting.COMMANDS:
            conducting.conduct(incoming, desk, self._revision(desk.conditions))
        elif verb in passages.COMMANDS:
            passages.receive(incoming, desk, self._revision, self.part_number)
        elif incoming.address == SET_RULES:
            count = len(incoming.args)
            texts = [arguments.text(incoming, n, "name or text") for n in range(count + count % 2)]
            sources = tuple(zip(texts[::2], texts[1::2], strict=True))
            _style(sources)
            desk.set(_RULES, sources)
        else:
            known = ", ".join((*conducting.COMMANDS, *passages.COMMANDS, "Rules"))
            raise ProtocolError(f"{incoming.address}: notation expects one of {known}")

    def changed(self, event: Event, desk: Desk) -> None:
        if event == "Reset":
            conducting.start_afresh(desk, self._revision(desk.conditions))

    def edited(self, before: Journal | None, desk: Desk) -> None:
        old = self._revision(replace(desk.conditions, journal=before)) if before else None
        conducting.follow_edits(desk, old, self._revision(desk.conditions))

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterator[Cue]:
        revision = self._revision(conditions)
        pace = conducting.pace_of(conditions, revision)
        first, last = (revision.visit_at(pace.written(position)) for position in (start, end))
        for index in range(first, last + 1):
            visit = revision.visits[index]
            label = revision.score.bars[visit.bar].label
            told = message(
                "/External/Bar",
                int(label) if label.isdecimal() and len(label) < 9 else label,
                revision.turns[index],
            )
            yield round(pace.position(visit.start), 5) + _CLEAR_OF_ROUNDING, told

    def positions_of(self, conditions: Conditions, when: float | tuple[str, str]) -> list[float]:
        revision = self._revision(conditions)
        pace = conducting.pace_of(conditions, revision)
        times = revision.starts_of(*when) if isinstance(when, tuple) else [when]
        return [round(pace.position(time), 5) + _CLEAR_OF_ROUNDING for time in times]

    def beat_at(self, conditions: Conditions, position: float) -> tuple[float, float]:
        revision = self._revision(conditions)
        pace = conducting.pace_of(conditions, revision)
        written = pace.written(position)
        return revision.beat_at(written), pace.rate_at(written)

    def landmarks(self, conditions: Conditions) -> Iterable[tuple[float, str]]:
        revision = self._revision(conditions)
        return conducting.landmarks(revision, conducting.pace_of(conditions, revision))

    def _revision(self, conditions: Conditions) -> Revision:
        edited = self.work.edited_score(self.work.archive(conditions.journal).version).score
        return self._revisions.of(edited, passages.passages_of(conditions))

    def _sought(
        self, archive: Archive, number: str, revision: Revision, pace: Pace
    ) -> tuple[str, tuple[float, int] | None]:
        """The note that a command changed, and where to look for it."""
        try:
            found = whereabouts(self.work, archive, archive.version, number)
        except EditError:
            return "", None
        visits = (
            each for each in revision.visits if revision.score.bars[each.bar].id == found["at"]
        )
        return str(found["figure"]), next(((pace.position(v.start), 0) for v in visits), None)

    def _stand(
        self, revision: Revision, overlay: EditOverlay, style: Style, view: View
    ) -> PageTurning | Scrolling:
        stand = self._stands.pop((style, view), None)
        if stand is None or stand.revision is not revision or stand.overlay is not overlay:
            earlier = stand.pages if stand and isinstance(stand.pages, PageTurning) else None
            stand = _Stand(revision, overlay, self._pages(revision, overlay, style, view, earlier))
        self._stands[style, view] = stand
        for stale in list(self._stands)[:-_STANDS_KEPT]:
            self._stands.pop(stale, None)
        return stand.pages

    def _pages(
        self,
        revision: Revision,
        overlay: EditOverlay,
        style: Style,
        view: View,
        earlier: PageTurning | None,
    ) -> PageTurning | Scrolling:
        in_c = header.CONCERT_PITCH in view.switches and view.part == 0
        layout, top = revision.layout(style, view.part, in_c), header.header_height(view)
        area = (0, top, view.width, max(view.height - CONTROL_STRIP, top + 1))
        space = max(min(view.width, view.height) / _SPACES_IN_SCREEN, _LEAST_SPACE)
        space *= _SIZE_STEP ** header.size_step(view) * (_SCORE_SHARE if layout.staves > 2 else 1)
        if header.ONE_LINE in view.switches:
            return Scrolling(layout, revision.visits, area, space, overlay)
        first = self._revisions.first
        printed = first.layout(style, view.part, in_c) if any(first.music.ends) else None
        lines = (
            layout.lines
            if revision is first and printed
            else partial(self._steady, revision, layout, printed)
        )
        return PageTurning(layout, revision.visits, lines, area, space, printed, overlay, earlier)

    def _steady(
        self, revision: Revision, layout: Layout, printed: Layout | None, width: float, run: range
    ) -> Iterator[range]:
        breaks: dict[int, int] = {}
        if printed:
            bars = revision.score.bars
            places, opening = (
                {bar.id: n for n, bar in enumerate(bars)},
                layout.measures.starts[run.start],
            )
            for names in _printed_lines(self._revisions.first, printed, width, bars[opening].id):
                if (
                    start := next((places[name] for name in names if name in places), None)
                ) is not None:
                    breaks[start] = len(names)
            breaks[len(revision.base.bars)] = 0
        return steady_lines(layout, width, run, breaks)


@lru_cache(maxsize=128)
def _printed_lines(first: Revision, printed: Layout, width: float, opening: str) -> list[list[str]]:
    """The bars of each. A full score is broken afresh for each run, so give its opening bar."""
    bars, starts = first.score.bars, [*printed.measures.starts, len(first.score.bars)]
    runs = (
        run for run, _ in runs_of(printed, first.visits) if bars[starts[run.start]].id == opening
    )
    run = next(runs, None) if len(printed.parts) > 1 else None
    return [
        [bar.id for bar in bars[starts[n.start] : starts[n.stop]]]
        for n in printed.lines(width, run)
    ]


def session_rules(conditions: Conditions) -> tuple[Source, ...]:
    return conditions.value(_RULES, tuple[Source, ...], ())
