"""One part as a PDF, with the ink, edits and rehearsal marks that its player sees."""

from collections.abc import Iterable
from typing import NamedTuple

from scoresync.editing.archive import FIRST_VERSION
from scoresync.errors import ScoresyncError
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import Mark, Reader
from scoresync.paint.printing.extents import box_of, extent_of, placed_within
from scoresync.paint.printing.image_sheets import page_sheets, slide_sheets
from scoresync.paint.printing.notation_sheets import notation_sheets, notes_of
from scoresync.paint.printing.omissions import omissions, omissions_sheet
from scoresync.paint.printing.originals import Overlay, over_originals
from scoresync.paint.printing.pdf_writer import PdfWriter
from scoresync.paint.printing.sheets import UNITS_IN_POINT, PartInk, Sheet, all_nodes, flag_name
from scoresync.paint.printing.strip_sheets import strip_sheets
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.abilities.pages import page_of_paper, pages_of_parts
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.frame import union
from scoresync.scene.nodes import Bounds

_MOST_MARGIN = 2
"""In widths or heights of the page. A wide screen has room for ink that far from it."""
_BORDER = 6 * UNITS_IN_POINT


class PartPdf(NamedTuple):
    data: bytes
    title: str
    marks: int
    """How many marks of ink it shows."""
    omissions: list[str]
    """What it lacks. Its last page says so too."""
    enlarged: list[int]
    """The pages that were made larger, to hold the ink in their margins."""


def part_pdf(
    renderer: HostedRenderer,
    conditions: Conditions,
    ink: InkSet,
    reader: Reader,
    lacking: Iterable[str] = (),
) -> PartPdf:
    """Slow, but safe on any thread. Raises ScoresyncError for a score that cannot be printed."""
    own, notes, printed = PartInk(ink, reader), list(lacking), _Printed(renderer)
    for sheet in _sheets(renderer, conditions, reader.part, own, notes):
        printed.add(sheet)
    shown = [mark for mark in own.marks.values() if mark.id in printed.ids]
    absent = (mark for mark in own.marks.values() if mark.id not in printed.ids)
    notes += omissions(
        shown,
        _of_this_part(absent, renderer, conditions, reader.part),
        len(printed.cut & own.marks.keys()),
        [name for name in {mark.name for mark in conditions.marks} if name not in printed.flags],
    )
    if notes:
        printed.add(omissions_sheet(notes))
    title = _title(renderer, conditions, reader.part)
    return PartPdf(printed.finish(title), title, len(shown), notes, printed.enlarged)


class _Printed:
    """The sheets so far, and what was on them."""

    def __init__(self, renderer: HostedRenderer) -> None:
        self._score, self._writer = renderer.score, PdfWriter(renderer.score.files)
        self._overlays: list[Overlay] = []
        self.ids, self.cut, self.flags = set[str](), set[str](), set[str | None]()
        self.enlarged: list[int] = []

    def add(self, sheet: Sheet) -> None:
        width, height, far = sheet.width, sheet.height, _MOST_MARGIN
        page: Bounds = (0, 0, width, height)
        reach = (-far * width, -far * height, (far + 1) * width, (far + 1) * height)
        leaves = placed_within(sheet.nodes, reach)
        left, top, right, bottom = extent_of(leaves, page)
        box = (
            left - _BORDER if left < -1 else 0,
            top - _BORDER if top < -1 else 0,
            right + _BORDER if right > width + 1 else width,
            bottom + _BORDER if bottom > height + 1 else height,
        )
        if box != page:
            self.enlarged.append(len(self._overlays) + 1)
            self.cut |= {leaf.node.id for leaf in leaves if union(box_of(leaf), reach) != reach}
        self.ids |= {leaf.node.id for leaf in leaves}
        self.flags |= set(map(flag_name, all_nodes(sheet.nodes)))
        self._writer.add(sheet, leaves, box)
        share = (box[0] / width, box[1] / height, box[2] / width, box[3] / height)
        self._overlays.append(Overlay(sheet.original, share, not leaves))

    def finish(self, title: str) -> bytes:
        drawn = self._writer.finish(title, self._score.identity.composer or "")
        if not any(overlay.original for overlay in self._overlays):
            return drawn
        return over_originals(self._score.files, drawn, self._overlays)


def _sheets(
    renderer: HostedRenderer, conditions: Conditions, part: int, ink: PartInk, notes: list[str]
) -> Iterable[Sheet]:
    if work := work_of(renderer):
        return notation_sheets(renderer, work, conditions, part, ink)
    if books := pages_of_parts(renderer):
        return page_sheets(renderer, books[part], conditions, part, ink)
    match renderer.score.identity.type:
        case "ScrollScore":
            return strip_sheets(renderer, conditions, part, ink, notes)
        case "SlideShow" | "Radar":
            return slide_sheets(renderer, conditions, part, ink)
    raise ScoresyncError(
        f"a score of the type {renderer.score.identity.type} is put together as it plays, so it "
        "cannot be printed; `scoresync render` makes a picture or a video of it"
    )


def _of_this_part(
    marks: Iterable[Mark], renderer: HostedRenderer, conditions: Conditions, part: int
) -> list[Mark]:
    """A mark for everyone that lies on another part's page or note is not missing from this."""
    if work := work_of(renderer):
        notes = notes_of(work, conditions, part)
        return [mark for mark in marks if not part or mark.part == part or mark.paper in notes]
    if renderer.score.identity.type == "SlideShow":
        return [mark for mark in marks if mark.part == part]
    return [mark for mark in marks if (page_of_paper(mark.paper) or (part,))[0] == part]


def _title(renderer: HostedRenderer, conditions: Conditions, part: int) -> str:
    work, words = work_of(renderer), [renderer.score.identity.name]
    if len(renderer.parts) > 1:
        words.append(renderer.parts[part])
    if work and (version := work.archive(conditions.journal).open) != FIRST_VERSION:
        words.append(version)
    return " - ".join(words)
