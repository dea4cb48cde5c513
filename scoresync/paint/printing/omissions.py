"""What a printed part lacks, in words. They go on a last page, which travels with the rest."""

from scoresync.ink.marks import Mark
from scoresync.paint.printing.sheets import A4, UNITS_IN_POINT, Sheet
from scoresync.protocol.arguments import label
from scoresync.scene.fonts import text_outline, wrapped
from scoresync.scene.nodes import Text

_MARGIN, _TEXT = 56 * UNITS_IN_POINT, 11 * UNITS_IN_POINT
_MOST_LISTED = 12
_IN_NO_FONT = "\U0010ffff"


def omissions(shown: list[Mark], absent: list[Mark], cut: int, flags: list[str]) -> list[str]:
    notes = []
    if absent:
        texts = [mark.text for mark in absent if mark.tool == "text"]
        notes.append(
            f"{_marks(len(absent))} not shown, as the note or the page that it was written on is "
            "not here: it was cut, or is within a rest of several bars."
            + (f" The words were {_listed(texts)}." if texts else "")
        )
    if cut:
        notes.append(f"{_marks(cut)} cut short, too far beyond the edge of the page.")
    if unreadable := [mark.text for mark in shown if not all(map(_is_in_fonts, label(mark.text)))]:
        notes.append(f"{_marks(len(unreadable))} in letters that the fonts lack, shown as boxes.")
    if flags:
        notes.append(f"Rehearsal marks that have no place on these pages: {_listed(flags)}.")
    return notes


def omissions_sheet(notes: list[str]) -> Sheet:
    nodes = [Text(x=_MARGIN, y=_MARGIN, text="Not in this copy", size=1.4 * _TEXT, bold=True)]
    lines = (line for note in notes for line in ("", *wrapped(note, _TEXT, A4[0] - 2 * _MARGIN)))
    for number, line in enumerate(lines, 1):
        nodes.append(Text(x=_MARGIN, y=_MARGIN + 1.4 * _TEXT * number, text=line, size=_TEXT))
    return Sheet(*A4, tuple(nodes))


def _marks(count: int) -> str:
    return "1 mark is" if count == 1 else f"{count:,} marks are"


def _listed(texts: list[str]) -> str:
    distinct = sorted(set(texts))
    listed = ", ".join(f"\u201c{label(text)}\u201d" for text in distinct[:_MOST_LISTED])
    more = len(distinct) - _MOST_LISTED
    return f"{listed} and {more} more" if more > 0 else listed


def _is_in_fonts(character: str) -> bool:
    own, box = (text_outline(Text(text=c, size=1, bold=True)) for c in (character, _IN_NO_FONT))
    return own != box
