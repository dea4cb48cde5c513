"""The Notation type."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from scoresync.editing.archive import FIRST_VERSION, Archive
from scoresync.editing.batch import judge_batch
from scoresync.editing.journal import Journal, UnmergedRecord
from scoresync.editing.operations import EditError
from scoresync.editing.reports import command_place, figures_shown
from scoresync.editing.requests import EditRequest
from scoresync.editing.work import Work
from scoresync.engrave.layout import Layout
from scoresync.engrave.style import Style, style_of
from scoresync.errors import ScoresyncError
from scoresync.formats.findings import ScoreError
from scoresync.formats.notation_files import check_notation_size, remembered_notation
from scoresync.formats.opus import Score
from scoresync.milla.rules import Source, rules_of
from scoresync.musical_time.rates import Rates
from scoresync.musical_time.written import WrittenTime
from scoresync.notation.finding import part_names
from scoresync.protocol import arguments
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.sync import Answer
from scoresync.renderer import go_to_and_rate
from scoresync.renderer.abilities.editing import Editable, HasWork
from scoresync.renderer.abilities.musical_time import DrawsMarks, HasBars, map_with_bars
from scoresync.renderer.abilities.parts import part_by_name
from scoresync.renderer.base import Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import CONTROL_STRIP
from scoresync.scene.actions import looks
from scoresync.scene.nodes import WHITE, Scene
from scoresync.score_types.notation import header, overlays, passages
from scoresync.score_types.notation.edit_overlay import EditOverlay, edit_overlay_of
from scoresync.score_types.notation.line_order import runs_of, steady_lines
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
_STANDS_KEPT, _STANDS_OF_A_PART = 96, 24


class _Stand(NamedTuple):
    revision: Revision
    overlay: EditOverlay
    pages: PageTurning | Scrolling


@lru_cache(maxsize=16)
def _style(sources: tuple[Source, ...]) -> Style:
    return style_of(rules_of(sources))


class NotationRenderer(Renderer, DrawsMarks, Editable, HasBars, HasWork):
    """The board holds the session's rules and the passages that patches have sent."""

    scene_seconds = 8.0
    differs_by_device = False
    draws_marks = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        name = score.settings.file("filename")
        check_notation_size(score.files.size(name))
        data = score.files.read(name)
        music = remembered_notation(data)
        self.work: Work = Work(music, data)
        self.journal_key, self.journal_title = self.work.key, music.title
        try:
            self._revisions = Revisions(music)
        except ScoresyncError as error:
            raise ScoreError(str(error)) from None
        self.parts, self.duration = (
            ("Full score", *part_names(music)),
            self._revisions.first.time.seconds,
        )
        if self.duration > MAX_DURATION:
            raise ScoreError(f"it lasts longer than the limit of {MAX_DURATION} seconds")
        for loss in music.losses:
            score.findings.problem(f"left out: {loss}")
        if music.unused:
            score.findings.remarks.append(f"not used: {'; '.join(music.unused)}")
        self._stands: dict[tuple[Style, View], _Stand] = {}
        _style(())  # now, or two threads might each make one, and engrave everything twice

    def scene(self, conditions: Conditions, view: View) -> Scene:
        revision = self._revision(conditions)
        musical_map, since = map_with_bars(revision.time, conditions), conditions.since
        rates, marks = musical_map.rates, overlays.marks_by_bar(musical_map)
        style = _style((*session_rules(conditions), *view.rules))
        archive = self.work.archive(conditions.journal)
        plain = view._replace(look=None, rules=(), playhead=True, pick=None)
        stand = self._stand(revision, edit_overlay_of(self.work, archive), style, plain)
        pick, look = view.pick, view.look
        chosen = pick.words.partition(" ")[0] if pick else ""
        if chosen.startswith("#"):
            chosen, look = self._sought(archive, chosen[1:], revision, rates)
            look, pick = view.look or look, None
        palette = pick and palette_for(self.work, archive, pick, view.part)
        chosen = chosen if palette or not pick else ""
        if look is None:
            nodes = stand.following(rates, since, since + _AHEAD_SECONDS, chosen, marks)
            position, page = None, None
        else:
            nodes, position, page = stand.page(rates, *look, chosen, marks)
        title = f"{self.parts[view.part]} \u00b7 {self.score.identity.name}"
        title += f" \u00b7 {archive.open}" if archive.open != FIRST_VERSION else ""
        nodes.append(header.header(view, title, rates, since, page, revision.transposes))
        browses = looks(-1, position), looks(1, position)
        scene = Scene(view.width, view.height, WHITE, tuple(nodes), browses=browses)
        return with_palette(scene, palette, view) if palette else scene

    def receive(self, incoming: Message, desk: Desk) -> None:
        verb = incoming.address.removeprefix("/Renderer/")
        desk.tell_ipads()
        if verb in passages.COMMANDS:
            passages.receive(incoming, desk, self._revision, partial(part_by_name, self))
        elif incoming.address == SET_RULES:
            count = len(incoming.args)
            texts = [arguments.text(incoming, n, "name or text") for n in range(count + count % 2)]
            sources = tuple(zip(texts[::2], texts[1::2], strict=True))
            _style(sources)
            desk.set(_RULES, sources)
        else:
            known = ", ".join((*go_to_and_rate.VERBS, *passages.COMMANDS, "Rules"))
            raise ProtocolError(f"{incoming.address}: notation expects one of {known}")

    def changed(self, event: Event, desk: Desk) -> None:
        """A Reset keeps the board."""

    def written_time(self, conditions: Conditions) -> WrittenTime:
        return self._revision(conditions).time

    def prepare_edits(self, journal: Journal) -> None:
        self.work.edited_score(journal.archive.version)

    def judge_edits(
        self, journal: Journal, requests: Sequence[EditRequest | UnmergedRecord]
    ) -> tuple[Journal, list[Answer]]:
        return judge_batch(self.work, journal, requests)

    def show_for_editing(self, journal: Journal, words: list[str]) -> list[Message]:
        figures = figures_shown(self.work, self.work.archive(journal).version, words)
        return [message("/External/Figure", *figure) for figure in figures]

    def _revision(self, conditions: Conditions) -> Revision:
        edited = self.work.edited_score(self.work.archive(conditions.journal).version).score
        return self._revisions.of(edited, passages.passages_of(conditions))

    def _sought(
        self, archive: Archive, number: str, revision: Revision, rates: Rates
    ) -> tuple[str, tuple[float, int] | None]:
        """The note that a command changed, and where to look for it."""
        try:
            found = command_place(self.work, archive, archive.version, number)
        except EditError:
            return "", None
        visits = (
            each for each in revision.visits if revision.score.bars[each.bar].id == found["at"]
        )
        return str(found["figure"]), next(((rates.position(v.start), 0) for v in visits), None)

    def _stand(
        self, revision: Revision, overlay: EditOverlay, style: Style, view: View
    ) -> PageTurning | Scrolling:
        stand = self._stands.get((style, view))
        if stand is None or stand.revision is not revision or stand.overlay is not overlay:
            earlier = stand.pages if stand and isinstance(stand.pages, PageTurning) else None
            stand = _Stand(revision, overlay, self._pages(revision, overlay, style, view, earlier))
        self._stands.pop((style, view), None)
        self._stands[style, view] = stand
        # By part too, so that a window that is being resized costs no other part its layout.
        known = list(self._stands)
        alike = [key for key in known if key[1].part == view.part]
        for stale in (*alike[:-_STANDS_OF_A_PART], *known[:-_STANDS_KEPT]):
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
