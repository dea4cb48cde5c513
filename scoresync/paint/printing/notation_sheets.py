"""Staff notation on paper: the open version, with ink on its notes."""

from collections.abc import Iterator

from scoresync.editing.work import Work
from scoresync.engrave.line.system import System
from scoresync.engrave.pages import pages_of
from scoresync.engrave.style import style_of
from scoresync.milla.rules import rules_of
from scoresync.musical_time.written import Visit
from scoresync.paint.engraved_pdf import POINTS_IN_MILLIMETRE
from scoresync.paint.printing.sheets import UNITS_IN_POINT, PartInk, Sheet, all_nodes
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.nodes import Group, Node, Spot
from scoresync.score_types.notation import overlays, passages
from scoresync.score_types.notation.edit_overlay import NO_EDITS, drawn_line
from scoresync.score_types.notation.renderer import session_rules
from scoresync.score_types.notation.revision import Revisions

_FLAG_ROOM = 4.0
"""How far a flag may rise over its system, in staff spaces."""


def notation_sheets(
    renderer: HostedRenderer, work: Work, conditions: Conditions, part: int, ink: PartInk
) -> Iterator[Sheet]:
    # Laid out afresh, since the stands' own layouts belong to another thread.
    edited = work.edited_score(work.archive(conditions.journal).version).score
    revision = Revisions(edited).of(edited, passages.passages_of(conditions))
    layout = revision.layout(style_of(rules_of(session_rules(conditions))), part)
    marks = overlays.marks_by_bar(renderer.musical_map(conditions))
    marked = [visit for visit in revision.visits if visit.bar in marks]
    for page in pages_of(layout):
        space = page.millimetres * POINTS_IN_MILLIMETRE * UNITS_IN_POINT
        lines = (
            Group(x=x * space, y=y * space, children=_over(system, space, ink, marks, marked))
            for system, x, y in page.systems
            if system.slots
        )
        yield Sheet(page.width * space, page.height * space, tuple(lines), engraved=page)


def notes_of(work: Work, conditions: Conditions, part: int) -> set[str]:
    """The ids of its notes and rests, with those that have been cut."""
    edited = work.edited_score(work.archive(conditions.journal).version).score
    bars = (*work.neutral.bars, *edited.bars)
    cells = (cell for bar in bars for cell in (bar.cells[part - 1 : part] if part else bar.cells))
    return {figure.id for cell in cells for figure in cell.figures}


def _over(
    system: System, space: float, ink: PartInk, marks: overlays.Marks, marked: list[Visit]
) -> tuple[Node, ...]:
    line = drawn_line(system, space, NO_EDITS).nodes if ink.marks else ()
    spots = (node for node in all_nodes(line) if isinstance(node, Spot))
    first, last = system.slots[0].measure, system.slots[-1].measure
    bars = range(first.first_bar, last.first_bar + len(last.bars))
    visits = [visit for visit in marked if visit.bar in bars]
    least = (system.top - _FLAG_ROOM) * system.scale * space
    return *ink.over(*spots), *overlays.mark_flags(system, visits, marks, space, least)
