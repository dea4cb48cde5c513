"""`export`: a part as a PDF, to print or to practise from."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scoresync.cli import options
from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.ink.ink_set import InkSet
    from scoresync.ink.marks import Reader
    from scoresync.stores.library_store import Unplaced


def export(
    path: Annotated[Path, Argument(metavar="SCORE", help="As it was given to `serve`.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .pdf file.")],
    part: options.Part = "",
    name: Annotated[str, Option(help='Whose "For me" marks to include.', show_default=False)] = "",
    score: options.ScoreName = None,
    duration: options.Duration = None,
    times: options.Times = None,
    whole_turns: options.WholeTurns = False,
    data: options.Data = None,
) -> None:
    """Write a part as a PDF, with its ink and edits."""
    from scoresync.cli.launch import data_folder
    from scoresync.cli.loading import naming
    from scoresync.cli.outputs import refuse_overwriting
    from scoresync.cli.stored_work import stored_work
    from scoresync.cli.whole_files import write_whole
    from scoresync.ink.console_marks import console_marks
    from scoresync.ink.marks import Reader
    from scoresync.paint.printing.part_pdf import part_pdf
    from scoresync.renderer.abilities.parts import part_number
    from scoresync.renderer.conditions import Conditions

    if output.suffix.lower() != ".pdf":
        raise ScoresyncError(f"{output}: the name must end in .pdf")
    refuse_overwriting(output, path)
    stored = stored_work(path, options.description_of(duration, times, whole_turns), data, score)
    renderer, ink = stored.renderer, stored.ink
    reader = Reader(_as_stored(name, ink), part_number(renderer, part))
    conditions = Conditions(renderer.duration, journal=stored.journal, marks=console_marks(ink))
    with naming(path):
        printed = part_pdf(renderer, conditions, ink, reader, _unplaced_notes(stored.unplaced))
    write_whole(output, [printed.data])
    for note in printed.omissions:
        print(f"scoresync: warning: {note}", file=sys.stderr)
    marks = f"{printed.marks:,} mark{'s' * (printed.marks != 1)}"
    print(f"Wrote {output}: {printed.title}, with {marks} of ink.")
    if printed.enlarged:
        pages = ", ".join(map(str, printed.enlarged))
        print(f"Made larger, to hold the ink in the margins: page {pages}.")
    if others := _other_owners(ink, reader):
        print(f'Left out: the "For me" marks of {others}. To have them, give that --name.')
    elif not (any(True for _ in ink) or stored.journal.records or stored.unplaced):
        print(f"{data_folder(data)} holds no ink or edits for this score.")


def _unplaced_notes(unplaced: list["Unplaced"]) -> list[str]:
    from scoresync.formats.page_numbers import listed

    each = listed(f"{each.what} ({each.where})" for each in unplaced)
    return [f"Only in another edition, having no place in this one: {each}."] * bool(unplaced)


def _as_stored(name: str, ink: "InkSet") -> str:
    """A name need not be typed with its capitals."""
    alike = [owner for owner in ink.owners if owner.casefold() == name.strip().casefold()]
    return alike[0] if len(alike) == 1 else name


def _other_owners(ink: "InkSet", reader: "Reader") -> str:
    """Nothing, if the reader has marks of their own."""
    from scoresync.protocol.arguments import label

    personal = (mark for mark in ink if mark.layer == "personal" and mark.tool != "erased")
    owners = {mark.owner for mark in personal if mark.part == reader.part}
    is_known = reader.name and reader.name in owners
    return "" if is_known else ", ".join(repr(label(o)) for o in sorted(owners - {reader.name}))
